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
use std::{env, thread};

use super::settings::Settings;
use super::{Outcome, Test, gate, serial};
use crate::isolation::process_env;
use beanbed_core::extend::VariableChange;
use beanbed_core::extend::wording::panic_message;

/// Tells a child which test it is for.
const TEST_VARIABLE: &str = "BEANBED_OWN_PROCESS_TEST";
/// Tells a child where to write its verdict.
const VERDICT_VARIABLE: &str = "BEANBED_OWN_PROCESS_VERDICT";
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
    pub(super) fn running(test: &Test) -> Option<Self> {
        if env::var_os(TEST_VARIABLE)? != test.path {
            return None;
        }
        let verdict = env::var_os(VERDICT_VARIABLE)?.into();
        print!("{START}");
        Some(Self { verdict })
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
pub(super) fn delegate(test: &'static Test, settings: &Settings) -> Outcome {
    let launch = match Launch::prepare(settings) {
        Ok(launch) => launch,
        Err(message) => return Outcome::Failed(message),
    };
    serial::holding(test.locks, false, move || {
        let outcome = launch.run(test);
        outcome.unwrap_or_else(|problem| broken(test, &problem))
    })
}

/// Fails the test even if it should panic: a crash is not the panic that it expects.
fn broken(test: &Test, problem: &str) -> Outcome {
    let message = format!(
        "the process of #[own_process] test {} {problem}",
        name(test)
    );
    if test.should_panic {
        eprintln!("{message}");
        return Outcome::Returned(ExitCode::SUCCESS);
    }
    Outcome::Failed(message)
}

/// The name that the test runner knows, which leaves out the crate.
fn name(test: &Test) -> &str {
    test.path
        .split_once("::")
        .map_or(test.path, |(_, rest)| rest)
}

struct Launch {
    inherited: Vec<(OsString, OsString)>,
    changes: Vec<VariableChange>,
    temp_dir: PathBuf,
}

impl Launch {
    /// Only this part needs the gate, so a child never holds up a `#[test_env]` test.
    fn prepare(settings: &Settings) -> Result<Self, String> {
        let _pass = gate::pass(false)?;
        Ok(Self {
            changes: settings.variables().map_err(|error| error.to_string())?,
            inherited: process_env::variables(),
            temp_dir: env::temp_dir(),
        })
    }

    fn run(self, test: &Test) -> Result<Outcome, String> {
        let folder = Folder::create(&self.temp_dir).map_err(|error| {
            let place = self.temp_dir.display();
            format!("needs a folder in {place}, which could not be made: {error}")
        })?;
        let status = self.spawn(test, &folder.0);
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

    fn spawn(self, test: &Test, folder: &Path) -> io::Result<ExitStatus> {
        let mut command = Command::new(env::current_exe()?);
        command.env_clear().envs(self.inherited);
        for (name, value) in self.changes {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        #[cfg(unix)]
        crate::hosting::hand_down(&mut command);
        command
            .args(["--exact", name(test), "--nocapture", "--include-ignored"])
            .env(TEST_VARIABLE, test.path)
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
