//! Reads the syntax that the attributes of beans and of tests have in common.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Attribute, Expr, Lit};

/// The literal that `value` is, also when it came through a `macro_rules!` variable.
pub(crate) fn literal(mut value: &Expr) -> Option<&Lit> {
    while let Expr::Group(group) = value {
        value = &group.expr;
    }
    match value {
        Expr::Lit(value) => Some(&value.lit),
        _ => None,
    }
}

/// As a number, `1.10` would become `1.1`.
pub(crate) fn as_typed(value: &Expr) -> TokenStream {
    match literal(value) {
        Some(Lit::Float(number)) => number.base10_digits().to_token_stream(),
        _ => value.to_token_stream(),
    }
}

/// The last segment of the attribute's path.
pub(crate) fn name(attribute: &Attribute) -> String {
    let last = attribute.path().segments.last();
    last.map(|last| last.ident.to_string()).unwrap_or_default()
}
