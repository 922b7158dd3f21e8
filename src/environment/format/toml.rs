//! TOML, with each value kept as text.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::nested::{Flattener, Step, too_deep};
use super::{Document, Flaw};
use crate::support::MAX_DEPTH;

pub(super) fn parse(text: &str) -> Result<Vec<Document>, Flaw> {
    let file = File {
        text,
        line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
    };
    if let Some(offset) = hopelessly_deep(text) {
        return Err(too_deep(file.line(offset)));
    }
    let table = DeTable::parse(text).map_err(|error| {
        let line = file.line(error.span().map_or(0, |span| span.start));
        // Its `Display` would quote the line.
        Flaw::at(line, format!("malformed TOML: {}", error.message()))
    })?;
    let mut flat = Flattener::default();
    file.table(table.get_ref(), &mut flat)?;
    let mut document = flat.finish_document();
    // The crate sorts a table's keys; maps should keep the file's order.
    document.sort_by_key(|entry| entry.line);
    Ok(vec![document])
}

/// Where brackets and dots together nest well past the limit. The crate bounds each of the two
/// but not their product, which overflows the stack. The exact check comes after parsing.
fn hopelessly_deep(text: &str) -> Option<usize> {
    let text = text.as_bytes();
    // The depth just inside each open bracket.
    let mut open = Vec::new();
    let (mut depth, mut at) = (0, 0);
    while let Some(&byte) = text.get(at) {
        match byte {
            b'"' | b'\'' => at += string_length(&text[at..]) - 1,
            b'#' => at += text[at + 1..].iter().take_while(|&&b| b != b'\n').count(),
            b'.' => depth += 1,
            b'[' | b'{' => {
                depth += 1;
                open.push(depth);
            }
            b']' | b'}' => depth = open.pop().map_or(0, |inside| inside - 1),
            b',' | b'\n' => depth = open.last().copied().unwrap_or(0),
            _ => {}
        }
        // A float's dot and a header's brackets are no levels.
        if depth > MAX_DEPTH + 2 {
            return Some(at);
        }
        at += 1;
    }
    None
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

struct File<'t> {
    text: &'t str,
    line_ends: Vec<usize>,
}

impl File<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    fn table(&self, table: &DeTable<'_>, flat: &mut Flattener) -> Result<(), Flaw> {
        let mut pairs = table.iter();
        pairs.try_for_each(|(name, value)| self.value(Step::Name(name.get_ref()), value, flat))
    }

    fn value(
        &self,
        step: Step<'_>,
        value: &Spanned<DeValue<'_>>,
        flat: &mut Flattener,
    ) -> Result<(), Flaw> {
        let line = self.line(value.span().start);
        flat.descend(step, line, |flat| match value.get_ref() {
            DeValue::Table(table) if !table.is_empty() => self.table(table, flat),
            DeValue::Array(items) if !items.is_empty() => {
                let mut items = items.iter().enumerate();
                items.try_for_each(|(index, item)| self.value(Step::Index(index), item, flat))
            }
            DeValue::Table(_) | DeValue::Array(_) => flat.leaf("", line),
            DeValue::String(text) => flat.leaf(text, line),
            DeValue::Float(number) => flat.leaf(number.as_str(), line),
            // Conversion knows neither `1_000` nor `0o17`, but it does know `0xFF`.
            DeValue::Integer(number) => match u128::from_str_radix(number.as_str(), number.radix())
            {
                Ok(value) if matches!(number.radix(), 2 | 8) => flat.leaf(&value.to_string(), line),
                _ => flat.leaf(&number.to_string(), line),
            },
            DeValue::Boolean(_) | DeValue::Datetime(_) => flat.leaf(&self.text[value.span()], line),
        })
    }
}
