//! Databases whose files are restored, and not copied anew for each test.
//!
//! A template's files are moved out of the server's data folder, so that `CREATE DATABASE` has
//! nothing to copy. The new database's folder is then a link to a *kept* folder, which has copies of
//! those files with the modification time 0. Once that database has been dropped, only the files
//! with another time are copied again.
//!
//! PostgreSQL does not promise what this relies on, so [`Files::take_over`] tries each point:
//!
//! 1. `CREATE DATABASE` with `FILE_COPY` makes no folder if the template's is empty.
//! 2. The server finds a database's files through a link at `base/<oid>`.
//! 3. A write to one of them changes its modification time.
//! 4. `DROP DATABASE` leaves the link and the files alone, and discards what it has not written yet.
//!
//! Recovery after a crash changes none of this. It cannot reach the template's files, and it replays
//! nothing of a dropped database, since `DROP DATABASE` makes a checkpoint.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::UNIX_EPOCH;

use beanbed_core::BoxError;

use super::admin::Admin;
use super::database::Database;
use crate::postgres::machine::random_text;
use crate::postgres::server::Storage;
use crate::postgres::session::Session;
use crate::threads::lock;

/// `.ci/postgres` runs the tests on each of these.
pub(super) const TESTED_VERSIONS: RangeInclusive<u32> = 13..=18;

/// While drops are held up, each test needs another kept folder. Those beyond this are removed later.
const MOST_SPARE_FOLDERS: usize = 32;

/// Writes to the current database without running any code of the user's, and names the file.
const WRITE: &str = "SELECT pg_relation_filenode('pg_largeobject_metadata') FROM lo_create(0)";

/// The files of one template, and the kept folders that are ready for a test.
pub(super) struct Files {
    storage: Storage,
    original: PathBuf,
    names: HashSet<OsString>,
    spare: Mutex<Vec<PathBuf>>,
}

/// A kept folder that a database is using.
pub(super) struct KeptFolder {
    files: Arc<Files>,
    path: PathBuf,
    link: PathBuf,
}

impl Files {
    /// Moves the files of `template` away, which must be a new copy that nobody has connected to.
    /// Only then are all of its contents in its files.
    ///
    /// The inner error says why this does not work here, and the template is then whole again.
    pub(super) fn take_over(
        storage: &Storage,
        template: &Database,
        admin: &Admin,
        session: &Session,
    ) -> io::Result<Result<Arc<Self>, BoxError>> {
        let home = storage.folder_of_database(template.oid);
        let names = fs::read_dir(&home)?.map(|entry| Ok(entry?.file_name()));
        let files = Arc::new(Self {
            storage: storage.clone(),
            original: storage.path(&format!("template-{}", template.oid)),
            names: names.collect::<io::Result<_>>()?,
            spare: Mutex::default(),
        });
        fs::rename(&home, &files.original)?;
        storage.create_folder(&home)?;
        if let Err(reason) = files.try_out(template, admin, session) {
            fs::rename(&files.original, &home)?;
            return Ok(Err(reason));
        }
        Ok(Ok(files))
    }

    fn try_out(
        self: &Arc<Self>,
        template: &Database,
        admin: &Admin,
        session: &Session,
    ) -> Result<(), BoxError> {
        let database = Database::create(admin, session, &template.name, "")?;
        let kept = self.attach(&database)?;

        let inside = admin.login.connect(&database.name)?;
        let written = kept.path.join(inside.value(WRITE)?);
        inside.execute("CHECKPOINT")?;
        if is_untouched(&written.metadata()?) {
            return Err("a write did not change the time of its file".into());
        }
        inside.execute(WRITE)?;
        drop(inside);

        database.disconnect(admin, session)?;
        database.drop_on(session)?;
        if !kept.link.is_symlink() || !written.is_file() {
            return Err("DROP DATABASE did not leave the link alone".into());
        }
        kept.give_back()?;
        // This would fail if the server still wanted to write to the folder that it has just lost.
        Ok(session.execute("CHECKPOINT")?)
    }

    /// Gives the template's files to `database`, a new copy of the emptied template.
    pub(super) fn attach(self: &Arc<Self>, database: &Database) -> Result<KeptFolder, BoxError> {
        let spare = lock(&self.spare).pop();
        let path = spare.map_or_else(|| self.new_folder(), Ok)?;
        let link = self.storage.folder_of_database(database.oid);
        if let Err(error) = self.storage.link(&link, &path) {
            lock(&self.spare).push(path);
            return Err(format!("cannot make the link {}: {error}", link.display()).into());
        }
        let files = Arc::clone(self);
        Ok(KeptFolder { files, path, link })
    }

    fn new_folder(&self) -> io::Result<PathBuf> {
        let path = self.storage.path(&format!("kept-{}", random_text()));
        self.storage.create_folder(&path)?;
        self.restore_or_remove(&path).map(|()| path)
    }

    fn restore_or_remove(&self, folder: &Path) -> io::Result<()> {
        self.restore(folder).inspect_err(|_| {
            let _ = fs::remove_dir_all(folder);
        })
    }

    fn restore(&self, folder: &Path) -> io::Result<()> {
        let (mut present, mut changed) = (0, Vec::new());
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            if is_untouched(&entry.metadata()?) {
                present += 1;
            } else {
                changed.push(entry.file_name());
            }
        }
        for name in changed {
            fs::remove_file(folder.join(&name))?;
            if self.names.contains(&name) {
                self.copy_to(folder, &name)?;
                present += 1;
            }
        }
        // Most tests delete no file, and are spared this second look at each.
        if present != self.names.len() {
            for name in self.names.iter().filter(|name| !folder.join(name).exists()) {
                self.copy_to(folder, name)?;
            }
        }
        Ok(())
    }

    fn copy_to(&self, folder: &Path, name: &OsStr) -> io::Result<()> {
        let path = folder.join(name);
        self.storage.copy_file(&self.original.join(name), &path)?;
        File::open(path)?.set_modified(UNIX_EPOCH)
    }
}

impl KeptFolder {
    /// Makes it ready for another test. Its database must have been dropped.
    pub(super) fn give_back(self) -> io::Result<()> {
        let Self { files, path, link } = self;
        fs::remove_file(link)?;
        if lock(&files.spare).len() >= MOST_SPARE_FOLDERS {
            return fs::remove_dir_all(path);
        }
        files.restore_or_remove(&path)?;
        lock(&files.spare).push(path);
        Ok(())
    }
}

fn is_untouched(file: &fs::Metadata) -> bool {
    file.is_file() && file.modified().is_ok_and(|time| time == UNIX_EPOCH)
}
