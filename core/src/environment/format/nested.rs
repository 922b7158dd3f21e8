//! What YAML, TOML and JSON share: their trees have lines and limits.

use super::error::ParseError;
use crate::environment::entry::{Value, ValueType};
use crate::environment::tree::{Flattener, Step, TreeLimit};

/// The parsers need hundreds of bytes for a value that takes two in the file.
pub(super) const MAX_VALUES: usize = 1_000_000;

/// Runs `visit` one level further down.
pub(super) fn descend(
    flat: &mut Flattener,
    step: Step<'_>,
    line: usize,
    visit: impl FnOnce(&mut Flattener) -> Result<(), ParseError>,
) -> Result<(), ParseError> {
    flat.enter(step).map_err(|limit| past(limit, line))?;
    visit(flat)?;
    flat.leave();
    Ok(())
}

pub(super) fn leaf(
    flat: &mut Flattener,
    text: &str,
    value_type: ValueType,
    line: usize,
) -> Result<(), ParseError> {
    // A placeholder needs quotes, whatever it stands for.
    let value_type = match text.contains("${") {
        true => ValueType::Untyped,
        false => value_type,
    };
    flat.leaf(Value::Template(text.to_owned()), value_type, Some(line))
        .map_err(|limit| past(limit, line))
}

fn past(limit: TreeLimit, line: usize) -> ParseError {
    ParseError::at(line, limit.message()).past_a_limit()
}

#[cfg(any(feature = "toml", feature = "yaml"))]
pub(super) fn too_deep(line: usize) -> ParseError {
    past(TreeLimit::Depth, line)
}

pub(super) fn too_many(line: usize) -> ParseError {
    ParseError::at(line, "the file expands past the limit of 1,000,000 values").past_a_limit()
}
