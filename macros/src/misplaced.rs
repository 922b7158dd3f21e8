//! Refuses the attributes of tests on beans and configurations.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Attribute, Error};

use crate::syntax::name;

pub(crate) const TEST_ATTRIBUTES: &[&str] = &[
    "active_profiles",
    "cached_context",
    "config_dir",
    "context_configuration",
    "context_from",
    "dirties_context",
    "enabled_if",
    "own_process",
    "test_beans",
    "test_env",
    "test_properties",
    "test_property_source",
    "test_runtime",
];

/// Takes the attributes of tests off a factory, and reports the first.
pub(crate) fn refuse_on_factory(attrs: &mut Vec<Attribute>) -> syn::Result<()> {
    let ours: Vec<_> = attrs
        .extract_if(.., |it| TEST_ATTRIBUTES.contains(&&*name(it)))
        .collect();
    let refuse = |it: &Attribute| Err(not_for_beans(&name(it), it.path().span()));
    ours.first().map_or(Ok(()), refuse)
}

pub(crate) fn not_for_beans(name: &str, span: Span) -> Error {
    let instead = match name {
        "active_profiles" => "; to say when a bean exists, write #[profile]",
        "config_dir" | "test_property_source" => "; a configuration takes #[property_source]",
        "context_configuration" => "; a configuration takes #[configuration(import(…))]",
        "enabled_if" => "; to say when a bean exists, write #[conditional]",
        _ => "",
    };
    let message = format!("#[{name}] goes on a test, not on a bean or a configuration{instead}");
    Error::new(span, message)
}
