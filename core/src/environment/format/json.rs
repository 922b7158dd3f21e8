//! JSON, read in one pass.
//!
//! serde_json tells no value's line and respells numbers, and the YAML parser misreads surrogate
//! pairs and accepts much that is not JSON.

use std::borrow::Cow;
use std::collections::HashSet;

use super::error::ParseError;
use super::nested::{MAX_VALUES, document, scalar, too_deep, too_many, twice};
use crate::environment::tree::{Entry, ValueType};
use crate::limits::MAX_DEPTH;

const LAST_COMMA: &str = "malformed JSON: remove the last comma";

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, ParseError> {
    read(text, false)
}

/// JSON as editors' settings have it: with `//` and `/* */`, and a comma after the last item.
pub(super) fn parse_with_comments(text: &str) -> Result<Vec<Entry>, ParseError> {
    read(text, true)
}

fn read(text: &str, allows_comments: bool) -> Result<Vec<Entry>, ParseError> {
    let mut reader = JsonReader {
        allows_comments,
        rest: text,
        line: 1,
        values: 0,
        collections: 0,
    };
    if reader.peek() != Some(b'{') {
        return Err(reader.expected("an object, `{…}`, at the top level"));
    }
    let root = reader.value(0)?;
    match reader.peek() {
        None => Ok(vec![document(root)?]),
        Some(_) => Err(reader.expected("nothing after the last `}`")),
    }
}

struct JsonReader<'t> {
    allows_comments: bool,
    rest: &'t str,
    line: usize,
    values: usize,
    /// Lists and objects. They are counted apart from the values that they hold.
    collections: usize,
}

impl<'t> JsonReader<'t> {
    /// Skips white space and comments, and gives the byte after them.
    fn peek(&mut self) -> Option<u8> {
        loop {
            let length = match self.rest.as_bytes() {
                [b' ' | b'\t' | b'\n', ..] => 1,
                [b'/', b'/', ..] if self.allows_comments => {
                    self.rest.find('\n').unwrap_or(self.rest.len())
                }
                [b'/', b'*', ..] if self.allows_comments => match self.rest[2..].find("*/") {
                    Some(end) => end + 4,
                    None => return Some(b'/'),
                },
                rest => return rest.first().copied(),
            };
            let (skipped, rest) = self.rest.split_at(length);
            self.line += skipped.bytes().filter(|&byte| byte == b'\n').count();
            self.rest = rest;
        }
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn malformed(&self, problem: &str) -> ParseError {
        ParseError::at(self.line, format!("malformed JSON: {problem}"))
    }

    fn expected(&self, wanted: &str) -> ParseError {
        let why = match self.rest.chars().next() {
            None => ", but the file ends",
            Some('/' | '#') if self.allows_comments => "; a comment is `// …` or `/* … */`",
            Some('/' | '#') => "; JSON has no comments",
            Some('\'' | '‘' | '“' | '”' | '„') => "; only straight double quotes will do",
            Some(_) => "",
        };
        self.malformed(&format!("expected {wanted}{why}"))
    }

    fn value(&mut self, depth: usize) -> Result<Entry, ParseError> {
        let (first, line) = (self.peek(), self.line);
        let entry = match first {
            _ if depth > MAX_DEPTH => return Err(too_deep(line)),
            Some(b'{') => Entry::collection(ValueType::Table, self.members(depth + 1)?),
            Some(b'[') => Entry::collection(ValueType::List, self.items(depth + 1)?),
            Some(b'"') => scalar(&self.string()?, ValueType::Text),
            _ => self.word()?,
        };
        self.values += usize::from(entry.children().is_empty());
        if self.values > MAX_VALUES {
            return Err(too_many(line));
        }
        Ok(entry.at(line))
    }

    /// Passes an opening bracket, and tells whether anything comes before `close`.
    fn open(&mut self, close: u8) -> Result<bool, ParseError> {
        self.collections += 1;
        if self.collections > MAX_VALUES {
            return Err(too_many(self.line));
        }
        self.rest = &self.rest[1..];
        Ok(!self.eat(close))
    }

    /// Passes a comma or `close`, and tells whether it was the comma.
    fn goes_on(&mut self, close: u8) -> Result<bool, ParseError> {
        if self.eat(close) {
            return Ok(false);
        } else if !self.eat(b',') {
            return Err(self.expected(&format!("`,` or `{}`", char::from(close))));
        }
        let (line, is_last) = (self.line, self.eat(close));
        match is_last && !self.allows_comments {
            true => Err(ParseError::at(line, LAST_COMMA)),
            false => Ok(!is_last),
        }
    }

    fn members(&mut self, depth: usize) -> Result<Vec<Entry>, ParseError> {
        let (mut names, mut entries) = (HashSet::new(), Vec::new());
        let mut goes_on = self.open(b'}')?;
        while goes_on {
            if self.peek() != Some(b'"') {
                return Err(self.expected("a key in quotes"));
            }
            let name = self.string()?;
            if !names.insert(name.clone()) {
                return Err(twice(&name, self.line));
            } else if !self.eat(b':') {
                return Err(self.expected("`:` after the key"));
            }
            entries.push(self.value(depth)?.named(&name));
            goes_on = self.goes_on(b'}')?;
        }
        Ok(entries)
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Entry>, ParseError> {
        let (mut items, mut goes_on) = (Vec::new(), self.open(b']')?);
        while goes_on {
            items.push(self.value(depth)?);
            goes_on = self.goes_on(b']')?;
        }
        Ok(items)
    }

    fn word(&mut self) -> Result<Entry, ParseError> {
        let is_part = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        let rest = self.rest.trim_start_matches(is_part);
        let value = match &self.rest[..self.rest.len() - rest.len()] {
            "null" => scalar("", ValueType::Null),
            word @ ("true" | "false") => scalar(word, ValueType::Bool),
            word if is_number(word) => scalar(word, ValueType::Number),
            _ => return Err(self.expected("text in quotes, a number, true, false or null")),
        };
        self.rest = rest;
        Ok(value)
    }

    fn string(&mut self) -> Result<Cow<'t, str>, ParseError> {
        let mut text = Cow::Borrowed("");
        self.rest = &self.rest[1..];
        loop {
            let is_special = |byte: u8| matches!(byte, b'"' | b'\\' | ..b' ');
            let end = self.rest.bytes().position(is_special);
            let (plain, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
            text += plain;
            self.rest = rest.get(1..).unwrap_or_default();
            match rest.bytes().next() {
                Some(b'"') => return Ok(text),
                Some(b'\\') => text.to_mut().push(self.escape()?),
                None | Some(b'\n') => {
                    return Err(self.malformed("the quote is not closed on its line"));
                }
                Some(_) => return Err(self.malformed("escape a control character, as in `\\t`")),
            }
        }
    }

    /// The character that follows a backslash.
    fn escape(&mut self) -> Result<char, ParseError> {
        let character = match self.rest.bytes().next() {
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{C}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ => return self.unicode_escape(),
        };
        self.rest = &self.rest[1..];
        Ok(character)
    }

    fn unicode_escape(&mut self) -> Result<char, ParseError> {
        let Some(first) = self.code_unit("u") else {
            return Err(self.malformed("unknown escape; write `\\\\` for a backslash"));
        };
        let is_half = char::from_u32(first.into()).is_none();
        let second = is_half.then(|| self.code_unit("\\u")).flatten();
        let character = char::decode_utf16([first].into_iter().chain(second)).next();
        let half = || self.malformed("a `\\u` escape is half of a surrogate pair");
        character.and_then(Result::ok).ok_or_else(half)
    }

    fn code_unit(&mut self, mark: &str) -> Option<u16> {
        let (digits, rest) = self.rest.strip_prefix(mark)?.split_at_checked(4)?;
        self.rest = rest;
        let unit = u16::from_str_radix(digits, 16).ok();
        unit.filter(|_| !digits.starts_with('+'))
    }
}

fn is_number(word: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    [whole, fraction, exponent].into_iter().all(is_digits)
        && (whole == "0" || !whole.starts_with('0'))
}
