//! A server's first files. `initdb` is slow, so what it makes is kept under `target/`.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, thread};

use beanbed_core::BoxError;

use super::account::{create_private_folder, is_private};
use super::programs::{Programs, command};
use super::storage::Storage;
use crate::postgres::machine::{build_folder, secret};

pub(super) const SUPERUSER: &str = "postgres";

/// True if text sorts as with glibc's `en_US`, which the usual images and cloud services have: by
/// letters first, and only then by case, spaces and punctuation.
pub(in crate::postgres) const SORTS_AS_USUAL: &str = "SELECT 'a' < 'B' AND 'Dean' < 'de la Cruz'";

/// This is `en-US-u-ka-shifted` in ICU's older spelling. Reading the newer one makes ICU load a table,
/// which triples the cost of each login.
const ICU_LOCALE: &str = "en-US@colAlternate=shifted";

const ICU: &[&str] = &["--locale-provider=icu", "--icu-locale", ICU_LOCALE];

/// A value for `--locale`, and further options. The first of these that sorts as usual is taken.
const USUAL_LOCALES: [(&str, &[&str]); 3] = [("en_US.UTF-8", &[]), ("C.UTF-8", ICU), ("C", ICU)];

/// For a server without ICU, the nearest first.
const OTHER_LOCALES: [&str; 3] = ["en_US.UTF-8", "C.UTF-8", "C"];

/// Fills the data folder, and returns the superuser's password.
pub(super) fn initialize(programs: &Programs, storage: &Storage) -> Result<String, BoxError> {
    let password = secret();
    let password_file = storage.write("password", &password)?;
    let run = |locale, options| run_initdb(programs, storage, &password_file, locale, options);
    for (locale, options) in USUAL_LOCALES {
        if run(locale, options).is_ok() {
            if !sorts_otherwise(programs, storage)? {
                keep_older_spelling(programs, storage)?;
                return Ok(password);
            }
            fs::remove_dir_all(storage.data())?;
        }
    }
    let mut outcome = Ok(());
    for locale in OTHER_LOCALES {
        outcome = run(locale, &[]);
        if outcome.is_ok() {
            break;
        }
    }
    outcome.map(|()| password)
}

fn run_initdb(
    programs: &Programs,
    storage: &Storage,
    password_file: &Path,
    locale: &str,
    options: &[&str],
) -> Result<(), BoxError> {
    let path = programs.path("initdb");
    let mut initdb = command(&path);
    initdb.args(["--no-sync", "--encoding=UTF8", "--wal-segsize=1"]);
    initdb.args(["--username", SUPERUSER, "--lc-messages=C"]);
    initdb.args(["--locale", locale]).args(options);
    // The password is too long to guess, so its hash need not be slow.
    match programs.version {
        ..16 => initdb.arg("--auth=md5"),
        _ => initdb.args(["--auth=scram-sha-256", "--set=scram_iterations=1"]),
    };
    initdb.arg("--pwfile").arg(password_file);
    storage.account.assign(initdb.arg("-D").arg(storage.data()));
    let (path, account_hint) = (path.display(), storage.account.hint());
    let output = initdb.output();
    let output = output.map_err(|error| format!("{path}: {error}{account_hint}"))?;
    if output.status.success() {
        return Ok(());
    }
    let message = String::from_utf8_lossy(&output.stderr);
    let hint = if message.contains("could not look up effective user ID") {
        "\nhint: initdb needs a user who is listed in /etc/passwd; add this one, or set TEST_POSTGRES_URL"
    } else {
        account_hint
    };
    Err(format!("{path} failed\n{}{hint}", message.trim_end()).into())
}

/// musl, for one, takes `en_US` and then sorts by bytes. Without an answer, the locale is taken at
/// its word.
fn sorts_otherwise(programs: &Programs, storage: &Storage) -> io::Result<bool> {
    let output = run_alone(programs, storage, &format!("{SORTS_AS_USUAL} AS usual"))?;
    Ok(output.contains("usual = \"f\""))
}

/// From version 16 on, `initdb` rewrites [`ICU_LOCALE`]. The server still reads the older spelling,
/// which any cluster may have from before an upgrade.
fn keep_older_spelling(programs: &Programs, storage: &Storage) -> io::Result<()> {
    let column = match programs.version {
        ..16 => return Ok(()),
        16 => "daticulocale",
        17.. => "datlocale",
    };
    let update =
        format!("UPDATE pg_database SET {column} = '{ICU_LOCALE}' WHERE datlocprovider = 'i'");
    run_alone(programs, storage, &update).map(drop)
}

/// What the server prints for one statement in single-user mode. That is nothing if it refuses to
/// run, as it does for an administrator on Windows.
fn run_alone(programs: &Programs, storage: &Storage, statement: &str) -> io::Result<String> {
    let input = storage.write("statement", &format!("{statement}\n"))?;
    let mut postgres = command(&programs.path("postgres"));
    postgres.args(["--single", "-F", "-D"]).arg(storage.data());
    storage.account.assign(postgres.arg("postgres"));
    let output = postgres.stdin(File::open(input)?).output()?;
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The files that one installation's `initdb` has made, and their password.
pub(super) struct Cache(PathBuf);

impl Cache {
    pub(super) fn of(programs: &Programs) -> Self {
        let server = programs.path("postgres");
        let built = server.metadata().and_then(|it| it.modified()).ok();
        let mut hasher = DefaultHasher::new();
        (server, built, &programs.release, env!("CARGO_PKG_VERSION")).hash(&mut hasher);
        // Installing or removing a locale changes which one `initialize` would take.
        let installed = Command::new("locale")
            .arg("-a")
            .output()
            .map(|it| it.stdout);
        (USUAL_LOCALES, installed.ok(), env::var_os("LOCPATH")).hash(&mut hasher);
        Self(build_folder().join(format!("initdb-{:016x}", hasher.finish())))
    }

    /// As [`initialize`]. Files that another user could have read are not trusted.
    pub(super) fn restore(&self, storage: &Storage) -> io::Result<String> {
        if !is_private(&self.0) {
            return Err(io::ErrorKind::NotFound.into());
        }
        let copy_file = |from: &Path, to: &Path| storage.copy_file(from, to);
        let create_folder = |path: &Path| storage.create_folder(path);
        copy(
            &self.0.join("data"),
            &storage.data(),
            &create_folder,
            &copy_file,
        )?;
        fs::read_to_string(self.0.join("password"))
    }

    /// Replaces what it holds. A failure only costs the next run its time.
    ///
    /// There is one name for the draft, so the next run removes one that was cut short.
    pub(super) fn store(&self, storage: &Storage, password: &str) -> io::Result<()> {
        fs::create_dir_all(build_folder())?;
        let lock = File::create(self.0.with_extension("lock"))?;
        lock.try_lock()?;
        let draft = self.0.with_extension("draft");
        let _ = fs::remove_dir_all(&draft);
        // Moved first, so that nobody takes what is left of it for the whole.
        let _ = fs::rename(&self.0, &draft).and_then(|()| fs::remove_dir_all(&draft));

        create_private_folder(&draft)?;
        let copy_file = |from: &Path, to: &Path| fs::copy(from, to).map(drop);
        copy(
            &storage.data(),
            &draft.join("data"),
            &create_private_folder,
            &copy_file,
        )?;
        fs::write(draft.join("password"), password)?;
        fs::rename(&draft, &self.0)
    }
}

/// Each folder gets a thread, since every run waits for the thousand files of three databases.
fn copy(
    from: &Path,
    to: &Path,
    create_folder: &(dyn Fn(&Path) -> io::Result<()> + Sync),
    copy_file: &(dyn Fn(&Path, &Path) -> io::Result<()> + Sync),
) -> io::Result<()> {
    create_folder(to)?;
    thread::scope(|scope| {
        let mut folders = Vec::new();
        for entry in fs::read_dir(from)? {
            let entry = entry?;
            let (from, to) = (entry.path(), to.join(entry.file_name()));
            match entry.file_type()? {
                kind if kind.is_dir() => {
                    let work = move || copy(&from, &to, create_folder, copy_file);
                    folders.push(thread::Builder::new().spawn_scoped(scope, work)?);
                }
                kind if kind.is_file() => copy_file(&from, &to)?,
                _ => return Err(io::ErrorKind::InvalidData.into()),
            }
        }
        let mut outcomes = folders.into_iter().map(|folder| folder.join());
        outcomes.try_for_each(|outcome| outcome.expect("copying does not panic"))
    })
}
