//! The names that a field may have, if a key is to set it.

use crate::environment::key::Style;
use crate::environment::source::Found;

/// How many parts of a variable's name may make up the name of one field.
const MOST_WORDS: usize = 8;

/// The ways in which the key of `found` may begin: `POOL` and `POOL_SIZE` for `POOL_SIZE`.
pub(super) fn beginnings(found: Found<'_>) -> Vec<String> {
    let parts = if found.source.style == Style::Variable {
        MOST_WORDS
    } else {
        1
    };
    let elements: Vec<_> = found
        .source
        .style
        .elements(found.rest)
        .take(parts)
        .collect();
    let mut names: Vec<_> = (1..=elements.len())
        .map(|n| elements[..n].join("_"))
        .collect();
    names.extend(found.marked_name().map(|(name, _)| name.to_owned()));
    names
}

/// `name` as it is, and in each case that serde's `rename_all` knows.
pub(super) fn spellings(name: &str) -> Vec<String> {
    let words = words(name);
    let capitalized = |word: &String| {
        let mut letters = word.chars();
        letters
            .next()
            .into_iter()
            .flat_map(char::to_uppercase)
            .chain(letters)
            .collect::<String>()
    };
    let (snake, kebab) = (words.join("_"), words.join("-"));
    let tail: String = words.iter().skip(1).map(capitalized).collect();
    let first = words.first().cloned().unwrap_or_default();
    let cases = [
        name.to_owned(),
        snake.clone(),
        kebab.clone(),
        first.clone() + &tail,
        capitalized(&first) + &tail,
        words.concat(),
        snake.to_uppercase(),
        kebab.to_uppercase(),
    ];
    let mut distinct = Vec::new();
    for case in cases {
        if !distinct.contains(&case) {
            distinct.push(case);
        }
    }
    distinct
}

fn words(name: &str) -> Vec<String> {
    let mut separated = String::new();
    let mut is_after_lowercase = false;
    for letter in name.chars() {
        if is_after_lowercase && letter.is_uppercase() {
            separated.push('_');
        }
        is_after_lowercase = letter.is_lowercase() || letter.is_ascii_digit() && is_after_lowercase;
        separated.extend(letter.to_lowercase());
    }
    separated.split(['_', '-']).map(str::to_owned).collect()
}
