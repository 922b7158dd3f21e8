//! TOML, with each value kept as text beside its type.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::ParseError;
use super::nested::{MAX_VALUES, document, scalar, too_deep, too_many};
use crate::environment::tree::{Entry, ValueType};
use crate::limits::MAX_DEPTH;
use crate::sort::sort_by_key;

/// The crate needs a kilobyte for a table, which a dotted key makes with two bytes.
const MAX_TABLES: usize = 500_000;

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, ParseError> {
    let file = File {
        text,
        line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
    };
    let lean = file.fit_for_the_parser()?;
    let table = DeTable::parse(&lean).map_err(|error| {
        let line = file.line(error.span().map_or(0, |span| span.start));
        // Its `Display` would quote the line.
        ParseError::at(line, format!("malformed TOML: {}", error.message()))
    })?;
    Ok(vec![document(file.table(table.get_ref()))?])
}

/// The length, with its quotes, of the string that `text` starts with.
fn string_length(text: &[u8]) -> usize {
    let quote = text[0];
    let is_multiline = text.starts_with(&[quote; 3]);
    let mut at = if is_multiline { 3 } else { 1 };
    while let Some(&byte) = text.get(at) {
        if is_multiline && text[at..].starts_with(&[quote; 3]) {
            return at + text[at..].iter().take_while(|&&b| b == quote).count();
        } else if !is_multiline && (byte == quote || byte == b'\n') {
            return at + 1;
        }
        at += if byte == b'\\' && quote == b'"' { 2 } else { 1 };
    }
    text.len()
}

/// The length of the comments and blank lines that `text` starts with.
fn gap_length(text: &[u8]) -> usize {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    let is_idle = |line: &&[u8]| matches!(line.trim_ascii_start(), [] | [b'#', ..]);
    lines.take_while(is_idle).map(<[u8]>::len).sum()
}

struct File<'t> {
    text: &'t str,
    line_ends: Vec<usize>,
}

impl File<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    /// Checks the limits that the crate must not be left to reach, and turns comments and blank
    /// lines into spaces: it keeps some 50 bytes for each of them, but only once for all spaces.
    fn fit_for_the_parser(&self) -> Result<String, ParseError> {
        let text = self.text.as_bytes();
        let mut lean = String::with_capacity(text.len());
        // Each open bracket, with the depth just inside it.
        let mut open = Vec::new();
        let (mut depth, mut values, mut at) = (0, 0, 0);
        let (mut tables, mut is_in_key) = (0, true);
        while let Some(&byte) = text.get(at) {
            let mut length = 1;
            match byte {
                b'"' | b'\'' => length = string_length(&text[at..]),
                b'#' | b'\n' => {
                    length = gap_length(&text[at..]);
                    depth = open.last().map_or(0, |&(_, inside)| inside);
                    is_in_key |= open.is_empty();
                    lean.push_str(&self.text[lean.len()..at]);
                    lean.push('\n');
                    lean.push_str(&" ".repeat(length - 1));
                }
                b'=' => {
                    values += 1;
                    is_in_key = false;
                }
                b'.' => {
                    tables += usize::from(is_in_key);
                    depth += 1;
                }
                b'[' | b'{' => {
                    values += usize::from(byte == b'[');
                    tables += usize::from(byte == b'{' || is_in_key && open.is_empty());
                    is_in_key |= byte == b'{';
                    depth += 1;
                    open.push((byte, depth));
                }
                b']' | b'}' => depth = open.pop().map_or(0, |(_, inside)| inside - 1),
                b',' => {
                    let (bracket, inside) = open.last().copied().unwrap_or((b'[', 0));
                    values += usize::from(bracket == b'[');
                    is_in_key = bracket == b'{';
                    depth = inside;
                }
                _ => {}
            }
            // The crate bounds brackets and dots but not their product, which overflows the stack.
            // A float's dot and a header's brackets are no levels: the exact check comes later.
            if depth > MAX_DEPTH + 2 {
                return Err(too_deep(self.line(at)));
            } else if values > MAX_VALUES {
                return Err(too_many(self.line(at)));
            } else if tables > MAX_TABLES {
                let message = "the file is past the limit of 500,000 tables, counting one for \
                               each dot in a key; put shared prefixes in [headers]";
                return Err(ParseError::past(self.line(at), message));
            }
            at += length;
        }
        lean.push_str(&self.text[lean.len()..]);
        Ok(lean)
    }

    fn table(&self, table: &DeTable<'_>) -> Entry {
        // The crate sorts a table's keys; maps should keep the file's order.
        let mut pairs = Vec::from_iter(table.iter());
        sort_by_key(&mut pairs, |(name, _)| name.span().start);
        let pairs = pairs.into_iter();
        let entries = pairs.map(|(name, value)| self.value(value).named(name.get_ref()));
        Entry::root(entries.collect())
    }

    fn value(&self, value: &Spanned<DeValue<'_>>) -> Entry {
        let entry = match value.get_ref() {
            DeValue::Table(table) => self.table(table),
            DeValue::Array(items) => {
                let items = items.iter().map(|item| self.value(item));
                Entry::collection(ValueType::List, items.collect())
            }
            DeValue::String(text) => scalar(text, ValueType::Text),
            DeValue::Float(number) => scalar(number.as_str(), ValueType::Number),
            // Conversion knows neither `1_000` nor `0b11`, but it does know `0xFF`.
            DeValue::Integer(it) => match u128::from_str_radix(it.as_str(), it.radix()) {
                Ok(n) if matches!(it.radix(), 2 | 8) => scalar(&n.to_string(), ValueType::Number),
                _ => scalar(&it.to_string(), ValueType::Number),
            },
            DeValue::Boolean(_) => scalar(&self.text[value.span()], ValueType::Bool),
            DeValue::Datetime(_) => scalar(&self.text[value.span()], ValueType::Text),
        };
        entry.at(self.line(value.span().start))
    }
}
