//! All that depends on the code that serial_test generates. `tests/scope/assumptions.rs` checks
//! each point.
//!
//! Its macros have expanded by now, wherever they were written. The keys move from their output to
//! the scope, which takes them in a safe order and holds them while the context starts and closes.
//! The assumptions are:
//!
//! 1. A lock is a call `serial_test::local_serial_core(vec!["key"], None, body)`. Its name starts
//!    with `fs` for a file lock, and may have `parallel`, `async` and `with_return` in it.
//! 2. The default key is `""`.
//! 3. The sync function of each lock exists, takes a `fn()`, and locks nothing for no keys.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::paths;
use crate::syntax::local;

/// What the name of one of serial_test's functions says.
struct Call {
    is_file: bool,
    is_serial: bool,
}

/// Takes the keys out of `body`, and gives a `Lock` expression for each call, outermost first.
pub(super) fn take_locks(body: &mut TokenStream) -> Vec<TokenStream> {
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
    let Call { is_file, is_serial } = classify(function)?;
    let arguments: Vec<_> = arguments.stream().into_iter().collect();
    let [vec, bang, TokenTree::Group(keys), comma, rest @ ..] = &arguments[..] else {
        return None;
    };
    let (file, rest) = rest.split_at(rest.iter().position(|token| is_punct(token, ','))?);

    // The user's own path to the crate, whose version may not be ours.
    let krate = path_at_end(before);
    let (scope, work, names) = (paths::scope(), local("work"), keys.stream());
    let hold = |mode: &str| {
        let function = format_ident!("{}_{mode}_core", if is_file { "fs" } else { "local" });
        quote!(|#work| #(#krate)* #function(::std::vec![#names], #(#file)*, #work))
    };
    let hold_serially = hold("serial");
    let hold = hold(if is_serial { "serial" } else { "parallel" });
    locks.push(quote! {
        #scope::Lock {
            keys: &[#names],
            file: #(#file)*,
            is_file: #is_file,
            is_serial: #is_serial,
            hold: #hold,
            hold_serially: #hold_serially,
        }
    });

    // The functions for file locks refuse an empty list.
    let local = function.to_string().replacen("fs_", "local_", 1);
    *function = Ident::new(&local, function.span());
    let no_keys = refilled(keys, TokenStream::new());
    Some(quote!(#vec #bang #no_keys #comma ::core::option::Option::None #(#rest)*))
}

fn classify(function: &Ident) -> Option<Call> {
    let name = function.to_string();
    let name = name.trim_end_matches("_with_return");
    let (place, mode) = name.strip_suffix("_core")?.split_once('_')?;
    let mode = mode.trim_start_matches("async_");
    let is_known = matches!(place, "local" | "fs") && matches!(mode, "serial" | "parallel");
    is_known.then_some(Call {
        is_file: place == "fs",
        is_serial: mode == "serial",
    })
}

fn path_at_end(tokens: &[TokenTree]) -> &[TokenTree] {
    let in_path = |token: &TokenTree| matches!(token, TokenTree::Ident(_)) || is_punct(token, ':');
    let start = tokens.iter().rposition(|token| !in_path(token));
    &tokens[start.map_or(0, |outside| outside + 1)..]
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}
