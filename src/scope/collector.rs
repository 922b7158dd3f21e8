//! What the attributes of a test and of its modules add up to.
//!
//! They become one function, outermost attribute first:
//!
//! ```text
//! collector.note(Attribute::OwnProcess);
//! if collector.wants(Attribute::TestEnv) { collector.test_env("REGION", region()); }
//! ```
//!
//! It is called once for a summary, with no expression evaluated, and then for each group of
//! attributes when that is due: where no other test's variables are in force, and only the
//! attributes that `inherit = false` has left.

use std::any::TypeId;
use std::ffi::OsStr;
use std::mem::take;
use std::panic::Location;
use std::path::Path;

use beanbed_core::extend::Parameter;
use beanbed_core::{Condition, Conditional, IntoConfiguration, Package};
use serde_core::de::DeserializeOwned;

use super::outcome::ShouldPanic;
use super::serial::Lock;
use super::summary::{Attribute, Start, Summary, Written};
use super::variable::{TestEnv, VariableValue};
use crate::runner::ContextRunner;
use crate::warnings::Warning;

/// The function that a test's attributes have become.
pub(super) type Describe = fn(&mut Collector);

/// Collects what that function says.
#[derive(Default)]
pub struct Collector {
    summary: Summary,
    level: usize,
    borrows_runner: bool,
    /// For each attribute, whether to evaluate it this time.
    wanted: Vec<bool>,
    pub(super) runner: ContextRunner,
    pub(super) variables: TestEnv,
    pub(super) conditions: Vec<Conditional>,
}

impl Collector {
    pub(super) fn summarize(describe: Describe) -> Summary {
        let mut collector = Self::default();
        describe(&mut collector);
        collector.summary
    }

    /// Evaluates the attributes that are `wanted` and in force. They add to `runner`.
    pub(super) fn evaluate(
        describe: Describe,
        summary: &Summary,
        runner: ContextRunner,
        wanted: fn(Attribute) -> bool,
    ) -> Self {
        let is_wanted = |it: &Written| !it.is_dropped && wanted(it.attribute);
        let mut collector = Self {
            wanted: summary.attributes.iter().map(is_wanted).collect(),
            runner,
            ..Self::default()
        };
        describe(&mut collector);
        collector
    }
}

/// What generated code says about the test itself.
impl Collector {
    /// An attribute with no arguments.
    pub fn note(&mut self, attribute: Attribute) {
        if attribute == Attribute::ContextFrom {
            // The nearest wins.
            for earlier in &mut self.summary.attributes {
                earlier.is_dropped |= earlier.attribute == attribute;
            }
        }
        self.summary.attributes.push(Written {
            attribute,
            level: self.level,
            is_dropped: false,
        });
    }

    /// Whether to evaluate the arguments of this attribute now.
    pub fn wants(&mut self, attribute: Attribute) -> bool {
        let is_wanted = self.wanted.get(self.summary.attributes.len()) == Some(&true);
        self.note(attribute);
        is_wanted
    }

    /// The attributes from here on are further in.
    pub fn open_level(&mut self) {
        self.level += 1;
    }

    /// `inherit = false`.
    pub fn drop_inherited(&mut self, attribute: Attribute) {
        for earlier in &mut self.summary.attributes {
            earlier.is_dropped |= earlier.attribute == attribute && earlier.level < self.level;
        }
    }

    /// The package that the test is in.
    pub fn package(&mut self, package: Package) {
        self.summary.package = Some(package);
    }

    /// A `#[serial]` or `#[parallel]`.
    pub fn lock(&mut self, lock: Lock) {
        self.summary.locks.push(lock);
    }

    /// A `#[should_panic]`.
    pub fn should_panic(&mut self, expected: Option<&'static str>, has_empty_body: bool) {
        self.summary.should_panic = Some(ShouldPanic {
            expected,
            has_empty_body,
        });
    }

    /// A parameter is a reference to this type.
    pub fn borrows(&mut self, parameter: TypeId) {
        self.borrows_runner |= parameter == TypeId::of::<ContextRunner>();
    }

    /// A parameter has a `#[value]` or `#[bind]` with this text.
    pub fn reads(&mut self, text: &'static str) {
        self.summary.properties.push(text);
    }

    /// A parameter binds a `T` at this prefix.
    pub fn binds<T: DeserializeOwned + Send + 'static>(&mut self, prefix: &'static str) {
        self.summary.bindings.push(Parameter::bind::<T>("", prefix));
    }

    /// A module sets this key, and one of its tests names it.
    pub fn shares(&mut self, key: &'static str) {
        self.summary.shared_keys.push(key);
    }

    /// The body starts the context, once it has its parameters.
    pub fn begins_in_body(&mut self) {
        self.summary.start = Start::InBody;
    }

    /// The body would start the context, and none of its parameters is written as the runner.
    pub fn begins_without_runner(&mut self) {
        // Under `#[test_env]` factories may have to stay on this thread, which a runtime would
        // then keep them from blocking.
        if self.borrows_runner || !self.summary.has(Attribute::TestEnv) {
            self.begins_in_body();
        }
    }

    /// The body awaits the start, on the test's own runtime.
    pub fn awaits_start(&mut self) {
        self.summary.start = Start::Awaited;
    }
}

/// Each takes one item of the attribute of its name, and passes on the attribute's place.
#[allow(missing_docs)]
impl Collector {
    #[track_caller]
    pub fn context_configuration(&mut self, configuration: impl NamesConfiguration) {
        self.runner = take(&mut self.runner).configuration(configuration);
    }

    pub fn context_from<R: Into<ContextRunner>>(&mut self, function: impl FnOnce() -> R) {
        self.runner = function().into();
    }

    pub fn enabled_if(&mut self, condition: impl Condition) {
        self.conditions.push(Conditional::new(condition));
    }

    pub fn allow_warnings(&mut self, kind: Warning) {
        self.runner = take(&mut self.runner).allow_warnings([kind]);
    }

    #[track_caller]
    pub fn test_beans(&mut self, beans: impl IntoConfiguration) {
        self.runner = take(&mut self.runner).test_beans(beans);
    }

    #[track_caller]
    pub fn test_property_source(&mut self, path: impl AsRef<Path>) {
        self.runner = take(&mut self.runner).property_source(path);
    }

    #[track_caller]
    pub fn config_dir(&mut self, path: impl AsRef<Path>) {
        self.runner = take(&mut self.runner).config_dir(path);
    }

    #[track_caller]
    pub fn active_profiles(&mut self, profile: impl AsRef<str>) {
        self.runner = take(&mut self.runner).active_profiles([profile]);
    }

    #[track_caller]
    pub fn test_properties(&mut self, key: impl AsRef<str>, value: impl ToString) {
        self.runner = take(&mut self.runner).property(key, value);
    }

    #[track_caller]
    pub fn test_env(&mut self, name: impl AsRef<OsStr>, value: impl VariableValue) {
        let change = (name.as_ref().to_owned(), value.to_variable());
        self.variables.push(change, Location::caller());
    }
}

/// Gives [`IntoConfiguration`] the advice that suits an attribute.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a configuration",
    label = "name a `#[configuration]` module or a `fn() -> Configuration`",
    note = "for a function that returns an `Application` or a `ContextRunner`, write `#[context_from(…)]`"
)]
pub trait NamesConfiguration: IntoConfiguration {}

#[diagnostic::do_not_recommend]
impl<T: IntoConfiguration> NamesConfiguration for T {}
