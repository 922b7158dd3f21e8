//! Carries any tokens, with their spans, as a list of literals and `name(…)`.
//!
//! That is all that syn 1 can read in an attribute, and macros built on it, such as
//! `#[ntest::timeout]`, refuse a function that has any other.

use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::Lit;

const GROUPS: [(&str, Delimiter); 4] = [
    ("round", Delimiter::Parenthesis),
    ("curly", Delimiter::Brace),
    ("square", Delimiter::Bracket),
    ("invisible", Delimiter::None),
];

/// Wraps a literal, since a bare one stands for a word or for punctuation.
const LITERAL: &str = "literal";

/// `name(inside),`
pub(super) fn list(name: &str, inside: TokenStream, span: Span) -> [TokenTree; 3] {
    let inside = Group::new(Delimiter::Parenthesis, inside);
    [Ident::new(name, span).into(), inside.into(), comma()]
}

pub(super) fn comma() -> TokenTree {
    Punct::new(',', Spacing::Alone).into()
}

pub(super) fn encode(tokens: TokenStream) -> TokenStream {
    let mut encoded = Vec::new();
    for token in tokens {
        let span = token.span();
        let mut literal = match token {
            TokenTree::Ident(word) => Literal::string(&word.to_string()),
            TokenTree::Punct(punct) => match punct.spacing() {
                Spacing::Alone => Literal::character(punct.as_char()),
                Spacing::Joint => Literal::byte_character(punct.as_char() as u8),
            },
            TokenTree::Literal(_) => {
                encoded.extend(list(LITERAL, token.into(), span));
                continue;
            }
            TokenTree::Group(group) => {
                let name = GROUPS.iter().find(|it| it.1 == group.delimiter());
                let name = name.expect("there are four delimiters").0;
                encoded.extend(list(name, encode(group.stream()), span));
                continue;
            }
        };
        literal.set_span(span);
        encoded.extend([literal.into(), comma()]);
    }
    encoded.into_iter().collect()
}

pub(super) fn decode(encoded: TokenStream) -> TokenStream {
    let (mut tokens, mut encoded) = (Vec::new(), encoded.into_iter());
    while let Some(next) = encoded.next() {
        let span = next.span();
        let mut token: TokenTree = match next {
            TokenTree::Literal(literal) => match Lit::new(literal) {
                Lit::Str(word) => ident(&word.value(), span).into(),
                Lit::Char(punct) => Punct::new(punct.value(), Spacing::Alone).into(),
                Lit::Byte(punct) => Punct::new(punct.value().into(), Spacing::Joint).into(),
                _ => continue,
            },
            TokenTree::Ident(name) => {
                let Some(TokenTree::Group(inside)) = encoded.next() else {
                    continue;
                };
                let name = name.to_string();
                let Some(&(_, delimiter)) = GROUPS.iter().find(|it| it.0 == name) else {
                    tokens.extend(inside.stream());
                    continue;
                };
                Group::new(delimiter, decode(inside.stream())).into()
            }
            _ => continue,
        };
        token.set_span(span);
        tokens.push(token);
    }
    tokens.into_iter().collect()
}

fn ident(word: &str, span: Span) -> Ident {
    match word.strip_prefix("r#") {
        Some(raw) => Ident::new_raw(raw, span),
        None => Ident::new(word, span),
    }
}
