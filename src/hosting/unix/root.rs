//! The folder in which all of one user's hosts have theirs.
//!
//! ```text
//! $TMPDIR/beanbed-hosts-<user>/   locked while a keeper adds to it or removes from it
//!     <run>.<bean>/               a host's folder, locked while its keeper lives
//!     <run>.<bean>.log            the log of a destroy hook that failed
//!     <run>.<bean>.news           says that no run has been told of that log yet
//! ```
//!
//! The system releases a lock however its process ends, so none goes stale. Tests make no file,
//! so one that is killed leaves none.

use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::folder::HostFolder;
use super::run::Run;
use super::system;

pub(super) struct HostsRoot(pub(super) PathBuf);

impl HostsRoot {
    pub(super) fn within(temp_dir: &Path) -> Self {
        Self(temp_dir.join(format!("beanbed-hosts-{}", system::user())))
    }

    /// Whether it exists. It is an error if someone else could have written to it, or could read it.
    pub(super) fn check(&self) -> io::Result<bool> {
        let found = match fs::symlink_metadata(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
            found => found?,
        };
        Err(io::Error::other(if !found.is_dir() {
            "it is a link or a file".to_owned()
        } else if found.uid() != system::user() {
            format!("it belongs to user {}", found.uid())
        } else if found.mode() & 0o077 != 0 {
            format!("other users have access (mode {:o})", found.mode() & 0o777)
        } else {
            return Ok(true);
        }))
    }

    pub(super) fn refusal(&self, error: &io::Error) -> String {
        format!(
            "cannot use the folder {}: {error}\n  hint: remove it, or set TMPDIR to another folder",
            self.0.display()
        )
    }

    pub(super) fn folder(&self, run: &Run, bean: &str) -> HostFolder {
        HostFolder(self.0.join(format!("{run}.{bean}")))
    }

    /// Makes `folder` and returns its lock, unless another keeper has been first.
    pub(super) fn claim(&self, folder: &HostFolder, bean: &str) -> io::Result<Option<File>> {
        let _root = self.lock()?;
        if folder.exists() {
            return Ok(None);
        }
        // Under its own name, a folder that is not locked has lost its keeper.
        let draft = HostFolder(self.0.join("draft"));
        let _ = fs::remove_dir_all(&draft.0);
        DirBuilder::new().mode(0o700).create(&draft.0)?;
        let lock = File::open(&draft.0)?;
        lock.lock()?;
        draft.furnish(bean)?;
        fs::rename(&draft.0, &folder.0)?;
        Ok(Some(lock))
    }

    /// Removes `folder`, and this one if that was its last.
    pub(super) fn remove(&self, folder: &HostFolder) {
        if let Ok(_root) = self.lock() {
            let _ = fs::remove_dir_all(&folder.0);
            let _ = fs::remove_dir(&self.0);
        }
    }

    /// The folders of the hosts of every run.
    pub(super) fn folders(&self) -> impl Iterator<Item = (Run, HostFolder)> {
        self.entries()
            .filter(|path| path.is_dir())
            .filter_map(|path| {
                let run = path.file_stem()?.to_str()?.parse().ok()?;
                Some((run, HostFolder(path)))
            })
    }

    /// The logs that were kept, of which nobody has been told. Each goes to one caller.
    pub(super) fn take_unreported_logs(&self) -> impl Iterator<Item = PathBuf> {
        let marks = self.entries();
        let marks = marks.filter(|path| path.extension().is_some_and(|it| it == "news"));
        let taken = marks.filter(|path| fs::remove_file(path).is_ok());
        taken.map(|path| path.with_extension("log"))
    }

    fn entries(&self) -> impl Iterator<Item = PathBuf> + use<> {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        entries.map(|entry| entry.path())
    }

    fn lock(&self) -> io::Result<File> {
        loop {
            match DirBuilder::new().mode(0o700).create(&self.0) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
                _ => self.check()?,
            };
            // At any moment before the lock is ours, another keeper may remove the folder.
            let lock = match File::open(&self.0) {
                Err(error) if error.kind() == ErrorKind::NotFound => continue,
                opened => opened?,
            };
            lock.lock()?;
            let locked = lock.metadata()?.ino();
            if self.check()? && fs::metadata(&self.0).is_ok_and(|now| now.ino() == locked) {
                return Ok(lock);
            }
        }
    }
}
