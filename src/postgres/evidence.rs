//! What a failed test shows of its database: the server's log, and a dump.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

use super::address::Address;
use super::machine::target_folder;
use super::protocol::ServerFacts;
use super::server::programs::{command, pg_dump};

const MOST_LINES: usize = 60;
const LONGEST_LINE: usize = 500;
const MOST_DUMPS: usize = 20;

/// Starts a line of the log that is about the whole server, such as one about a crash.
const OF_SERVER: &str = "[] ";

pub(super) struct Evidence {
    server: ServerFacts,
    /// Each under the name that the user knows it by.
    databases: Vec<(String, Address)>,
    /// How long the server's log was when the test began, if the server is beanbed's.
    log_start: Option<u64>,
}

impl Evidence {
    pub(super) fn from_now(server: ServerFacts, databases: Vec<(String, Address)>) -> Self {
        Self {
            log_start: fs::metadata(&server.log).ok().map(|log| log.len()),
            server,
            databases,
        }
    }

    pub(super) fn report(&self, test: &str) -> String {
        let mut lines = Vec::new();
        for (name, database) in &self.databases {
            let which = match self.databases.len() {
                1 => "the test's database".to_owned(),
                _ => format!("the test's database {name:?}"),
            };
            let logged = self.logged_about(database).unwrap_or_default();
            if !logged.is_empty() {
                lines.push(format!("beanbed: PostgreSQL logged this for {which}:"));
                let left_out = logged.len().saturating_sub(MOST_LINES);
                if left_out > 0 {
                    lines.push(format!("  ({left_out} earlier lines are left out)"));
                }
                lines.extend(logged[left_out..].iter().map(|line| format!("  {line}")));
            }
            lines.push(database.masked(&match self.dump(test, database) {
                Ok(path) => format!("beanbed: {which} is dumped in {}", path.display()),
                Err(error) => format!("beanbed: {which} could not be dumped: {error}"),
            }));
        }
        lines.join("\n")
    }

    /// An entry starts with the database's name in brackets, and its further lines with a tab.
    fn logged_about(&self, database: &Address) -> io::Result<Vec<String>> {
        let mut file = File::open(&self.server.log)?;
        file.seek(SeekFrom::Start(self.log_start.unwrap_or_default()))?;
        let prefix = format!("[{}] ", database.database);
        let (mut lines, mut is_ours) = (Vec::new(), false);
        for line in BufReader::new(file).split(b'\n') {
            let line = String::from_utf8_lossy(&line?).into_owned();
            let entry = line.strip_prefix(&prefix).or(line.strip_prefix(OF_SERVER));
            is_ours = entry.is_some() || is_ours && line.starts_with('\t');
            if is_ours {
                let line = database.masked(entry.unwrap_or(&line));
                lines.push(line.chars().take(LONGEST_LINE).collect());
            }
        }
        Ok(lines)
    }

    fn dump(&self, test: &str, database: &Address) -> Result<PathBuf, BoxError> {
        let mut pg_dump = command(&pg_dump(self.server.version)?);
        let folder = target_folder().join("dumps");
        fs::create_dir_all(&folder)?;
        let path = folder.join(file_name(test, database));
        pg_dump.args([
            "--no-owner",
            "--no-password",
            "--no-sync",
            "--lock-wait-timeout=2s",
        ]);
        // A migration may have given the database a default role, which cannot read all rows.
        pg_dump
            .envs(database.libpq_variables())
            .env("PGOPTIONS", "-c role=none");
        let output = pg_dump.arg("--file").arg(&path).output();
        let output = output.map_err(|error| format!("pg_dump: {error}"))?;
        if !output.status.success() {
            let _ = fs::remove_file(path);
            let mut cause = String::from_utf8_lossy(&output.stderr)
                .trim_end()
                .to_owned();
            if cause.contains("password authentication failed") {
                cause +=
                    "\nhint: a test that changes the superuser's password needs #[dirties_context]";
            }
            return Err(cause.into());
        }
        remove_oldest(&folder);
        Ok(path)
    }
}

/// Tests of several files can have one name, and a test can have several databases.
fn file_name(test: &str, database: &Address) -> String {
    let plain = |c: char| {
        if c.is_ascii_alphanumeric() || c == '_' {
            c
        } else {
            '-'
        }
    };
    let name: String = test
        .replace("::", "-")
        .chars()
        .map(plain)
        .take(120)
        .collect();
    let mut hasher = DefaultHasher::new();
    database.database.hash(&mut hasher);
    format!("{name}.{:08x}.sql", hasher.finish() >> 32)
}

fn remove_oldest(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let dated = entries.filter_map(|it| Some((it.metadata().ok()?.modified().ok()?, it.path())));
    let mut dumps: Vec<_> = dated.collect();
    dumps.sort();
    for (_, path) in dumps.iter().rev().skip(MOST_DUMPS) {
        let _ = fs::remove_file(path);
    }
}
