//! Finds PostgreSQL's programs.

use std::env::{self, consts::EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use beanbed_core::BoxError;

pub(in crate::postgres) const OLDEST_VERSION: u32 = 13;

/// Where packages put the programs without adding them to the `PATH`: a folder, how the names of
/// the installations in it start, and the way from there.
const LAYOUTS: [(&str, &str, &str); 9] = [
    ("/usr/lib/postgresql", "", "bin"),
    ("/usr", "pgsql-", "bin"),
    ("/usr/libexec", "postgresql", ""),
    ("/usr/lib", "postgresql", "bin"),
    ("/opt/homebrew/opt", "postgresql", "bin"),
    ("/usr/local/opt", "postgresql", "bin"),
    ("/home/linuxbrew/.linuxbrew/opt", "postgresql", "bin"),
    ("/Applications/Postgres.app/Contents/Versions", "", "bin"),
    (r"C:\Program Files\PostgreSQL", "", "bin"),
];

const HOW_TO_INSTALL: &str = "\
hint: install it, as with `apt install postgresql`, `dnf install postgresql-server` or `brew install postgresql@18`
hint: or set TEST_POSTGRES_URL to a running server, such as postgres://postgres:password@localhost:5432";

/// One installation.
pub(in crate::postgres) struct Programs {
    folder: PathBuf,
    /// What `postgres --version` prints.
    pub(super) release: String,
    pub(super) version: u32,
}

impl Programs {
    /// The first on the `PATH` that is new enough, or else the newest in a usual place.
    pub(in crate::postgres) fn find() -> Result<Self, BoxError> {
        let mut passed_over = String::new();
        for folder in servers() {
            match Self::in_folder(behind_shims(&folder).unwrap_or(folder)) {
                Ok(programs) => return Ok(programs),
                Err(reason) => passed_over += &format!("{reason}\n"),
            }
        }
        let missing = format!("PostgreSQL {OLDEST_VERSION} or later is not installed");
        Err(format!("{missing}\n{passed_over}{HOW_TO_INSTALL}").into())
    }

    /// Runs none of them, since under nextest each test asks.
    pub(in crate::postgres) fn are_installed() -> bool {
        servers().next().is_some()
    }

    fn in_folder(folder: PathBuf) -> Result<Self, String> {
        let server = program(&folder, "postgres");
        let release = output_of(&server, "--version");
        let release = release.ok_or_else(|| format!("{} does not run", server.display()))?;
        match first_number(&release) {
            version @ OLDEST_VERSION.. => Ok(Self {
                folder,
                release,
                version,
            }),
            version => Err(format!("{} is version {version}", server.display())),
        }
    }

    pub(in crate::postgres) fn path(&self, name: &str) -> PathBuf {
        program(&self.folder, name)
    }
}

/// A `pg_dump` for a server of this version. It may be installed without a server, and it refuses
/// one that is newer than itself.
pub(in crate::postgres) fn pg_dump(version: u32) -> Result<PathBuf, BoxError> {
    // The one beside beanbed's server writes a dump that this server can read again.
    let folders = Programs::find()
        .map(|it| it.folder)
        .into_iter()
        .chain(candidates());
    let mut newest = None;
    for path in folders
        .map(|it| program(&it, "pg_dump"))
        .filter(|it| it.is_file())
    {
        let found = output_of(&path, "--version").map(|release| first_number(&release));
        if found >= Some(version) {
            return Ok(path);
        }
        newest = newest.max(found);
    }
    let problem = match newest {
        Some(newest) => {
            format!("the server is PostgreSQL {version}, and the newest pg_dump here is {newest}")
        }
        None => "pg_dump is not installed".to_owned(),
    };
    Err(
        format!("{problem}\nhint: install it, as with `apt install postgresql-client-{version}`")
            .into(),
    )
}

/// A command that the `PG…` variables of the shell do not reach. A shim needs the others.
pub(in crate::postgres) fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    for (name, _) in env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"PG") {
            command.env_remove(name);
        }
    }
    command.env("LC_ALL", "C").env("TZ", "UTC");
    command
}

fn servers() -> impl Iterator<Item = PathBuf> {
    candidates().filter(|folder| has_server(folder))
}

/// The folders that may hold programs, in the order in which they are preferred.
fn candidates() -> impl Iterator<Item = PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let on_path: Vec<_> = env::split_paths(&path).collect();
    let configured = std::iter::once_with(|| output_of("pg_config".as_ref(), "--bindir"));
    (on_path.into_iter())
        .chain(LAYOUTS.into_iter().flat_map(installations))
        .chain(configured.flatten().map(PathBuf::from))
        .filter_map(|folder| std::path::absolute(folder).ok())
}

/// The newest first.
fn installations((parent, prefix, bin): (&str, &str, &str)) -> Vec<PathBuf> {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<_> = names.filter(|name| name.starts_with(prefix)).collect();
    names.sort_by_key(|name| std::cmp::Reverse(first_number(name)));
    let folder = |name| Path::new(parent).join(name).join(bin);
    names.into_iter().map(folder).collect()
}

/// A version manager's shims depend on the user and the working directory. The real programs do not.
fn behind_shims(folder: &Path) -> Option<PathBuf> {
    folder.ends_with("shims").then_some(())?;
    let real = PathBuf::from(output_of(&program(folder, "pg_config"), "--bindir")?);
    has_server(&real).then_some(real)
}

fn has_server(folder: &Path) -> bool {
    ["initdb", "postgres", "pg_ctl"]
        .iter()
        .all(|name| program(folder, name).is_file())
}

fn program(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}{EXE_SUFFIX}"))
}

fn output_of(program: &Path, argument: &str) -> Option<String> {
    let output = Command::new(program).arg(argument).output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    output.status.success().then(|| text.trim().to_owned())
}

fn first_number(text: &str) -> u32 {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit());
    numbers.find_map(|it| it.parse().ok()).unwrap_or(0)
}
