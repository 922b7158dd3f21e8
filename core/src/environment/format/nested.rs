//! What YAML, TOML and JSON share: their trees have lines and limits.

use super::error::ParseError;
use crate::environment::secrets::shown;
use crate::environment::tree::{Entry, TOO_DEEP, Value, ValueType};

/// The parsers need hundreds of bytes for a value that takes two in the file.
pub(super) const MAX_VALUES: usize = 1_000_000;

pub(super) fn scalar(text: &str, mut value_type: ValueType) -> Entry {
    // A placeholder needs quotes, whatever it stands for.
    if text.contains("${") {
        value_type = ValueType::Untyped;
    }
    Entry::scalar(Value::Template(text.to_owned(), Vec::new()), value_type)
}

pub(super) fn document(table: Entry) -> Result<Entry, ParseError> {
    let past = |(limit, line): (_, Option<_>)| ParseError::past(line.unwrap_or(1), limit);
    table.into_root().map_err(past)
}

pub(super) fn too_deep(line: usize) -> ParseError {
    ParseError::past(line, TOO_DEEP)
}

pub(super) fn too_many(line: usize) -> ParseError {
    ParseError::past(line, "the file expands past the limit of 1,000,000 values")
}

pub(super) fn twice(key: &str, line: usize) -> ParseError {
    ParseError::at(line, format!("the key {} appears twice", shown(key, false)))
}
