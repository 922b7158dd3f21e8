use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) fn panic_of<T>(work: impl FnOnce() -> T) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work))
        .err()
        .expect("it panics");
    *payload.downcast().unwrap()
}

/// Compares texts, with each `tests/explanations/shop.rs:12` as `shop.rs:N` and without colour.
/// `expected` starts on its second line, so that it can be written flush left.
#[track_caller]
pub(crate) fn assert_text(actual: impl Display, expected: &str) {
    let actual = actual.to_string().replace("tests\\explanations\\", "");
    let actual = actual.replace("tests/explanations/", "");
    let actual = without_after(&actual, ".rs:", ".rs:N", |c| c.is_ascii_digit());
    let actual = without_after(&actual, "\u{1b}[", "\0", |c| c != 'm').replace("\0m", "");
    pretty_assertions::assert_eq!(actual.trim_end(), expected.trim_start_matches('\n'));
}

fn without_after(text: &str, marker: &str, instead: &str, skip: fn(char) -> bool) -> String {
    let pieces = text.split(marker).enumerate();
    let pieces = pieces.map(|(n, piece)| {
        if n == 0 {
            piece
        } else {
            piece.trim_start_matches(skip)
        }
    });
    pieces.collect::<Vec<_>>().join(instead)
}
