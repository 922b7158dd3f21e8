//! `.env` files: `NAME=value`, with `export`, quotes and comments.

use super::{Document, Entry, Flaw};
use crate::environment::source::Value;

const BLANKS: [char; 2] = [' ', '\t'];

pub(super) fn parse(mut text: &str) -> Result<Vec<Document>, Flaw> {
    let mut entries = Document::new();
    let mut line = 1;
    while !text.is_empty() {
        let (first, mut rest) = split_line(text);
        let content = first.trim_matches(BLANKS);
        if !content.is_empty() && !content.starts_with('#') {
            let Some((name, _)) = first.split_once('=') else {
                return Err(Flaw::at(line, "expected NAME=value"));
            };
            let key = checked_name(name, line)?.to_owned();
            let value;
            (value, rest) = read_value(&text[name.len() + 1..], line)?;
            entries.push(Entry { key, value, line });
        }
        line += text[..text.len() - rest.len()].matches('\n').count();
        text = rest;
    }
    Ok(vec![entries])
}

fn split_line(text: &str) -> (&str, &str) {
    text.split_once('\n').unwrap_or((text, ""))
}

fn checked_name(written: &str, line: usize) -> Result<&str, Flaw> {
    let name = written.trim_matches(BLANKS);
    let exported = name
        .strip_prefix("export")
        .filter(|rest| rest.starts_with(BLANKS));
    let name = exported.map_or(name, |rest| rest.trim_start_matches(BLANKS));
    let is_allowed = |c: char| c.is_alphanumeric() || "_.-[]".contains(c);
    if name.is_empty() || !name.chars().all(is_allowed) {
        return Err(Flaw::at(
            line,
            "expected a name of letters, digits and `_` before the `=`",
        ));
    }
    Ok(name)
}

/// The value at the start of `text`, and the lines after it.
fn read_value(text: &str, line: usize) -> Result<(Value, &str), Flaw> {
    let start = text.trim_start_matches(BLANKS);
    let unclosed = || Flaw::at(line, "the quote is never closed");
    let (value, after) = if let Some(inside) = start.strip_prefix('\'') {
        let (literal, after) = inside.split_once('\'').ok_or_else(unclosed)?;
        (Value::Literal(literal.to_owned()), after)
    } else if let Some(inside) = start.strip_prefix('"') {
        let (unescaped, after) = double_quoted(inside).ok_or_else(unclosed)?;
        (template(&unescaped), after)
    } else {
        let (bare, rest) = split_line(text);
        let comment = [" #", "\t#"]
            .iter()
            .filter_map(|mark| bare.find(mark))
            .min();
        let bare = &bare[..comment.unwrap_or(bare.len())];
        return Ok((template(bare.trim_matches(BLANKS)), rest));
    };
    let (tail, rest) = split_line(after);
    match tail.trim_start_matches(BLANKS).chars().next() {
        None | Some('#') => Ok((value, rest)),
        Some(_) => Err(Flaw::at(
            line,
            "only a comment may follow the closing quote",
        )),
    }
}

fn double_quoted(text: &str) -> Option<(String, &str)> {
    let mut value = String::new();
    let mut rest = text.chars();
    loop {
        match rest.next()? {
            '"' => return Some((value, rest.as_str())),
            '\\' => match rest.next()? {
                'n' => value.push('\n'),
                'r' => value.push('\r'),
                't' => value.push('\t'),
                // `\${` keeps its backslash, which is how a placeholder is escaped.
                '$' if !rest.as_str().starts_with('{') => value.push('$'),
                quoted @ ('"' | '\\') => value.push(quoted),
                other => value.extend(['\\', other]),
            },
            other => value.push(other),
        }
    }
}

/// Reads the shell's `${NAME:-default}` as `${NAME:default}`.
fn template(text: &str) -> Value {
    let mut pieces = text.split("${");
    let mut value = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let default = piece.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        let is_escaped = value.ends_with('\\');
        value.push_str("${");
        if default.starts_with(":-") && !is_escaped {
            value.push_str(&piece.replacen(":-", ":", 1));
        } else {
            value.push_str(piece);
        }
    }
    Value::Template(value)
}
