//! What a failed test shows of its database: the server's log, and a dump.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

use super::address::Address;
use super::machine::output_folder;
use super::server::programs::{command, pg_dump};

const MOST_LINES: usize = 60;
const LONGEST_LINE: usize = 500;
const MOST_DUMPS: usize = 20;

/// The server's log, from some moment on.
pub(super) struct Log {
    path: PathBuf,
    start: u64,
}

impl Log {
    pub(super) fn from_now(path: PathBuf) -> Option<Self> {
        let start = path.metadata().ok()?.len();
        Some(Self { path, start })
    }

    /// An entry starts with the database's name in brackets, and its further lines with a tab.
    fn lines_about(&self, database: &Address) -> io::Result<Vec<String>> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.start))?;
        let prefix = format!("[{}] ", database.database);
        let (mut lines, mut is_ours) = (Vec::new(), false);
        for line in BufReader::new(file).split(b'\n') {
            let line = String::from_utf8_lossy(&line?).into_owned();
            is_ours = line.starts_with(&prefix) || is_ours && line.starts_with('\t');
            if is_ours {
                let line = database.masked(line.strip_prefix(&prefix).unwrap_or(&line));
                lines.push(line.chars().take(LONGEST_LINE).collect());
            }
        }
        Ok(lines)
    }
}

pub(super) fn report(test: &str, database: &Address, log: Option<&Log>) -> String {
    let mut report = String::new();
    let lines = log.and_then(|log| log.lines_about(database).ok());
    let lines = lines.unwrap_or_default();
    if !lines.is_empty() {
        report += "beanbed: PostgreSQL logged this for the test's database:\n";
        let left_out = lines.len().saturating_sub(MOST_LINES);
        if left_out > 0 {
            report += &format!("  ({left_out} earlier lines are left out)\n");
        }
        report.extend(lines[left_out..].iter().map(|line| format!("  {line}\n")));
    }
    match dump(test, database) {
        Ok(path) => format!(
            "{report}beanbed: the test's database is dumped in {}",
            path.display()
        ),
        Err(error) => format!("{report}beanbed: the test's database could not be dumped: {error}"),
    }
}

fn dump(test: &str, database: &Address) -> Result<PathBuf, BoxError> {
    let folder = output_folder().join("dumps");
    fs::create_dir_all(&folder)?;
    let path = folder.join(file_name(test, database));
    let mut pg_dump = command(&pg_dump());
    pg_dump.args([
        "--no-owner",
        "--no-password",
        "--no-sync",
        "--lock-wait-timeout=2s",
    ]);
    pg_dump.envs(database.libpq_variables());
    let output = pg_dump.arg("--file").arg(&path).output();
    let output = output.map_err(|error| format!("pg_dump: {error}"))?;
    if !output.status.success() {
        let _ = fs::remove_file(path);
        return Err(String::from_utf8_lossy(&output.stderr).trim_end().into());
    }
    remove_oldest(&folder);
    Ok(path)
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
