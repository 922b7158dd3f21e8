//! The layout of a server's folder, and how files get there so that the server's account can use them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::account::{Account, create_private_folder, link_folder};

/// As much as one segment of the WAL, without which the server stops.
const PROBE_SIZE: usize = 1 << 20;

#[derive(Clone)]
pub(in crate::postgres) struct Storage {
    pub(super) root: PathBuf,
    pub(super) account: Account,
}

impl Storage {
    pub(in crate::postgres) fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub(super) fn data(&self) -> PathBuf {
        self.path("data")
    }

    /// It starts with the number of the server's process, and ends with its state.
    pub(super) fn status_file(&self) -> PathBuf {
        self.data().join("postmaster.pid")
    }

    pub(in crate::postgres) fn log(&self) -> PathBuf {
        self.path("log")
    }

    pub(in crate::postgres) fn folder_of_database(&self, oid: u32) -> PathBuf {
        self.data().join("base").join(oid.to_string())
    }

    /// It is the account's before anything is in it. So the watchdog, which has that account, can
    /// remove it at any moment.
    pub(in crate::postgres) fn create_folder(&self, path: &Path) -> io::Result<()> {
        create_private_folder(path)?;
        self.account.give(path)
    }

    pub(in crate::postgres) fn copy_file(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::copy(from, to)?;
        self.account.give(to)
    }

    pub(in crate::postgres) fn link(&self, link: &Path, folder: &Path) -> io::Result<()> {
        link_folder(folder, link)?;
        self.account.give(link)
    }

    pub(super) fn write(&self, name: &str, text: &str) -> io::Result<PathBuf> {
        let path = self.path(name);
        let _ = fs::remove_file(&path);
        File::create_new(&path)?.write_all(text.as_bytes())?;
        self.account.give(&path).map(|()| path)
    }

    /// `failure`, with more lines if it may be for lack of room. The server's log need not say so,
    /// since it is on the same disk.
    pub(super) fn explain(&self, failure: String) -> String {
        let probe = self.write("probe", &" ".repeat(PROBE_SIZE));
        let _ = fs::remove_file(self.path("probe"));
        let is_full = probe.is_err_and(|error| error.kind() == io::ErrorKind::StorageFull);
        // A step that has run out of room may have given some back.
        if !is_full && !failure.contains("No space left") {
            return failure;
        }
        let disk = self.root.parent().unwrap_or(&self.root).display();
        format!("{failure}\n{disk}, which holds the server's files, is full\n{MORE_ROOM}")
    }
}

pub(super) const MORE_ROOM: &str = "hint: make room there, or set TMPDIR to another place";
