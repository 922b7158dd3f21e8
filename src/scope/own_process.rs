//! `#[own_process]`: the test binary runs itself again, for one test.
//!
//! The two talk through files in a folder of their own. Pipes would keep the parent waiting for
//! any process that the test has left running.

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitCode, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;
use std::{env, thread};

use crate::isolation::process_env::VariableChange;
use beanbed_core::extend::wording::panic_message;

use super::outcome::Outcome;
use super::test::{self, Test};
use super::{gate, serial};
use crate::isolation::process_env;
use crate::threads::on_new_thread;
use crate::warnings::{notice, send_notices_to};

/// Tells a child which test it is for.
const TEST_VARIABLE: &str = "BEANBED_OWN_PROCESS_TEST";
/// Tells a child where to write its verdict.
const VERDICT_VARIABLE: &str = "BEANBED_OWN_PROCESS_VERDICT";
/// Tells a child the names in its `#[test_env]`, with `=` between them.
const NAMES_VARIABLE: &str = "BEANBED_OWN_PROCESS_NAMES";
/// Separates what the child's test runner prints from what the test does.
const START: &str = "\n[beanbed: the test starts here]\n";

const PASSED: &str = "passed";
const FAILED: &str = "failed";
const PANICKED: &str = "panicked: ";

/// This process, when it was started for one test.
pub(super) struct Child {
    verdict: PathBuf,
}

impl Child {
    pub(super) fn running(test: test::Path) -> Option<Self> {
        if env::var_os(TEST_VARIABLE)? != *test.name() {
            return None;
        }
        let verdict = PathBuf::from(env::var_os(VERDICT_VARIABLE)?);
        send_notices_to(verdict.with_file_name("notices"));
        print!("{START}");
        Some(Self { verdict })
    }

    /// What the parent has changed for this test.
    pub(super) fn variables(&self) -> Vec<VariableChange> {
        let names = env::var(NAMES_VARIABLE).unwrap_or_default();
        let names = names.split_terminator('=');
        names.map(|name| (name.into(), env::var_os(name))).collect()
    }

    /// Exits before the test runner can add its summary. Shared beans close as usual.
    pub(super) fn exit(self, result: thread::Result<ExitCode>) -> ! {
        let verdict = match result {
            Ok(ExitCode::SUCCESS) => PASSED.to_owned(),
            Ok(_) => FAILED.to_owned(),
            Err(payload) => format!("{PANICKED}{}", panic_message(&*payload)),
        };
        let written = fs::write(&self.verdict, verdict).and_then(|()| io::stdout().flush());
        if let Err(error) = &written {
            eprintln!("could not write {}: {error}", self.verdict.display());
        }
        process::exit(written.is_err().into())
    }
}

/// Has a child run the test, and ends as that did.
pub(super) fn delegate(test: &Test) -> Outcome {
    let launch = match Outcome::preparing(|| Launch::prepare(test)) {
        Ok(launch) => launch,
        Err(failure) => return failure,
    };
    let (path, name) = (test.path, test.path.name());
    serial::holding(test.survey.locks.clone(), false, move || {
        launch.run(path).unwrap_or_else(|problem| {
            Outcome::Broken(format!(
                "the process of #[own_process] test {name} {problem}"
            ))
        })
    })
}

struct Launch {
    inherited: Vec<(OsString, OsString)>,
    changes: Vec<VariableChange>,
    temp_dir: PathBuf,
}

impl Launch {
    /// Only this part needs the gate, so a child never holds up a `#[test_env]` test.
    fn prepare(test: &Test) -> Result<Self, String> {
        let _pass = gate::pass(false)?;
        Ok(Self {
            changes: test.variables()?,
            inherited: process_env::variables(),
            temp_dir: env::temp_dir(),
        })
    }

    fn run(self, test: test::Path) -> Result<Outcome, String> {
        let folder = Folder::create(&self.temp_dir).map_err(|error| {
            let place = self.temp_dir.display();
            format!("needs a folder in {place}, which could not be made: {error}")
        })?;
        let (running, ended) = channel();
        let run = || {
            let _running = running;
            self.spawn(test, &folder.0)
        };
        let status = on_new_thread(run, || folder.relay_notices(&ended));
        let status = status.map_err(|error| format!("could not be started: {error}"))?;

        let stdout = folder.read("stdout");
        let own_output = stdout.split_once(START).map(|(_, own)| own);
        print!("{}", own_output.unwrap_or(&stdout));
        eprint!("{}", folder.read("stderr"));

        let verdict = folder.read("verdict");
        if own_output.is_none() && verdict.is_empty() {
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

    fn spawn(self, test: test::Path, folder: &Path) -> io::Result<ExitStatus> {
        let mut command = Command::new(env::current_exe()?);
        command.env_clear().envs(self.inherited);
        let names = self.changes.iter().map(|(name, _)| name.to_string_lossy());
        command.env(NAMES_VARIABLE, names.collect::<Vec<_>>().join("="));
        for (name, value) in self.changes {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        #[cfg(unix)]
        crate::hosting::hand_down(&mut command);
        command
            .args(["--exact", "--nocapture", "--include-ignored"])
            .args(test.spellings())
            .env(TEST_VARIABLE, test.name())
            .env(VERDICT_VARIABLE, folder.join("verdict"))
            .stdin(Stdio::null())
            .stdout(File::create(folder.join("stdout"))?)
            .stderr(File::create(folder.join("stderr"))?)
            .status()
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

    /// Passes the child's notices on while it runs, since one may say why it never ends.
    fn relay_notices(&self, ended: &Receiver<()>) {
        let (mut relayed, mut is_running) = (0, true);
        while is_running {
            is_running =
                ended.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout);
            let text = self.read("notices");
            if let Some((lines, _)) = text.get(relayed..).and_then(|new| new.rsplit_once('\n')) {
                notice(lines);
                relayed += lines.len() + 1;
            }
        }
    }

    /// The file's text, or none if the child did not write it.
    fn read(&self, file: &str) -> String {
        let bytes = fs::read(self.0.join(file)).unwrap_or_default();
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // A leftover in the temporary folder is no reason to fail a test.
        let _ = fs::remove_dir_all(&self.0);
    }
}
