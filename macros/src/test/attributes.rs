//! What a neighbouring attribute is. A macro has only its name to go by.

use syn::Attribute;

use crate::misplaced::TEST_ATTRIBUTES;
pub(super) use crate::syntax::name;

/// Test macros that supply the function's parameters themselves.
const SUPPLIERS: &[&str] = &[
    "apply",
    "proptest",
    "quickcheck",
    "rstest",
    "test_case",
    "test_context",
    "test_matrix",
];

const LOCKS: &[&str] = &["serial", "parallel", "file_serial", "file_parallel"];

const INERT: &[&str] = &[
    "allow",
    "cfg",
    "cfg_attr",
    "deny",
    "doc",
    "expect",
    "forbid",
    "ignore",
    "should_panic",
    "warn",
];

fn is_among(attribute: &Attribute, names: &[&str]) -> bool {
    names.contains(&name(attribute).as_str())
}

fn starts_with(attribute: &Attribute, name: &str) -> bool {
    let first = attribute.path().segments.first();
    first.is_some_and(|first| first.ident == name)
}

/// Whether it is known not to be a macro.
pub(super) fn is_inert(attribute: &Attribute) -> bool {
    is_among(attribute, INERT)
}

pub(super) fn is_lock(attribute: &Attribute) -> bool {
    is_among(attribute, LOCKS)
}

pub(super) fn supplies_parameters(attribute: &Attribute) -> bool {
    is_among(attribute, SUPPLIERS) || starts_with(attribute, "sqlx")
}

/// `#[test]`, `#[tokio::test]` and the like.
pub(super) fn is_plain_test(attribute: &Attribute) -> bool {
    name(attribute) == "test"
}

pub(super) fn mark_a_test(attributes: &[Attribute]) -> bool {
    let marks = |attribute: &Attribute| {
        is_plain_test(attribute)
            || name(attribute).ends_with("_test")
            || is_among(attribute, SUPPLIERS)
            || is_ours(attribute)
    };
    attributes.iter().any(marks) && other_role(attributes).is_none()
}

pub(super) fn is_ours(attribute: &Attribute) -> bool {
    is_among(attribute, TEST_ATTRIBUTES)
}

/// What the function is, if its attributes say that it is not a test.
pub(super) fn other_role(attributes: &[Attribute]) -> Option<String> {
    let roles = ["bean", "fixture", "template"];
    let found = attributes.iter().find(|found| is_among(found, &roles));
    found.map(name)
}
