//! Java's `.properties` format, with Spring Boot's `#---` between documents.

use super::error::ParseError;
use super::nested::too_deep;
use crate::environment::key::Style;
use crate::environment::tree::{Entry, Value};
use crate::limits::MAX_DEPTH;

const BLANKS: [char; 3] = [' ', '\t', '\u{C}'];

/// A document takes seven bytes in the file, and hundreds in memory.
const MAX_DOCUMENTS: usize = 500_000;

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, ParseError> {
    let mut documents: Vec<Vec<Entry>> = vec![Vec::new()];
    let mut lines = text.split('\n').zip(1..).peekable();
    let mut above = "";
    // A `#---` that counts as a comment because it touches one.
    let mut voided_separator = None;
    while let Some((line, number)) = lines.next() {
        let content = line.trim_start_matches(BLANKS);
        if matches!(line.trim_end_matches(BLANKS), "#---" | "!---") {
            let below = lines.peek().map_or("", |(line, _)| line);
            let is_comment = |other: &str| other.trim_start_matches(BLANKS).starts_with(&line[..1]);
            voided_separator = (is_comment(above) || is_comment(below)).then_some(number);
            if voided_separator.is_none() && documents.last().is_some_and(|d| !d.is_empty()) {
                documents.push(Vec::new());
            }
            if documents.len() > MAX_DOCUMENTS {
                let message = "the file is past the limit of 500,000 documents";
                return Err(ParseError::past(number, message));
            }
        } else if !content.is_empty() && !content.starts_with(['#', '!']) {
            let mut logical = content.to_owned();
            let mut last = content;
            while is_continued(last) {
                logical.pop();
                last = lines
                    .next()
                    .unwrap_or_default()
                    .0
                    .trim_start_matches(BLANKS);
                logical.push_str(last);
            }
            let (key, value) = split(&logical);
            let (key, value) = (unescape(key, number)?, unescape(value, number)?);
            // `peers[]=a,b` is Boot's other way to write `peers=a,b`.
            let key = key.strip_suffix("[]").map(str::to_owned).unwrap_or(key);
            if let Some(line) =
                voided_separator.filter(|_| key.starts_with("spring.config.activate"))
            {
                let message = "this separator touches a comment, so it would start no document \
                               and the `spring.config.activate` below would govern the keys \
                               above it; move the comment";
                return Err(ParseError::at(line, message));
            }
            if Style::Dotted.elements(&key).nth(MAX_DEPTH).is_some() {
                return Err(too_deep(number));
            }
            if let Some(document) = documents.last_mut().filter(|_| !key.is_empty()) {
                document.push(Entry::new(key, Value::Template(value, vec![])).at(number));
            }
        }
        above = line;
    }
    Ok(documents.into_iter().map(Entry::root).collect())
}

fn is_continued(line: &str) -> bool {
    (line.len() - line.trim_end_matches('\\').len()) % 2 == 1
}

fn split(line: &str) -> (&str, &str) {
    let mut escaped = false;
    let end = line.bytes().position(|byte| {
        let ends = !escaped && matches!(byte, b'=' | b':' | b' ' | b'\t' | 0xC);
        escaped = !escaped && byte == b'\\';
        ends
    });
    let (key, rest) = line.split_at(end.unwrap_or(line.len()));
    let rest = rest.trim_start_matches(BLANKS);
    let value = rest.strip_prefix(['=', ':']).unwrap_or(rest);
    (key, value.trim_start_matches(BLANKS))
}

fn unescape(mut text: &str, line: usize) -> Result<String, ParseError> {
    let mut plain = String::with_capacity(text.len());
    while let Some(at) = text.find('\\') {
        plain.push_str(&text[..at]);
        text = &text[at..];
        // Characters beyond U+FFFF are written as two escapes in a row.
        let mut units = Vec::new();
        while let Some(rest) = text.strip_prefix("\\u") {
            let digits = rest.get(..4).filter(|digits| !digits.starts_with('+'));
            let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
            let message = "`\\u` needs four hexadecimal digits; write `\\\\` for a backslash";
            units.push(unit.ok_or_else(|| ParseError::at(line, message))?);
            text = &rest[4..];
        }
        if units.is_empty() {
            let mut rest = text[1..].chars();
            plain.extend(rest.next().map(escaped_character));
            text = rest.as_str();
        } else {
            let half = |_| ParseError::at(line, "a `\\u` escape is half of a surrogate pair");
            plain.push_str(&String::from_utf16(&units).map_err(half)?);
        }
    }
    Ok(plain + text)
}

fn escaped_character(character: char) -> char {
    match character {
        't' => '\t',
        'n' => '\n',
        'r' => '\r',
        'f' => '\u{C}',
        other => other,
    }
}
