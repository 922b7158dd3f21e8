//! What the attributes of a test and of its modules add up to.
//!
//! They become one function, outermost attribute first:
//!
//! ```text
//! settings.note("own_process");
//! if settings.wants("test_env") { settings.test_env("REGION", region()); }
//! ```
//!
//! It is called once to survey them, with no expression evaluated, and then for each group of
//! attributes when that is due: where no other test's variables are in force, and only the
//! attributes that `inherit = false` has left.

use std::any::TypeId;
use std::ffi::OsStr;
use std::mem::take;
use std::path::Path;

use beanbed_core::extend::Launcher;
use beanbed_core::{Condition, Conditional, Error, IntoConfiguration, Package};

use super::outcome::ShouldPanic;
use super::serial::Lock;
use super::variable::VariableValue;
use crate::isolation::process_env::VariableChange;
use crate::runner::ContextRunner;

pub(super) type Describe = fn(&mut Settings);

/// The attributes that add to a runner.
const OF_THE_CONTEXT: &[&str] = &[
    "active_profiles",
    "config_dir",
    "context_configuration",
    "test_beans",
    "test_properties",
    "test_property_source",
];

/// What is known of a test without evaluating anything.
#[derive(Default)]
pub(super) struct Survey {
    attributes: Vec<Attribute>,
    package: Option<Package>,
    /// The locks of serial_test that it asks for, outermost first.
    pub(super) locks: Vec<Lock>,
    pub(super) should_panic: Option<ShouldPanic>,
    pub(super) start: Start,
}

struct Attribute {
    name: &'static str,
    /// How many modules, and tests with cases, are around it.
    level: usize,
    is_dropped: bool,
}

/// Who starts the context.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Start {
    /// The scope, as nothing in the test can take the runner.
    #[default]
    First,
    /// The body, once it has its parameters.
    InBody,
    /// The body, on the test's own runtime.
    Awaited,
}

impl Survey {
    pub(super) fn has(&self, name: &str) -> bool {
        let mut attributes = self.attributes.iter();
        attributes.any(|it| it.name == name && !it.is_dropped)
    }

    pub(super) fn needs_a_start(&self) -> bool {
        self.has("context_from") || OF_THE_CONTEXT.iter().any(|name| self.has(name))
    }

    /// Whether the test's factories and hooks can call temp-env.
    pub(super) fn has_temp_env(&self) -> bool {
        (self.package).is_none_or(|package| Launcher::has_library(package, "temp-env"))
    }
}

/// Listens to the function that the attributes became.
#[derive(Default)]
pub struct Settings {
    survey: Survey,
    level: usize,
    borrows_runner: bool,
    /// For each attribute, whether to evaluate it this time.
    wanted: Vec<bool>,
    runner: ContextRunner,
    variables: Vec<VariableChange>,
    conditions: Vec<Conditional>,
}

impl Settings {
    pub(super) fn survey(describe: Describe) -> Survey {
        Self::default().listen(describe).survey
    }

    pub(super) fn variables(
        describe: Describe,
        survey: &Survey,
    ) -> Result<Vec<VariableChange>, Error> {
        let changes = Self::of(survey, &["test_env"]).listen(describe).variables;
        Launcher::check_variables(&changes).map(|()| changes)
    }

    pub(super) fn runner(describe: Describe, survey: &Survey) -> ContextRunner {
        let mut settings = Self::of(survey, OF_THE_CONTEXT);
        if survey.has("context_from") {
            settings.runner = Self::of(survey, &["context_from"]).listen(describe).runner;
        }
        let mut runner = settings.listen(describe).runner;
        if let Some(package) = survey.package {
            runner = runner.in_package(package);
        }
        if survey.has("cached_context") {
            runner = runner.cached();
        }
        if survey.has("dirties_context") {
            runner = runner.dirties_context();
        }
        runner
    }

    pub(super) fn conditions(describe: Describe, survey: &Survey) -> Vec<Conditional> {
        Self::of(survey, &["enabled_if"])
            .listen(describe)
            .conditions
    }

    fn of(survey: &Survey, names: &[&str]) -> Self {
        let is_wanted = |it: &Attribute| !it.is_dropped && names.contains(&it.name);
        Self {
            wanted: survey.attributes.iter().map(is_wanted).collect(),
            ..Self::default()
        }
    }

    fn listen(mut self, describe: Describe) -> Self {
        describe(&mut self);
        self
    }
}

/// What generated code says about the test itself.
#[allow(missing_docs)]
impl Settings {
    /// An attribute with no arguments.
    pub fn note(&mut self, name: &'static str) {
        if name == "context_from" {
            // The nearest wins.
            for attribute in &mut self.survey.attributes {
                attribute.is_dropped |= attribute.name == name;
            }
        }
        self.survey.attributes.push(Attribute {
            name,
            level: self.level,
            is_dropped: false,
        });
    }

    /// Whether to evaluate the arguments of this attribute now.
    pub fn wants(&mut self, name: &'static str) -> bool {
        let is_wanted = self.wanted.get(self.survey.attributes.len()) == Some(&true);
        self.note(name);
        is_wanted
    }

    /// The attributes from here on are further in.
    pub fn open_level(&mut self) {
        self.level += 1;
    }

    /// `inherit = false`.
    pub fn drop_inherited(&mut self, name: &'static str) {
        for attribute in &mut self.survey.attributes {
            attribute.is_dropped |= attribute.name == name && attribute.level < self.level;
        }
    }

    pub fn package(&mut self, package: Package) {
        self.survey.package = Some(package);
    }

    pub fn lock(&mut self, lock: Lock) {
        self.survey.locks.push(lock);
    }

    pub fn should_panic(&mut self, expected: Option<&'static str>, has_empty_body: bool) {
        self.survey.should_panic = Some(ShouldPanic {
            expected,
            has_empty_body,
        });
    }

    pub fn borrows(&mut self, parameter: TypeId) {
        self.borrows_runner |= parameter == TypeId::of::<ContextRunner>();
    }

    pub fn begins_in_body(&mut self, takes_only_beans: bool) {
        // Under `#[test_env]` factories may have to stay on this thread, which a runtime would
        // then keep them from blocking.
        if !(takes_only_beans && !self.borrows_runner && self.survey.has("test_env")) {
            self.survey.start = Start::InBody;
        }
    }

    pub fn awaits_start(&mut self) {
        self.survey.start = Start::Awaited;
    }
}

/// Each takes one entry of the attribute of its name.
#[allow(missing_docs)]
impl Settings {
    pub fn context_configuration(&mut self, configuration: impl IntoConfiguration) {
        self.runner = take(&mut self.runner).configuration(configuration);
    }

    pub fn context_from<R: Into<ContextRunner>>(&mut self, function: impl FnOnce() -> R) {
        self.runner = function().into();
    }

    pub fn enabled_if(&mut self, condition: impl Condition) {
        self.conditions.push(Conditional::new(condition));
    }

    pub fn test_beans(&mut self, beans: impl IntoConfiguration) {
        self.runner = take(&mut self.runner).test_beans(beans);
    }

    pub fn test_property_source(&mut self, path: impl AsRef<Path>) {
        self.runner = take(&mut self.runner).property_source(path);
    }

    pub fn config_dir(&mut self, path: impl AsRef<Path>) {
        self.runner = take(&mut self.runner).config_dir(path);
    }

    pub fn active_profiles(&mut self, profile: impl AsRef<str>) {
        self.runner = take(&mut self.runner).active_profiles([profile]);
    }

    pub fn test_properties(&mut self, key: impl AsRef<str>, value: impl ToString) {
        self.runner = take(&mut self.runner).property(key, value);
    }

    pub fn test_env(&mut self, name: impl AsRef<OsStr>, value: impl VariableValue) {
        self.variables
            .push((name.as_ref().to_owned(), value.to_variable()));
    }
}
