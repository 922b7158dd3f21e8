//! The process that the test runner started, which stands in for the test.

use std::env;
use std::ffi::OsString;
use std::fs::{self, DirBuilder, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitCode, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::{
    FOLDER_VARIABLE, NAMES_VARIABLE, NOTICES_FILE, PANICKED, PASSED, START, STDERR_FILE,
    STDOUT_FILE, TEST_VARIABLE, VERDICT_FILE,
};
use crate::hosting::this_program;
use crate::isolation::process_env::{self, VariableChange};
use crate::scope::outcome::Outcome;
use crate::scope::test::{Test, TestPath};
use crate::scope::{gate, serial};
use crate::threads::on_new_thread;
use crate::warnings::notice;

/// How often the child's files are read while it runs.
const INTERVAL: Duration = Duration::from_millis(20);

/// Has a child run the test, and ends as that did.
pub(in crate::scope) fn delegate(test: &Test) -> Outcome {
    let variables = match Outcome::preparing(|| Variables::of(test)) {
        Ok(variables) => variables,
        Err(failure) => return failure,
    };
    let (path, name) = (test.path, test.path.name());
    serial::holding(test.summary.locks.clone(), false, move || {
        run(path, variables).unwrap_or_else(|problem| {
            Outcome::Broken(format!(
                "the process of #[own_process] test {name} {problem}"
            ))
        })
    })
}

/// What the process's variables say about a child.
struct Variables {
    inherited: Vec<(OsString, OsString)>,
    changes: Vec<VariableChange>,
    temp_dir: PathBuf,
}

impl Variables {
    /// Only this part needs the gate, so a child never holds up a `#[test_env]` test.
    fn of(test: &Test) -> Result<Self, String> {
        let _pass = gate::pass(false)?;
        Ok(Self {
            changes: test.variables()?.changes,
            inherited: process_env::variables(),
            temp_dir: env::temp_dir(),
        })
    }
}

fn run(test: TestPath, variables: Variables) -> Result<Outcome, String> {
    let mut files = Files::create(&variables.temp_dir).map_err(|error| {
        let place = variables.temp_dir.display();
        format!("needs a folder in {place}, which could not be made: {error}")
    })?;
    let not_started = |error| format!("could not be started: {error}");
    let command = command(test, variables, &files.folder.0).map_err(not_started)?;
    let status = files.relay_while_running(command).map_err(not_started)?;

    let verdict = files.verdict.rest();
    if !files.has_started && verdict.is_empty() {
        return Err(format!("did not run that test ({status})"));
    }
    match verdict.as_str() {
        "" => Err(format!("ended before the test did ({status})")),
        _ if !status.success() => Err(format!("failed after the test ended ({status})")),
        PASSED => Ok(Outcome::Returned(ExitCode::SUCCESS)),
        other => Ok(match other.strip_prefix(PANICKED) {
            Some(message) => Outcome::Panicked(Box::new(message.to_owned())),
            None => Outcome::Returned(ExitCode::FAILURE),
        }),
    }
}

fn command(test: TestPath, variables: Variables, folder: &Path) -> io::Result<Command> {
    let mut command = this_program()?;
    command.env_clear().envs(variables.inherited);
    let names = variables.changes.iter().map(|it| it.0.to_string_lossy());
    command.env(NAMES_VARIABLE, names.collect::<Vec<_>>().join("="));
    for (name, value) in variables.changes {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    #[cfg(unix)]
    crate::hosting::hand_down(&mut command);
    let append = |name| File::options().append(true).open(folder.join(name));
    command
        .args(["--exact", "--nocapture", "--include-ignored"])
        .args(test.spellings())
        .env(TEST_VARIABLE, test.name())
        .env(FOLDER_VARIABLE, folder)
        .stdin(Stdio::null())
        .stdout(append(STDOUT_FILE)?)
        .stderr(append(STDERR_FILE)?);
    Ok(command)
}

/// What a child writes.
struct Files {
    stdout: Tail,
    stderr: Tail,
    notices: Tail,
    verdict: Tail,
    /// Whether `stdout` has been read up to the test's own output.
    has_started: bool,
    /// Dropped last, once the files are closed.
    folder: Folder,
}

impl Files {
    fn create(parent: &Path) -> io::Result<Self> {
        let folder = Folder::create(parent)?;
        let tail = |name| Tail::create(&folder.0.join(name));
        Ok(Self {
            stdout: tail(STDOUT_FILE)?,
            stderr: tail(STDERR_FILE)?,
            notices: tail(NOTICES_FILE)?,
            verdict: tail(VERDICT_FILE)?,
            has_started: false,
            folder,
        })
    }

    /// Notices are passed on at once, since one may say why the child never ends. So is its output,
    /// unless the test runner captures it: nextest does not, and may kill this process.
    fn relay_while_running(&mut self, mut command: Command) -> io::Result<ExitStatus> {
        let is_live = env::args_os().any(|it| it == "--nocapture" || it == "--no-capture");
        let (running, ended) = channel::<()>();
        let run = move || {
            let _running = running;
            command.status()
        };
        let status = on_new_thread(run, || {
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                self.relay_notices();
                if is_live && self.skip_to_the_start() {
                    print!("{}", self.stdout.lines());
                    eprint!("{}", self.stderr.lines());
                }
            }
        });
        self.relay_notices();
        self.skip_to_the_start();
        print!("{}", self.stdout.rest());
        eprint!("{}", self.stderr.rest());
        status
    }

    fn relay_notices(&mut self) {
        if let Some(lines) = self.notices.lines().strip_suffix('\n') {
            notice(lines);
        }
    }

    fn skip_to_the_start(&mut self) -> bool {
        self.has_started = self.has_started || self.stdout.skip_past(START);
        self.has_started
    }
}

/// Reads a file while it grows.
struct Tail {
    file: File,
    unread: Vec<u8>,
}

impl Tail {
    fn create(path: &Path) -> io::Result<Self> {
        let file = File::options()
            .read(true)
            .append(true)
            .create_new(true)
            .open(path)?;
        let unread = Vec::new();
        Ok(Self { file, unread })
    }

    /// Passes over all up to the end of `marker`, if that has been written.
    fn skip_past(&mut self, marker: &str) -> bool {
        let end = |new: &[u8]| {
            let start = new
                .windows(marker.len())
                .position(|it| it == marker.as_bytes());
            start.map_or(0, |start| start + marker.len())
        };
        !self.take(&end).is_empty()
    }

    /// The lines that have been completed since the last read.
    fn lines(&mut self) -> String {
        self.take(&|new| {
            new.iter()
                .rposition(|&it| it == b'\n')
                .map_or(0, |last| last + 1)
        })
    }

    fn rest(&mut self) -> String {
        self.take(&<[u8]>::len)
    }

    fn take(&mut self, count: &dyn Fn(&[u8]) -> usize) -> String {
        // What cannot be read counts as not written.
        let _ = self.file.read_to_end(&mut self.unread);
        let taken = self.unread.drain(..count(&self.unread));
        String::from_utf8_lossy(taken.as_slice()).into_owned()
    }
}

/// A new folder, which is removed on drop.
struct Folder(PathBuf);

impl Folder {
    fn create(parent: &Path) -> io::Result<Self> {
        static MADE: AtomicU64 = AtomicU64::new(0);

        // The test may change its working directory.
        let parent = std::path::absolute(parent)?;
        let builder = &mut DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
        loop {
            let number = MADE.fetch_add(1, Ordering::Relaxed);
            let path = parent.join(format!("beanbed-{}-{number}", process::id()));
            match builder.create(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                created => return created.map(|()| Self(path)),
            }
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // A leftover in the temporary folder is no reason to fail a test.
        let _ = fs::remove_dir_all(&self.0);
    }
}
