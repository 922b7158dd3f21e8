//! A test, as its attributes describe it.

use std::process::ExitCode;
use std::thread;

use crate::isolation::process_env::VariableChange;
use beanbed_core::Conditional;

use super::settings::{Describe, Settings, Survey};
use crate::runner::ContextRunner;

pub(super) type Body = Box<dyn FnOnce() -> ExitCode>;

/// Where a function is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Path {
    /// From the crate's name on.
    pub(super) module: &'static str,
    pub(super) function: &'static str,
}

impl Path {
    /// The name that the test runner knows, which leaves out the crate.
    pub(super) fn name(self) -> String {
        match self.module.split_once("::") {
            Some((_, module)) => format!("{module}::{}", self.function),
            None => self.function.to_owned(),
        }
    }

    /// The test runner keeps the `r#` of a keyword alone, and editions differ on what is one.
    pub(super) fn spellings(self) -> [String; 2] {
        let function = self.function.trim_start_matches("r#");
        [self.name(), Self { function, ..self }.name()]
    }

    /// The test runner gives each test a thread, and names that after it.
    pub(super) fn is_running(self) -> bool {
        let (thread, spellings) = (thread::current(), self.spellings());
        spellings.iter().any(|name| thread.name() == Some(name))
    }
}

pub(super) struct Test {
    pub(super) path: Path,
    pub(super) survey: Survey,
    describe: Describe,
}

impl Test {
    pub(super) fn new(path: Path, describe: Describe) -> Self {
        Self {
            path,
            survey: Settings::survey(describe),
            describe,
        }
    }

    pub(super) fn variables(&self) -> Result<Vec<VariableChange>, String> {
        Settings::variables(self.describe, &self.survey).map_err(|error| error.to_string())
    }

    pub(super) fn conditions(&self) -> Vec<Conditional> {
        Settings::conditions(self.describe, &self.survey)
    }

    /// The runner carries `changes` too, so that it sees them on any thread.
    pub(super) fn runner(&self, changes: &[VariableChange]) -> ContextRunner {
        let mut runner = Settings::runner(self.describe, &self.survey);
        for (name, value) in changes {
            runner = match value {
                Some(value) => runner.env(name, value),
                None => runner.without_env(name),
            };
        }
        runner
    }
}
