//! Collects the identifiers that beanbed's macros can generate, from their source.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use proc_macro::{TokenStream, TokenTree};

const KEYWORDS: &str = "_ as async await const crate dyn else extern false fn for if impl let mod \
    move mut pub return self Self static struct super true type unsafe use";

/// Each word inside a `quote!`, and each string that is one word. Names that start with
/// `__beanbed` are beanbed's own.
pub(crate) fn generated() -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../macros/src");
    in_folder(&folder, &mut names);
    let is_word = |name: &str| {
        let is_letter = |it: char| it == '_' || it.is_ascii_alphabetic();
        name.starts_with(is_letter) && name.chars().all(|it| is_letter(it) || it.is_ascii_digit())
    };
    names.retain(|name| {
        is_word(name)
            && !name.to_lowercase().starts_with("__beanbed")
            && !KEYWORDS.split(' ').any(|keyword| keyword == name)
    });
    names
}

fn in_folder(folder: &Path, names: &mut BTreeSet<String>) {
    for entry in fs::read_dir(folder).expect("the source is there") {
        let path = entry.expect("the source is readable").path();
        if path.is_dir() {
            in_folder(&path, names);
        } else if path.extension().is_some_and(|it| it == "rs") {
            let source = fs::read_to_string(path).expect("the source is readable");
            in_tokens(source.parse().expect("it is Rust"), false, names);
        }
    }
}

fn in_tokens(tokens: TokenStream, is_quoted: bool, names: &mut BTreeSet<String>) {
    let mut before = [String::new(), String::new()];
    for token in tokens {
        let text = match token {
            TokenTree::Group(group) => {
                let quotes = before[0].contains("quote") && before[1] == "!";
                in_tokens(group.stream(), is_quoted || quotes, names);
                String::new()
            }
            TokenTree::Ident(word) if is_quoted && before[1] != "#" => {
                names.insert(word.to_string());
                word.to_string()
            }
            TokenTree::Literal(literal) => {
                names.insert(literal.to_string().trim_matches('"').to_owned());
                String::new()
            }
            other => other.to_string(),
        };
        before = [std::mem::take(&mut before[1]), text];
    }
}
