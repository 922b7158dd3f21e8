//! What is known of a test without evaluating the arguments of its attributes.

use beanbed_core::Package;
use beanbed_core::extend::{Launcher, Parameter};

use super::outcome::ShouldPanic;
use super::serial::Lock;

/// An attribute of tests.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Attribute {
    ActiveProfiles,
    AllowWarnings,
    CachedContext,
    ConfigDir,
    ContextConfiguration,
    ContextFrom,
    DirtiesContext,
    EnabledIf,
    OwnProcess,
    Sql,
    TestBeans,
    TestEnv,
    TestProperties,
    TestPropertySource,
    TestRuntime,
}

impl Attribute {
    /// Whether it says what the test's context holds.
    pub(super) fn adds_to_the_context(self) -> bool {
        matches!(
            self,
            Self::ActiveProfiles
                | Self::ConfigDir
                | Self::ContextConfiguration
                | Self::Sql
                | Self::TestBeans
                | Self::TestProperties
                | Self::TestPropertySource
        )
    }
}

#[derive(Default)]
pub(super) struct Summary {
    /// Those of its modules and its own, outermost first.
    pub(super) attributes: Vec<Written>,
    pub(super) package: Option<Package>,
    /// The locks of serial_test that it asks for, outermost first.
    pub(super) locks: Vec<Lock>,
    /// The texts of its `#[value]` parameters.
    pub(super) properties: Vec<&'static str>,
    /// Its `#[bind]` parameters.
    pub(super) bindings: Vec<Parameter>,
    /// The keys that its modules set for the sake of any of their tests.
    pub(super) shared_keys: Vec<&'static str>,
    pub(super) should_panic: Option<ShouldPanic>,
    pub(super) start: Start,
}

/// One use of an attribute.
pub(super) struct Written {
    pub(super) attribute: Attribute,
    /// How many modules, and tests with cases, are around it.
    pub(super) level: usize,
    /// A nearer one has taken its place.
    pub(super) is_dropped: bool,
}

/// Who starts the context.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Start {
    /// The scope, as nothing in the test can take the runner.
    #[default]
    First,
    /// The body, once it has its parameters.
    InBody,
    /// The body, on the test's own runtime.
    Awaited,
}

impl Summary {
    pub(super) fn has(&self, attribute: Attribute) -> bool {
        self.in_force().any(|it| it == attribute)
    }

    pub(super) fn needs_a_start(&self) -> bool {
        self.has(Attribute::ContextFrom) || self.in_force().any(Attribute::adds_to_the_context)
    }

    /// Whether the test's factories and hooks can call temp-env.
    pub(super) fn has_temp_env(&self) -> bool {
        (self.package).is_none_or(|package| Launcher::has_library(package, "temp-env"))
    }

    fn in_force(&self) -> impl Iterator<Item = Attribute> {
        let kept = self.attributes.iter().filter(|it| !it.is_dropped);
        kept.map(|it| it.attribute)
    }
}
