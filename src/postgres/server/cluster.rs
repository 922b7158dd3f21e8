//! A server's first files. `initdb` is slow, so what it makes is kept under `target/`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

use beanbed_core::BoxError;

use super::account::{Account, create_private_folder, is_private};
use super::folder::Folder;
use super::programs::{Programs, command};
use crate::postgres::machine::{output_folder, random_text, secret};

pub(super) const SUPERUSER: &str = "postgres";

const ICU: [&str; 2] = ["--locale-provider=icu", "--icu-locale=en-US"];

/// A usual server sorts and folds text as in English. These are tried in turn, the nearest first.
const LOCALES: [(&str, &[&str]); 5] = [
    ("en_US.UTF-8", &[]),
    ("C.UTF-8", &ICU),
    ("C", &ICU),
    ("C.UTF-8", &[]),
    ("C", &[]),
];

/// Fills the data folder, and returns the superuser's password.
pub(super) fn initialize(programs: &Programs, folder: &Folder) -> Result<String, BoxError> {
    let password = secret();
    let password_file = folder.write("password", &password)?;
    let mut failure = String::new();
    for (locale, provider) in LOCALES {
        let path = programs.path("initdb");
        let mut initdb = command(&path);
        initdb.args(["--no-sync", "--encoding=UTF8", "--wal-segsize=1"]);
        initdb.args(["--username", SUPERUSER, "--lc-messages=C"]);
        initdb.args(["--locale", locale]).args(provider);
        // The password is too long to guess, so its hash need not be slow.
        match programs.version {
            ..16 => initdb.arg("--auth=md5"),
            _ => initdb.args(["--auth=scram-sha-256", "--set=scram_iterations=1"]),
        };
        initdb.arg("--pwfile").arg(&password_file);
        folder.account.assign(initdb.arg("-D").arg(folder.data()));
        let hint = folder.account.hint();
        let output = initdb.output();
        let output = output.map_err(|error| format!("{}: {error}{hint}", path.display()))?;
        if output.status.success() {
            return Ok(password);
        }
        let message = String::from_utf8_lossy(&output.stderr);
        failure = format!("{} failed\n{}{hint}", path.display(), message.trim_end());
    }
    Err(failure.into())
}

/// The files that one installation's `initdb` has made, and their password.
pub(super) struct Cache(PathBuf);

impl Cache {
    pub(super) fn of(programs: &Programs) -> Self {
        let server = programs.path("postgres");
        let built = server.metadata().and_then(|it| it.modified()).ok();
        let mut hasher = DefaultHasher::new();
        (server, built, &programs.release, env!("CARGO_PKG_VERSION")).hash(&mut hasher);
        Self(output_folder().join(format!("initdb-{:016x}", hasher.finish())))
    }

    /// As [`initialize`]. Files that another user could have read are not trusted.
    pub(super) fn restore(&self, folder: &Folder) -> io::Result<String> {
        if !is_private(&self.0) {
            return Err(io::ErrorKind::NotFound.into());
        }
        copy(&self.0.join("data"), &folder.data(), Some(folder.account))?;
        fs::read_to_string(self.0.join("password"))
    }

    /// A failure only costs the next run its time.
    pub(super) fn store(&self, folder: &Folder, password: &str) {
        let draft = self.0.with_extension(random_text());
        let store = || {
            fs::create_dir_all(output_folder())?;
            create_private_folder(&draft)?;
            copy(&folder.data(), &draft.join("data"), None)?;
            fs::write(draft.join("password"), password)?;
            fs::rename(&draft, &self.0)
        };
        if store().is_err() {
            let _ = fs::remove_dir_all(draft);
        }
    }

    pub(super) fn discard(&self) {
        // Moved first, so that nobody takes what is left of it for the whole.
        let doomed = self.0.with_extension(random_text());
        let _ = fs::rename(&self.0, &doomed).and_then(|()| fs::remove_dir_all(doomed));
    }
}

fn copy(from: &Path, to: &Path, owner: Option<Account>) -> io::Result<()> {
    let kind = from.symlink_metadata()?.file_type();
    if kind.is_dir() {
        create_private_folder(to)?;
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(name), owner)?;
        }
    } else if kind.is_file() {
        fs::copy(from, to)?;
    } else {
        return Err(io::ErrorKind::InvalidData.into());
    }
    owner.map_or(Ok(()), |owner| owner.give(to))
}
