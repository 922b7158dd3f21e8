//! The temporary folder of one server, which goes away however the run ends.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::Child;

use super::account::Account;
use super::storage::{MORE_ROOM, Storage};
use crate::postgres::machine::random_text;

const PREFIX: &str = "beanbed-postgres-";

pub(super) struct Folder {
    pub(super) storage: Storage,
    /// Held while the folder is in use.
    lock: Option<File>,
    watchdog: Option<Child>,
}

impl Folder {
    pub(super) fn create(pg_ctl: &Path) -> io::Result<Self> {
        let account = Account::current();
        let parent = account.temp_dir();
        remove_abandoned(&parent, account);
        let path = parent.join(format!("{PREFIX}{}", random_text()));
        let refusal = |error: io::Error| {
            let place = parent.display();
            io::Error::other(format!(
                "cannot make a folder in {place}: {error}\n{MORE_ROOM}"
            ))
        };
        let mut folder = Self {
            // It starts first, so that the folder is never without it.
            watchdog: account.watch(pg_ctl, &path),
            storage: Storage {
                root: path,
                account,
            },
            lock: None,
        };
        folder.lock = Some(claim(&folder.storage).map_err(refusal)?);
        Ok(folder)
    }
}

/// Makes the folder, and locks a file in it.
fn claim(storage: &Storage) -> io::Result<File> {
    storage.create_folder(&storage.root)?;
    let mut lock = File::create_new(storage.path("lock"))?;
    lock.lock()?;
    lock.write_all(b"locked").map(|()| lock)
}

impl Drop for Folder {
    fn drop(&mut self) {
        remove(&self.storage.root);
        if let Some(watchdog) = &mut self.watchdog {
            let _ = watchdog.kill();
            let _ = watchdog.wait();
        }
    }
}

/// Removes the folders whose watchdog was killed too. A server ends soon after its files are gone.
fn remove_abandoned(parent: &Path, account: Account) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name(), entry.path());
        if !name.as_encoded_bytes().starts_with(PREFIX.as_bytes()) || !account.owns(&path) {
            continue;
        }
        // An empty file has yet to be locked.
        let lock = path.join("lock");
        let was_locked = (lock.symlink_metadata()).is_ok_and(|it| it.is_file() && it.len() > 0);
        if was_locked && File::open(lock).is_ok_and(|lock| lock.try_lock().is_ok()) {
            remove(&path);
        }
    }
}

/// The lock goes last, so that a removal that is cut short is taken up again.
fn remove(folder: &Path) {
    let _ = fs::remove_dir_all(folder.join("data"));
    let _ = fs::remove_dir_all(folder);
}
