//! Takes over the locks of serial_test.
//!
//! Its macros have expanded by now, wherever they were written, into calls such as
//! `serial_test::local_serial_core(vec!["key"], None, || body)`. The keys move from there to the
//! scope, which takes them in a safe order and holds them while the context starts and closes.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::runtime::runtime;

/// Takes the keys out of `body`, and gives a `Lock` expression for each call, outermost first.
pub(super) fn extract(body: &mut TokenStream) -> Vec<TokenStream> {
    let mut locks = Vec::new();
    // The compiler prints tokens far faster than a macro can walk them.
    if body.to_string().contains("_core") {
        *body = without_keys(body.clone(), &mut locks);
    }
    locks
}

fn without_keys(body: TokenStream, locks: &mut Vec<TokenStream>) -> TokenStream {
    let mut tokens: Vec<TokenTree> = Vec::new();
    for token in body {
        let TokenTree::Group(group) = token else {
            tokens.push(token);
            continue;
        };
        let found = locks.len();
        let inside = take_keys(&mut tokens, &group, locks).unwrap_or_else(|| group.stream());
        let inside = without_keys(inside, locks);
        // A group that is built anew loses the spans of its two delimiters.
        let unchanged = locks.len() == found;
        tokens.push(
            if unchanged {
                group
            } else {
                refilled(&group, inside)
            }
            .into(),
        );
    }
    tokens.into_iter().collect()
}

fn refilled(group: &Group, inside: TokenStream) -> Group {
    let mut refilled = Group::new(group.delimiter(), inside);
    refilled.set_span(group.span());
    refilled
}

/// If `arguments` belong to a call of serial_test, makes it a call that locks nothing.
fn take_keys(
    before: &mut [TokenTree],
    arguments: &Group,
    locks: &mut Vec<TokenStream>,
) -> Option<TokenStream> {
    let (TokenTree::Ident(function), before) = before.split_last_mut()? else {
        return None;
    };
    if arguments.delimiter() != Delimiter::Parenthesis {
        return None;
    }
    let (place, mode) = classify(function)?;
    let arguments: Vec<_> = arguments.stream().into_iter().collect();
    let [vec, bang, TokenTree::Group(keys), comma, rest @ ..] = &arguments[..] else {
        return None;
    };
    let (file, rest) = rest.split_at(rest.iter().position(|token| is_punct(token, ','))?);

    // The user's own path to the crate, whose version may not be ours.
    let krate = path_at_end(before);
    let runtime = runtime();
    let written = format_ident!("{place}_{mode}_core");
    let serial = format_ident!("{place}_serial_core");
    let (names, is_serial) = (keys.stream(), mode == "serial");
    let is_file = place == "fs";
    locks.push(quote! {
        #runtime::Lock {
            keys: &[#names],
            file: #(#file)*,
            is_file: #is_file,
            is_serial: #is_serial,
            as_written: #(#krate)* #written,
            as_serial: #(#krate)* #serial,
        }
    });

    // The functions for file locks refuse an empty list.
    let local = function.to_string().replacen("fs_", "local_", 1);
    *function = Ident::new(&local, function.span());
    let no_keys = refilled(keys, TokenStream::new());
    Some(quote!(#vec #bang #no_keys #comma ::core::option::Option::None #(#rest)*))
}

/// `("local", "serial")` for `local_async_serial_core_with_return`.
fn classify(function: &Ident) -> Option<(String, String)> {
    let name = function.to_string();
    let name = name
        .trim_end_matches("_with_return")
        .strip_suffix("_core")?;
    let (place, mode) = name.split_once('_')?;
    let mode = mode.trim_start_matches("async_");
    let known = matches!(place, "local" | "fs") && matches!(mode, "serial" | "parallel");
    known.then(|| (place.to_owned(), mode.to_owned()))
}

fn path_at_end(tokens: &[TokenTree]) -> &[TokenTree] {
    let in_path = |token: &TokenTree| matches!(token, TokenTree::Ident(_)) || is_punct(token, ':');
    let start = tokens.iter().rposition(|token| !in_path(token));
    &tokens[start.map_or(0, |outside| outside + 1)..]
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}
