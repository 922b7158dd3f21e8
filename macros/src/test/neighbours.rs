//! What a neighbouring attribute is, as far as its name tells.
//!
//! Names decide whose a test's parameters are. They never decide that a function is no test.

use std::hash::{DefaultHasher, Hash, Hasher};

use quote::ToTokens;
use syn::Attribute;

use crate::syntax::name;
use crate::test_attribute::TestAttribute;

/// How a test macro fills the function's parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Supplier {
    /// With rstest's fixtures, any of which may take the runner.
    Fixtures,
    /// With the values in its arguments.
    Cases,
    /// With a pool or a connection.
    Database,
    /// In some way that has nothing to do with beanbed.
    Other,
}

const LOCKS: &[&str] = &["serial", "parallel", "file_serial", "file_parallel"];

const INERT: &[&str] = &[
    "allow",
    "cfg",
    "cfg_attr",
    "cold",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "forbid",
    "ignore",
    "inline",
    "must_use",
    "should_panic",
    "track_caller",
    "warn",
];

const TOOLS: &[&str] = &["clippy", "diagnostic", "rustfmt"];

fn is_among(attribute: &Attribute, names: &[&str]) -> bool {
    names.contains(&name(attribute).as_str())
}

fn starts_with(attribute: &Attribute, names: &[&str]) -> bool {
    let segments = &attribute.path().segments;
    segments.len() > 1 && names.iter().any(|name| segments[0].ident == name)
}

/// Whether it is known not to be a macro.
pub(super) fn is_inert(attribute: &Attribute) -> bool {
    match attribute.path().get_ident() {
        Some(_) => is_among(attribute, INERT),
        None => starts_with(attribute, TOOLS),
    }
}

/// A number that changes when any of the possible macros does, if there are any. It is never 0.
pub(super) fn fingerprint(attributes: &[Attribute]) -> Option<u64> {
    let mut macros = attributes.iter().filter(|it| !is_inert(it)).peekable();
    macros.peek()?;
    let mut hasher = DefaultHasher::new();
    macros.for_each(|it| it.to_token_stream().to_string().hash(&mut hasher));
    Some(hasher.finish() | 1)
}

/// Removes serial_test's attributes from the first `count`.
pub(super) fn take_locks(attributes: &mut Vec<Attribute>, count: usize) -> Vec<Attribute> {
    let locks = attributes.extract_if(..count, |it| is_among(it, LOCKS));
    locks.collect()
}

pub(super) fn supplier(attribute: &Attribute) -> Option<Supplier> {
    match name(attribute).as_str() {
        "apply" | "rstest" => Some(Supplier::Fixtures),
        "test_case" | "test_matrix" => Some(Supplier::Cases),
        "proptest" | "quickcheck" | "test_context" => Some(Supplier::Other),
        _ => starts_with(attribute, &["sqlx"]).then_some(Supplier::Database),
    }
}

/// `#[case(…)]` or `#[case::name(…)]`.
pub(super) fn is_case(attribute: &Attribute) -> bool {
    attribute.path().is_ident("case") || starts_with(attribute, &["case"])
}

/// `#[test]`, `#[tokio::test]` and the like.
pub(super) fn is_plain_test(attribute: &Attribute) -> bool {
    name(attribute) == "test"
}

/// The compiler's own `#[test]`, also by the path that macros write.
pub(super) fn is_built_in_test(attribute: &Attribute) -> bool {
    attribute.path().is_ident("test")
        || is_plain_test(attribute) && starts_with(attribute, &["core", "std"])
}

/// Whether the function is surely a test.
pub(super) fn mark_a_test(attributes: &[Attribute]) -> bool {
    let marks = |attribute: &Attribute| {
        is_plain_test(attribute)
            || name(attribute).ends_with("_test")
            || is_among(attribute, &["gtest"])
            || supplier(attribute).is_some()
            || TestAttribute::of(attribute).is_some()
    };
    attributes.iter().any(marks) && other_role(attributes).is_none()
}

/// Whether a macro, or a `cfg_attr` that is not resolved yet, could make the function a test.
pub(super) fn may_mark_a_test(attributes: &[Attribute]) -> bool {
    let may = |it: &Attribute| !is_inert(it) || is_configurable(it);
    attributes.iter().any(may) && other_role(attributes).is_none()
}

pub(super) fn is_configurable(attribute: &Attribute) -> bool {
    attribute.path().is_ident("cfg_attr")
}

/// What the function is, if its attributes say that it is not a test.
pub(super) fn other_role(attributes: &[Attribute]) -> Option<String> {
    let roles = ["bean", "dynamic_property", "fixture", "template"];
    let found = attributes.iter().find(|found| is_among(found, &roles));
    found.map(name)
}
