//! TOML, with each value kept as text.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::nested::{Flattener, Step, too_deep};
use super::{Document, Flaw};

pub(super) fn parse(text: &str) -> Result<Vec<Document>, Flaw> {
    let file = File {
        text,
        line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
    };
    let table = DeTable::parse(text).map_err(|error| {
        let line = file.line(error.span().map_or(0, |span| span.start));
        // The crate's own limit lies a little above ours. Its `Display` would quote the line.
        match error.message() {
            message if message.contains("recurs") => too_deep(line),
            message => Flaw::at(line, format!("malformed TOML: {message}")),
        }
    })?;
    let mut flat = Flattener::default();
    file.table(table.get_ref(), &mut flat)?;
    let mut document = flat.finish_document();
    // The crate sorts a table's keys; maps should keep the file's order.
    document.sort_by_key(|entry| entry.line);
    Ok(vec![document])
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
