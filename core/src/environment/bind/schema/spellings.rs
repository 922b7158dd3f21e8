//! The names that a field may have, if a key is to set it.

use std::iter::successors;

use crate::environment::cursor::Cursor;
use crate::environment::key::Style;

/// The ways in which `key` may begin: `POOL` and `POOL_SIZE` for the variable `POOL_SIZE`.
pub(super) fn beginnings(key: Cursor<'_>) -> impl Iterator<Item = &str> {
    const MOST_WORDS: usize = 8;
    let written = key.rest.unwrap_or_default();
    let first = key.step();
    let longer = successors(first.and_then(|(_, after)| after.step()), |(_, it)| {
        it.step()
    });
    let longer = longer.map(move |(_, after)| {
        let end = written.len() - after.rest.map_or(0, str::len);
        written[..end].trim_matches(['.', '_'])
    });
    let count = usize::from(key.source.style == Style::Variable) * (MOST_WORDS - 1);
    let first = first.map(|(element, _)| element);
    let by_elements = first.into_iter().chain(longer.take(count));
    by_elements.chain(key.compound_name())
}

/// `name` as it is, and in each case that serde's `rename_all` knows.
pub(super) fn spellings(name: &str) -> Vec<String> {
    let words = words(name);
    let capitalized = |word: &String| {
        let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
        first.to_uppercase() + rest
    };
    let (snake, kebab) = (words.join("_"), words.join("-"));
    let tail: String = words.iter().skip(1).map(capitalized).collect();
    let first = words.first().cloned().unwrap_or_default();
    let (pascal, camel) = (capitalized(&first) + &tail, first + &tail);
    let capitals = [snake.to_uppercase(), kebab.to_uppercase()];
    let mut cases = vec![name.to_owned(), snake, kebab, camel, pascal, words.concat()];
    cases.extend(capitals);
    cases.dedup();
    cases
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
