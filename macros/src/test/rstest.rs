//! All that depends on the code that rstest generates. `tests/scope/assumptions.rs` checks each point.
//!
//! It is read only if a test's first beanbed attribute stands below `#[rstest]`, or on a case. The
//! body that the user wrote is out of reach then. The assumptions are:
//!
//! 1. A fixture is resolved by the statement `let x = name::default();`, or by
//!    `let x = name::partial_1(…);` if it is given arguments.
//! 2. A `#[future]` parameter becomes `x: impl ::core::future::Future<…>`.
//! 3. A test without cases holds the user's function as an item. A case does not, and calls it.

use proc_macro2::{Group, TokenStream, TokenTree};

use super::fixtures::{self, Begin};
use crate::syntax::{has_word, is_generated};

/// `body` with `join` before the statements that resolve fixtures and `begin` after them, if it has
/// any. `begin` is left out where the runner is seen to be taken later.
pub(super) fn around_fixtures(
    body: &TokenStream,
    join: &dyn Fn() -> TokenStream,
    begin: &dyn Fn(Begin) -> TokenStream,
) -> Option<TokenStream> {
    // The compiler prints tokens far faster than a macro can walk them.
    let text = body.to_string();
    if !text.contains("default") && !text.contains("partial_") {
        return None;
    }
    let is_left_for_later = has_future_parameter(&text) || fixtures::calls_runner(body);
    insert(
        body.clone(),
        &|before, after| {
            let has_future = may_pass_a_future(before, after);
            let begin = (!is_left_for_later).then(|| begin(Begin::BesideFixtures { has_future }));
            quote::quote!(#begin)
        },
        join,
    )
}

fn has_future_parameter(text: &str) -> bool {
    text.contains("Future") && {
        let text: String = text.split_whitespace().collect();
        text.contains(":impl::core::future::Future<")
    }
}

/// An async fixture has not run yet when it is resolved, and may still take the runner. A case does
/// not show the types of its parameters, so there any async test may have one.
fn may_pass_a_future(fixtures: &[TokenTree], call: &[TokenTree]) -> bool {
    let is_word = |token: &TokenTree, word| matches!(token, TokenTree::Ident(it) if it == word);
    match fixtures.iter().any(|token| is_word(token, "fn")) {
        true => has_word(fixtures.iter().cloned().collect(), "Future"),
        false => call.last().is_some_and(|token| is_word(token, "await")),
    }
}

/// `between` is shown the tokens up to the last fixture, and those after it.
fn insert(
    body: TokenStream,
    between: &dyn Fn(&[TokenTree], &[TokenTree]) -> TokenStream,
    first: &dyn Fn() -> TokenStream,
) -> Option<TokenStream> {
    let mut tokens: Vec<_> = body.into_iter().collect();
    if let Some(last) = tokens.windows(6).rposition(resolves_a_fixture) {
        let (fixtures, call) = tokens.split_at(last + 6);
        let (first, between) = (first(), between(fixtures, call));
        return Some(quote::quote!(#first #(#fixtures)* #between #(#call)*));
    }
    let (at, group) = tokens.iter().enumerate().find_map(|(at, token)| {
        let TokenTree::Group(group) = token else {
            return None;
        };
        let mut filled = Group::new(group.delimiter(), insert(group.stream(), between, first)?);
        filled.set_span(group.span());
        Some((at, filled))
    })?;
    tokens[at] = group.into();
    Some(tokens.into_iter().collect())
}

fn resolves_a_fixture(tokens: &[TokenTree]) -> bool {
    use TokenTree::{Group, Ident, Punct};
    let [
        Ident(fixture),
        Punct(_),
        Punct(_),
        Ident(function),
        Group(_),
        Punct(end),
    ] = tokens
    else {
        return false;
    };
    let name = function.to_string();
    (name == "default" || name.starts_with("partial_"))
        && end.as_char() == ';'
        && !fixture.to_string().starts_with(char::is_uppercase)
        && is_generated(function)
}
