//! The process that runs the test.

use std::fs::{self, File};
use std::io::{self, Write};
use std::panic::Location;
use std::path::PathBuf;
use std::process::{self, ExitCode};
use std::{env, thread};

use beanbed_core::extend::wording::panic_message;

use super::{
    FAILED, FOLDER_VARIABLE, NAMES_VARIABLE, NOTICES_FILE, PANICKED, PASSED, START, STDERR_FILE,
    STDOUT_FILE, TEST_VARIABLE, VERDICT_FILE,
};
use crate::scope::test::TestPath;
use crate::scope::variable::TestEnv;
use crate::warnings::send_notices_to_file;

/// This process, when it was started for one test.
pub(in crate::scope) struct Child {
    verdict: io::Result<File>,
}

impl Child {
    pub(in crate::scope) fn running(test: TestPath) -> Option<Self> {
        if env::var_os(TEST_VARIABLE)? != *test.name() {
            return None;
        }
        let folder = PathBuf::from(env::var_os(FOLDER_VARIABLE)?);
        let open = |name| File::options().append(true).open(folder.join(name));
        let verdict = open(VERDICT_FILE);
        if let Ok(notices) = open(NOTICES_FILE) {
            send_notices_to_file(notices);
        }
        // Where open files cannot be removed, the parent does it at the end.
        if verdict.is_ok() {
            let files = [STDOUT_FILE, STDERR_FILE, NOTICES_FILE, VERDICT_FILE];
            let removed = files
                .iter()
                .try_for_each(|it| fs::remove_file(folder.join(it)));
            let _ = removed.and_then(|()| fs::remove_dir(&folder));
        }
        print!("{START}");
        Some(Self { verdict })
    }

    /// What the parent has changed for this test. Only it has seen the attributes, so their place is
    /// the caller's.
    #[track_caller]
    pub(in crate::scope) fn variables(&self) -> TestEnv {
        let names = env::var(NAMES_VARIABLE).unwrap_or_default();
        let mut variables = TestEnv::default();
        for name in names.split_terminator('=') {
            variables.push((name.into(), env::var_os(name)), Location::caller());
        }
        variables
    }

    /// Exits before the test runner can add its summary. Shared beans close as usual.
    pub(in crate::scope) fn exit(self, result: thread::Result<ExitCode>) -> ! {
        let verdict = match result {
            Ok(ExitCode::SUCCESS) => PASSED.to_owned(),
            Ok(_) => FAILED.to_owned(),
            Err(payload) => format!("{PANICKED}{}", panic_message(&*payload)),
        };
        let written = (self.verdict)
            .and_then(|mut file| file.write_all(verdict.as_bytes()))
            .and_then(|()| io::stdout().flush());
        if let Err(error) = &written {
            eprintln!("could not tell the parent process how the test ended: {error}");
        }
        process::exit(written.is_err().into())
    }
}
