//! JSON, read in one pass.
//!
//! serde_json tells no value's line and respells numbers, and the YAML parser misreads surrogate
//! pairs and accepts much that is not JSON.

use std::borrow::Cow;
use std::collections::HashSet;

use super::error::ParseError;
use super::nested::{MAX_VALUES, descend, leaf, too_many};
use crate::environment::secrets::shown;
use crate::environment::tree::{Entry, ValueType};
use crate::environment::tree_builder::{Segment, TreeBuilder};

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, ParseError> {
    document(text, false)
}

/// JSON as editors' settings have it: with `//` and `/* */`, and a comma after the last item.
pub(super) fn parse_with_comments(text: &str) -> Result<Vec<Entry>, ParseError> {
    document(text, true)
}

fn document(text: &str, allows_comments: bool) -> Result<Vec<Entry>, ParseError> {
    let mut reader = JsonReader {
        allows_comments,
        rest: text,
        line: 1,
        values: 0,
        collections: 0,
    };
    let mut tree = TreeBuilder::default();
    match reader.peek() {
        Some(b'{') => reader.value(&mut tree)?,
        _ => return Err(reader.expected("an object, `{…}`, at the top level")),
    }
    match reader.peek() {
        None => Ok(vec![tree.take_root()]),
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

    fn value(&mut self, tree: &mut TreeBuilder) -> Result<(), ParseError> {
        let (first, line) = (self.peek(), self.line);
        let (text, value_type) = match first {
            Some(b'{') if self.open(b'}')? => return self.members(tree),
            Some(b'[') if self.open(b']')? => return self.items(tree),
            Some(b'{') => ("".into(), ValueType::Table),
            Some(b'[') => ("".into(), ValueType::List),
            Some(b'"') => (self.string()?, ValueType::Text),
            _ => self.word().map(|(text, of_type)| (text.into(), of_type))?,
        };
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err(too_many(line));
        }
        leaf(tree, &text, value_type, line)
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
        let line = self.line;
        match self.eat(close) {
            true if self.allows_comments => Ok(false),
            true => Err(ParseError::at(
                line,
                "malformed JSON: remove the last comma",
            )),
            false => Ok(true),
        }
    }

    fn members(&mut self, tree: &mut TreeBuilder) -> Result<(), ParseError> {
        let mut names = HashSet::new();
        loop {
            if self.peek() != Some(b'"') {
                return Err(self.expected("a key in quotes"));
            }
            let name = self.string()?;
            if !names.insert(name.clone()) {
                let message = format!("the key {} appears twice", shown(&name, false));
                return Err(ParseError::at(self.line, message));
            } else if !self.eat(b':') {
                return Err(self.expected("`:` after the key"));
            }
            descend(tree, Segment::Name(&name), self.line, |tree| {
                self.value(tree)
            })?;
            if !self.goes_on(b'}')? {
                return Ok(());
            }
        }
    }

    fn items(&mut self, tree: &mut TreeBuilder) -> Result<(), ParseError> {
        let mut index = 0;
        loop {
            descend(tree, Segment::Index(index), self.line, |tree| {
                self.value(tree)
            })?;
            if !self.goes_on(b']')? {
                return Ok(());
            }
            index += 1;
        }
    }

    fn word(&mut self) -> Result<(&'t str, ValueType), ParseError> {
        let is_part = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        let rest = self.rest.trim_start_matches(is_part);
        let value = match &self.rest[..self.rest.len() - rest.len()] {
            "null" => ("", ValueType::Null),
            word @ ("true" | "false") => (word, ValueType::Bool),
            word if is_number(word) => (word, ValueType::Number),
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
        let unit = u16::from_str_radix(digits, 16)
            .ok()
            .filter(|_| !digits.starts_with('+'))?;
        self.rest = rest;
        Some(unit)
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
