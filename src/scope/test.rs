//! A test, as its attributes describe it.

use std::process::ExitCode;
use std::thread;

use beanbed_core::Conditional;
use beanbed_core::extend::Launcher;

use super::collector::{Collector, Describe};
use super::summary::{Attribute, Summary};
use super::variable::TestEnv;
use crate::runner::ContextRunner;

pub(super) type Body = Box<dyn FnOnce() -> ExitCode>;

/// Where a function is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TestPath {
    /// From the crate's name on.
    pub(super) module: &'static str,
    pub(super) function: &'static str,
}

impl TestPath {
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
    pub(super) path: TestPath,
    pub(super) summary: Summary,
    describe: Describe,
}

impl Test {
    pub(super) fn new(path: TestPath, describe: Describe) -> Self {
        Self {
            path,
            summary: Collector::summarize(describe),
            describe,
        }
    }

    pub(super) fn variables(&self) -> Result<TestEnv, String> {
        let variables = self.evaluate(|it| it == Attribute::TestEnv).variables;
        Launcher::check_variables(&variables.changes).map_err(|error| error.to_string())?;
        Ok(variables)
    }

    pub(super) fn conditions(&self) -> Vec<Conditional> {
        self.evaluate(|it| it == Attribute::EnabledIf).conditions
    }

    /// The runner carries the `variables` too, so that it sees them on any thread.
    pub(super) fn runner(&self, variables: &TestEnv) -> ContextRunner {
        let summary = &self.summary;
        let base = self.evaluate(|it| it == Attribute::ContextFrom).runner;
        let adds = |it: Attribute| it.adds_to_the_context() || it == Attribute::AllowWarnings;
        let mut runner = Collector::evaluate(self.describe, summary, base, adds).runner;
        if let Some(package) = summary.package {
            runner = runner.in_package(package);
        }
        if summary.has(Attribute::CachedContext) {
            runner = runner.cached();
        }
        if summary.has(Attribute::DirtiesContext) {
            runner = runner.dirties_context();
        }
        for text in &summary.properties {
            runner = runner.test_reads(text);
        }
        for binding in &summary.bindings {
            runner = runner.test_binds(binding.clone());
        }
        for key in &summary.shared_keys {
            runner = runner.other_tests_read(key);
        }
        for ((name, value), place) in variables.changes.iter().zip(&variables.places) {
            runner = runner.test_env_at(name, value.as_deref(), place);
        }
        runner
    }

    fn evaluate(&self, wanted: fn(Attribute) -> bool) -> Collector {
        Collector::evaluate(self.describe, &self.summary, ContextRunner::new(), wanted)
    }
}
