//! What the test attributes tell a runner or ask of it, and users do not.

use std::ffi::OsStr;
use std::panic::Location;

use beanbed_core::extend::Parameter;
use beanbed_core::{Conditional, Error, Package};

use super::ContextRunner;
use crate::harness::Runtime;
use crate::warnings::Warnings;

impl ContextRunner {
    /// Says which package the test is in, as the test attributes do.
    #[doc(hidden)]
    pub fn in_package(mut self, package: Package) -> Self {
        self.launcher.policy_mut().package = Some(package);
        self
    }

    /// Where the warnings go of a test, or of a context, that has this runner.
    pub(crate) fn warnings(&self) -> Warnings {
        Warnings::new(self.levels)
    }

    /// Carries a change that `#[test_env]` has made to the process. Other code may read that
    /// variable, so it need not be a property.
    pub(crate) fn test_env_at(
        mut self,
        name: &OsStr,
        value: Option<&OsStr>,
        place: &'static Location<'static>,
    ) -> Self {
        self.review.process_variable(name, value.is_some(), place);
        self.change_variable(name, value)
    }

    /// Says that a parameter of the test has this `#[value]` text.
    pub(crate) fn test_reads(mut self, text: &'static str) -> Self {
        self.review.parameter(text);
        self
    }

    /// Says that the test has this `#[bind]` parameter.
    pub(crate) fn test_binds(mut self, parameter: Parameter) -> Self {
        self.review.binding(parameter);
        self
    }

    /// Says that the module which sets `key` names it again, so another of its tests may read it.
    pub(crate) fn other_tests_read(mut self, key: &str) -> Self {
        self.review.key_of_other_tests(key);
        self
    }

    /// Why a test with these conditions must not run, unless they all hold.
    pub(crate) fn skip_reason(
        &mut self,
        conditions: Vec<Conditional>,
    ) -> Result<Option<String>, Error> {
        let harness = self.harness(Runtime::Shared);
        self.launcher
            .skip_reason(conditions, &mut self.review, harness)
    }
}
