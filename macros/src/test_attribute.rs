//! The attributes of tests, which beans and configurations refuse.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Attribute, Error};

use crate::keywords::{Keyword, keywords};
use crate::syntax::name;

keywords! {
    /// `beanbed`'s `scope::Attribute` has a variant of the same name for each.
    pub(crate) enum TestAttribute {
        ActiveProfiles = "active_profiles",
        AllowWarnings = "allow_warnings",
        CachedContext = "cached_context",
        ConfigDir = "config_dir",
        ContextConfiguration = "context_configuration",
        ContextFrom = "context_from",
        DirtiesContext = "dirties_context",
        EnabledIf = "enabled_if",
        OwnProcess = "own_process",
        Sql = "sql",
        TestBeans = "test_beans",
        TestEnv = "test_env",
        TestProperties = "test_properties",
        TestPropertySource = "test_property_source",
        TestRuntime = "test_runtime",
    }
}

impl TestAttribute {
    /// Which one an attribute that has yet to expand is. A `#[sql]` may well be another crate's.
    pub(crate) fn of(attribute: &Attribute) -> Option<Self> {
        Self::named(&name(attribute)).filter(|&it| it != Self::Sql)
    }

    /// Whether it puts an async test's beans on the test's own runtime.
    pub(crate) fn asks_for_runtime(self) -> bool {
        matches!(self, Self::TestRuntime | Self::ContextFrom)
    }

    pub(crate) fn not_for_beans(self, span: Span) -> Error {
        let instead = match self {
            Self::ActiveProfiles => "; to say when a bean exists, write #[profile]",
            Self::ConfigDir | Self::TestPropertySource => {
                "; a configuration takes #[property_source]"
            }
            Self::ContextConfiguration => "; a configuration takes #[configuration(import(…))]",
            Self::EnabledIf => "; to say when a bean exists, write #[conditional]",
            _ => "",
        };
        let name = self.word();
        let message =
            format!("#[{name}] goes on a test, not on a bean or a configuration{instead}");
        Error::new(span, message)
    }
}

/// Takes the attributes of tests off a factory, and reports the first.
pub(crate) fn refuse_on_factory(attrs: &mut Vec<Attribute>) -> syn::Result<()> {
    let refusal = |it: &Attribute| Some(TestAttribute::of(it)?.not_for_beans(it.path().span()));
    let first = attrs.iter().find_map(refusal);
    attrs.retain(|it| TestAttribute::of(it).is_none());
    first.map_or(Ok(()), Err)
}
