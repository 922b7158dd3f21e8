//! The syntax that the attributes of beans and of tests have in common.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{AttrStyle, Attribute, Expr, Lit, MacroDelimiter, Meta, MetaList, Path};

/// Looks through the invisible group that `macro_rules!` puts around an expression.
pub(crate) fn ungrouped(mut value: &Expr) -> &Expr {
    while let Expr::Group(group) = value {
        value = &group.expr;
    }
    value
}

/// The literal that `value` is, also when it came through a `macro_rules!` variable.
pub(crate) fn literal(value: &Expr) -> Option<&Lit> {
    match ungrouped(value) {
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

/// `#[path(arguments)]`, without parsing the arguments.
pub(crate) fn attribute(path: Path, arguments: TokenStream) -> Attribute {
    Attribute {
        pound_token: Default::default(),
        style: AttrStyle::Outer,
        bracket_token: Default::default(),
        meta: Meta::List(MetaList {
            path,
            delimiter: MacroDelimiter::Paren(Default::default()),
            tokens: arguments,
        }),
    }
}

/// Whether `word` is among the tokens, at any depth.
pub(crate) fn has_word(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_word(group.stream(), word),
        TokenTree::Ident(found) => found == word,
        _ => false,
    })
}

/// Whether a macro has written this word, and not the user.
pub(crate) fn is_generated(word: &Ident) -> bool {
    word.span().source_text() != Some(word.to_string())
}

/// A variable of generated code. Hygiene hides it from the user's expressions, but only its prefix
/// keeps a constant, a unit struct or a glob import of the user's from taking its place.
pub(crate) fn local(name: &str) -> Ident {
    local_at(name, Span::mixed_site())
}

/// A [`local`] that errors point at.
pub(crate) fn local_at(name: &str, span: Span) -> Ident {
    Ident::new(&format!("__beanbed_{name}"), span)
}

/// Points at the user's tokens in errors, but is the macro's own for hygiene and lints.
pub(crate) fn generated_at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// `UnreadProperty` for `unread_property`.
pub(crate) fn upper_camel_case(snake: &str) -> String {
    let mut camel = String::new();
    for word in snake.split('_') {
        let mut letters = word.chars();
        if let Some(first) = letters.next() {
            camel.extend(first.to_uppercase());
        }
        camel.push_str(letters.as_str());
    }
    camel
}
