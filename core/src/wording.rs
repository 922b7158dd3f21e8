//! The pieces that all messages are made of.

use std::fmt::Display;

/// Users' text in quotes, on one line, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 200;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}… ({} bytes)", &text[..end], text.len()),
        None => format!("{text:?}"),
    }
}

/// A name that a user chose, with nothing in it that could break a line or drive a terminal.
pub fn plain(name: &str) -> String {
    let mut shown = String::with_capacity(name.len());
    for character in name.chars() {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// "a, b, c", ending in "and 7 more" if the list is long.
pub(crate) fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    list_of(&mut || Some(items.next()?.to_string()))
}

fn list_of(next: &mut dyn FnMut() -> Option<String>) -> String {
    let (mut shown, mut more) = (Vec::new(), 0);
    while let Some(item) = next() {
        match shown.len() {
            8 => more += 1,
            _ => shown.push(item),
        }
    }
    match more {
        0 => shown.join(", "),
        _ => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A line for each of the first `limit` items, and then "and 7 more beans".
pub fn at_most<T>(
    limit: usize,
    noun: &str,
    items: &[T],
    mut line: impl FnMut(&T) -> String,
) -> Vec<String> {
    first_lines(limit, noun, items.len(), &mut |at| line(&items[at]))
}

fn first_lines(
    limit: usize,
    noun: &str,
    count: usize,
    line: &mut dyn FnMut(usize) -> String,
) -> Vec<String> {
    let mut lines = Vec::from_iter((0..limit.min(count)).map(line));
    if count > limit {
        let rest = counted(count - limit, &format!("more {noun}"));
        lines.push(format!("and {rest}"));
    }
    lines
}

/// A line for each link of a chain, without the middle of a long one.
pub(crate) fn shortened<T>(chain: &[T], line: impl Fn(&T) -> String) -> Vec<String> {
    const AT_EACH_END: usize = 5;
    let middle = AT_EACH_END..chain.len().saturating_sub(AT_EACH_END);
    let mut lines = Vec::new();
    for (at, link) in chain.iter().enumerate() {
        if middle.len() <= 1 || !middle.contains(&at) {
            lines.push(line(link));
        } else if at == middle.start {
            lines.push(format!("({} more)", middle.len()));
        }
    }
    lines
}

/// Rows with their cells lined up.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len))
        .filter_map(width)
        .collect();
    let line = |row: &Vec<String>| {
        let padding = |cell: &String, width: usize| " ".repeat(width - cell.chars().count() + 2);
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(c, &w)| format!("{c}{}", padding(c, w)));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// "1 bean", "2 beans".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Moves every line of `text` one level to the right.
pub(crate) fn indented(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}

/// A heading with its details below it.
pub fn outline(mut text: String, details: impl IntoIterator<Item = String>) -> String {
    for detail in details {
        text.push('\n');
        text.push_str(&indented(&detail));
    }
    text
}

/// `Vec<dyn Mailer>` for `alloc::vec::Vec<dyn app::mail::Mailer>`.
pub(crate) fn short_type_name(full: &str) -> String {
    let mut short = String::new();
    let mut rest = full;
    while let Some((before, after)) = rest.split_once("::") {
        short.push_str(before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_'));
        short.truncate(short.trim_end_matches("{{closure}}").len());
        rest = after;
    }
    short + rest
}

/// The candidate that `wanted` is most likely a misspelling of.
pub(crate) fn nearest<T: AsRef<str>>(
    wanted: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    let mut best: Option<(usize, T)> = None;
    for candidate in candidates {
        let text = candidate.as_ref();
        if let Some(distance) = slips(wanted, text)
            && best
                .as_ref()
                .is_none_or(|it| (distance, text) < (it.0, it.1.as_ref()))
        {
            best = Some((distance, candidate));
        }
    }
    Some(best?.1)
}

/// How many slips of the finger turn `meant` into `typed`, if that is few.
fn slips(typed: &str, meant: &str) -> Option<usize> {
    let tolerance = (typed.len() / 4).clamp(1, 3);
    if typed.len() > 200 || meant == typed || meant.len().abs_diff(typed.len()) > tolerance {
        return None;
    }
    let distance = strsim::osa_distance(&typed.to_lowercase(), &meant.to_lowercase());
    (distance <= tolerance && distance < typed.len()).then_some(distance)
}

/// `; did you mean "prod"?`, or nothing.
pub(crate) fn suggestion<T: AsRef<str>>(
    wanted: &str,
    candidates: impl IntoIterator<Item = T>,
) -> String {
    nearest(wanted, candidates)
        .map(|near| format!("; did you mean {}?", quoted(near.as_ref())))
        .unwrap_or_default()
}
