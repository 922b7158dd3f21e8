//! `.env` files: `NAME=value`, with `export`, quotes and comments.

use std::collections::HashSet;

use super::error::ParseError;
use crate::environment::tree::{Entry, Value};

const BLANKS: [char; 2] = [' ', '\t'];

pub(super) fn parse(mut text: &str) -> Result<Vec<Entry>, ParseError> {
    let mut entries = Vec::new();
    let mut names = HashSet::new();
    let mut line = 1;
    while !text.is_empty() {
        let (first, mut rest) = split_line(text);
        let content = first.trim_matches(BLANKS);
        if !content.is_empty() && !content.starts_with('#') {
            let Some((name, _)) = first.split_once('=') else {
                return Err(ParseError::at(line, "expected NAME=value"));
            };
            let key = checked_name(name, line)?;
            let value;
            (value, rest) = read_value(&text[name.len() + 1..], line, &names)?;
            entries.push(Entry::new(key.to_owned(), value).at(line));
            names.insert(key);
        }
        line += text[..text.len() - rest.len()].matches('\n').count();
        text = rest;
    }
    Ok(vec![Entry::root(entries)])
}

fn split_line(text: &str) -> (&str, &str) {
    text.split_once('\n').unwrap_or((text, ""))
}

fn checked_name(written: &str, line: usize) -> Result<&str, ParseError> {
    let name = written.trim_matches(BLANKS);
    let exported = name
        .strip_prefix("export ")
        .or(name.strip_prefix("export\t"));
    let name = exported.map_or(name, |rest| rest.trim_start_matches(BLANKS));
    let is_allowed = |c: char| c.is_alphanumeric() || "_.-[]".contains(c);
    if name.is_empty() || !name.chars().all(is_allowed) {
        let message = "expected a name of letters, digits and `_` before the `=`";
        return Err(ParseError::at(line, message));
    }
    Ok(name)
}

/// The value at the start of `text`, and the lines after it. `names` are set above it.
fn read_value<'t>(
    text: &'t str,
    line: usize,
    names: &HashSet<&str>,
) -> Result<(Value, &'t str), ParseError> {
    let start = text.trim_start_matches(BLANKS);
    let unclosed = || ParseError::at(line, "the quote is never closed");
    let (value, after) = if let Some(inside) = start.strip_prefix(['\'', '`']) {
        let (literal, after) = inside.split_once(&start[..1]).ok_or_else(unclosed)?;
        (Value::Literal(literal.to_owned()), after)
    } else if let Some(inside) = start.strip_prefix('"') {
        let end = closing_quote(inside).ok_or_else(unclosed)?;
        (template(&inside[..end], true, names), &inside[end + 1..])
    } else {
        let (bare, rest) = split_line(text);
        let before = |mark| bare.find(mark).unwrap_or(bare.len());
        let bare = &bare[..before(" #").min(before("\t#"))];
        return Ok((template(bare.trim_matches(BLANKS), false, names), rest));
    };
    let (tail, rest) = split_line(after);
    match tail.trim_start_matches(BLANKS).chars().next() {
        None | Some('#') => Ok((value, rest)),
        Some(_) => Err(ParseError::at(
            line,
            "only a comment may follow the closing quote",
        )),
    }
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    text.bytes().position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    })
}

/// The name that `text` starts with, and the rest.
fn split_name(text: &str) -> (&str, &str) {
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    text.split_at(text.len() - rest.len())
}

/// Undoes the escapes, and writes the shell's `$NAME` and `${NAME:-default}` as placeholders.
fn template(mut text: &str, is_quoted: bool, names: &HashSet<&str>) -> Value {
    let mut value = String::with_capacity(text.len());
    let mut backslashes = Vec::new();
    let is_known = |text: &str| names.contains(split_name(text).0);
    while let Some(at) = text.find(['\\', '$']) {
        value.push_str(&text[..at]);
        text = &text[at..];
        let (meaning, length) = match text.as_bytes() {
            // It keeps its backslash, which is how a placeholder is escaped.
            [b'\\', b'$', b'{', ..] => ("\\${", 3),
            [b'\\', b'$', ..] if is_quoted || is_known(&text[2..]) => ("$", 2),
            [b'\\', b'n', ..] if is_quoted => ("\n", 2),
            [b'\\', b'r', ..] if is_quoted => ("\r", 2),
            [b'\\', b't', ..] if is_quoted => ("\t", 2),
            [b'\\', b'"', ..] if is_quoted => ("\"", 2),
            [b'\\', b'\\', rest @ ..] => {
                value.push_str(if is_quoted { "\\" } else { "\\\\" });
                if rest.starts_with(b"$") {
                    backslashes.push(value.len() - 1);
                }
                ("", 2)
            }
            [b'$', b'{', ..] => {
                let (name, rest) = split_name(&text[2..]);
                value.extend(["${", name]);
                match rest.starts_with(":-") {
                    true => (":", name.len() + 4),
                    false => ("", name.len() + 2),
                }
            }
            [b'$', ..] if is_known(&text[1..]) => {
                let (name, _) = split_name(&text[1..]);
                value.extend(["${", name]);
                ("}", name.len() + 1)
            }
            _ => (&text[..1], 1),
        };
        value.push_str(meaning);
        text = &text[length..];
    }
    value.push_str(text);
    Value::Template(value, backslashes)
}
