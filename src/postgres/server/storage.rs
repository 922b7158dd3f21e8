//! The layout of a server's folder, and how files get there so that the server's account can use them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::account::{Account, create_private_folder, link_folder};

/// More than any file system keeps inside its own records, and as much as one segment of the WAL.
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

    /// Lines to append to a failure, if there is no room left. The server's log cannot say so, since
    /// it is on the same disk.
    pub(super) fn lack_of_room(&self) -> String {
        let written = self.write("probe", &" ".repeat(PROBE_SIZE));
        let _ = fs::remove_file(self.path("probe"));
        match written.map_err(|error| error.kind()) {
            Err(io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded) => {
                let disk = self.root.parent().unwrap_or(&self.root).display();
                format!("\n{disk}, which holds the server's files, is full\n{MORE_ROOM}")
            }
            _ => String::new(),
        }
    }
}

pub(super) const MORE_ROOM: &str = "hint: make room there, or set TMPDIR to another place";
