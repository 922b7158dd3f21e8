//! The files through which a run's processes meet.
//!
//! ```text
//! $TMPDIR/beanbed-hosts-<user>/   locked while a keeper adds to it or removes from it
//!     <run>.<bean>/               locked while its keeper lives
//!         log                     what the host and its children print
//!         needed                  locked, shared, by the keepers of beans that depend on it
//!         started                 says that no earlier run is being waited for any more
//!         up                      its dynamic properties; locked while its host lives
//!         failed                  why there is no bean, or none any more
//!     <run>.<bean>.log            the log of a destroy hook that failed
//!     <run>.<bean>.news           says that no run has been told of that log yet
//! ```
//!
//! The system releases a lock however its process ends, so none goes stale. Tests make no file,
//! so one that is killed leaves none.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::run::Run;
use super::system;
use crate::hosting::wire;

/// The text of each dynamic property that takes a hosted bean, or why it has none, by the name of
/// its function.
pub(super) type HostedProperties = Vec<(String, Result<String, String>)>;

/// How much of a log a message shows.
const TAIL_BYTES: u64 = 16 * 1024;

/// The folder of all of one user's hosts.
pub(super) struct Root(pub(super) PathBuf);

/// The folder of one host.
pub(super) struct Folder(PathBuf);

impl Root {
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

    pub(super) fn folder(&self, run: &Run, bean: &str) -> Folder {
        Folder(self.0.join(format!("{run}.{bean}")))
    }

    /// Makes `folder` and returns its lock, unless another keeper has been first.
    pub(super) fn claim(&self, folder: &Folder) -> io::Result<Option<File>> {
        let _root = self.lock()?;
        if folder.exists() {
            return Ok(None);
        }
        // Under its own name, a folder that is not locked has lost its keeper.
        let draft = Folder(self.0.join("draft"));
        let _ = fs::remove_dir_all(&draft.0);
        DirBuilder::new().mode(0o700).create(&draft.0)?;
        let lock = File::open(&draft.0)?;
        lock.lock()?;
        File::create(draft.log())?;
        File::create(draft.0.join("needed"))?;
        fs::rename(&draft.0, &folder.0)?;
        Ok(Some(lock))
    }

    /// Removes `folder`, and this one if that was its last.
    pub(super) fn remove(&self, folder: &Folder) {
        if let Ok(_root) = self.lock() {
            let _ = fs::remove_dir_all(&folder.0);
            let _ = fs::remove_dir(&self.0);
        }
    }

    /// The folders of the hosts of every run.
    pub(super) fn folders(&self) -> impl Iterator<Item = (Run, Folder)> {
        self.entries()
            .filter(|path| path.is_dir())
            .filter_map(|path| {
                let run = path.file_stem()?.to_str()?.parse().ok()?;
                Some((run, Folder(path)))
            })
    }

    /// The logs that were kept, of which nobody has been told. Each goes to one caller.
    pub(super) fn take_news(&self) -> impl Iterator<Item = PathBuf> {
        let news = self.entries();
        let news = news.filter(|path| path.extension().is_some_and(|it| it == "news"));
        let taken = news.filter(|path| fs::remove_file(path).is_ok());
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

impl Folder {
    pub(super) fn exists(&self) -> bool {
        self.0.exists()
    }

    pub(super) fn has_keeper(&self) -> bool {
        is_locked(&self.0)
    }

    pub(super) fn has_bean(&self) -> bool {
        is_locked(&self.0.join("up"))
    }

    pub(super) fn has_had_bean(&self) -> bool {
        self.0.join("up").exists()
    }

    pub(super) fn note_start(&self) {
        let _ = File::create(self.0.join("started"));
    }

    pub(super) fn has_started(&self) -> bool {
        self.0.join("started").exists()
    }

    /// Says that the bean is up, for as long as the returned file is open.
    pub(super) fn publish(&self, properties: &HostedProperties) -> io::Result<File> {
        let properties = properties.iter().map(|(name, outcome)| match outcome {
            Ok(text) => wire::encode([name, "text", text]),
            Err(cause) => wire::encode([name, "failure", cause]),
        });
        self.write("up", &wire::encode(properties))
    }

    /// What was published, if the bean is still up.
    pub(super) fn properties(&self) -> Option<HostedProperties> {
        let list = self
            .has_bean()
            .then(|| fs::read(self.0.join("up")).ok())??;
        let property = |property| {
            let [name, kind, text] = wire::fields(property)?;
            let text = wire::parse(text)?;
            Some((
                wire::parse(name)?,
                if kind == b"text" { Ok(text) } else { Err(text) },
            ))
        };
        wire::decode(&list)?.into_iter().map(property).collect()
    }

    /// Records why there is no bean. The first cause stays.
    pub(super) fn fail(&self, cause: &str) {
        if self.failure().is_none() {
            let _ = self.write("failed", cause.as_bytes());
        }
    }

    pub(super) fn failure(&self) -> Option<String> {
        fs::read_to_string(self.0.join("failed")).ok()
    }

    /// Keeps the bean from closing, for as long as the returned file is open.
    pub(super) fn need(&self) -> Option<File> {
        let needed = File::open(self.0.join("needed")).ok()?;
        needed.try_lock_shared().ok().map(|()| needed)
    }

    pub(super) fn is_needed(&self) -> bool {
        let needed = File::open(self.0.join("needed"));
        needed.is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
    }

    pub(super) fn log(&self) -> PathBuf {
        self.0.join("log")
    }

    pub(super) fn append_to_log(&self) -> io::Result<File> {
        OpenOptions::new().append(true).open(self.log())
    }

    /// The last whole lines of the log.
    pub(super) fn output(&self) -> io::Result<String> {
        let (mut log, mut tail) = (File::open(self.log())?, Vec::new());
        let start = log.metadata()?.len().saturating_sub(TAIL_BYTES);
        log.seek(SeekFrom::Start(start))?;
        log.take(TAIL_BYTES).read_to_end(&mut tail)?;
        let tail = String::from_utf8_lossy(&tail);
        // Half a password would not be recognised, and so not be masked.
        Ok(match start {
            0 => tail.into_owned(),
            _ => format!("…\n{}", tail.split_once('\n').unwrap_or_default().1),
        })
    }

    /// Moves the log to where it outlasts this folder, with a last line.
    pub(super) fn keep_log(&self, conclusion: &str) -> io::Result<()> {
        let _ = writeln!(self.append_to_log()?, "beanbed: {conclusion}");
        fs::rename(self.log(), self.0.with_added_extension("log"))?;
        File::create(self.0.with_added_extension("news")).map(drop)
    }

    /// A reader finds the file whole and locked, or not at all.
    fn write(&self, name: &str, content: &[u8]) -> io::Result<File> {
        let draft = self.0.join(format!("{name}.draft"));
        let mut file = File::create(&draft)?;
        file.write_all(content)?;
        file.lock()?;
        fs::rename(draft, self.0.join(name))?;
        Ok(file)
    }
}

/// Asks with a shared lock, so that those who ask at once do not take each other for the owner.
fn is_locked(path: &Path) -> bool {
    let file = File::open(path);
    file.is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
