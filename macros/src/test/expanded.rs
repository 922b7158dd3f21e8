//! For a test whose first beanbed attribute stands below a macro that has expanded already.
//!
//! The body that the user wrote is out of reach then, and only the macro's output is left to read.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};

/// `body` with `before` and `after` around the statements in which rstest resolves fixtures, if it
/// has any: `let x = name::default();` and `let x = name::partial_1(…);`. `after` is left out if
/// one of them has yet to run.
pub(super) fn around_fixtures(
    body: &TokenStream,
    before: &TokenStream,
    after: &TokenStream,
) -> Option<TokenStream> {
    // The compiler prints tokens far faster than a macro can walk them.
    let text = body.to_string();
    let may_have = text.contains("default") || text.contains("partial_");
    if !may_have {
        return None;
    }
    match passes_a_future(&text) {
        true => insert(body.clone(), before, &TokenStream::new()),
        false => insert(body.clone(), before, after),
    }
}

/// Whether rstest has rewritten a `#[future]` parameter. An async fixture has not run yet when it
/// is resolved, and may still take the runner.
fn passes_a_future(text: &str) -> bool {
    text.contains("Future") && {
        let text: String = text.split_whitespace().collect();
        text.contains(":impl::core::future::Future<")
    }
}

fn insert(body: TokenStream, before: &TokenStream, after: &TokenStream) -> Option<TokenStream> {
    let mut tokens: Vec<_> = body.into_iter().collect();
    if let Some(last) = tokens.windows(6).rposition(resolves_a_fixture) {
        let rest = tokens.split_off(last + 6);
        let all = before.clone().into_iter().chain(tokens);
        return Some(all.chain(after.clone()).chain(rest).collect());
    }
    let (at, group) = tokens.iter().enumerate().find_map(|(at, token)| {
        let TokenTree::Group(group) = token else {
            return None;
        };
        let mut filled = Group::new(group.delimiter(), insert(group.stream(), before, after)?);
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

/// Whether a macro has put the body in an `async` block, to run it.
pub(super) fn was_async(body: TokenStream) -> bool {
    body.into_iter().any(|token| match token {
        TokenTree::Group(group) if group.delimiter() != Delimiter::Brace => {
            was_async(group.stream())
        }
        TokenTree::Ident(word) => word == "async" && is_generated(&word),
        _ => false,
    })
}

fn is_generated(word: &Ident) -> bool {
    word.span().source_text() != Some(word.to_string())
}
