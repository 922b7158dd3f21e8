//! What YAML, TOML and JSON share: their trees have lines and limits.

use super::error::ParseError;
use crate::environment::tree::{Value, ValueType};
use crate::environment::tree_builder::{Segment, TreeBuilder, TreeLimit};

/// The parsers need hundreds of bytes for a value that takes two in the file.
pub(super) const MAX_VALUES: usize = 1_000_000;

/// Runs `visit` one level further down.
pub(super) fn descend(
    tree: &mut TreeBuilder,
    step: Segment<'_>,
    line: usize,
    visit: impl FnOnce(&mut TreeBuilder) -> Result<(), ParseError>,
) -> Result<(), ParseError> {
    tree.enter(step, Some(line))
        .map_err(|limit| past(limit, line))?;
    visit(tree)?;
    tree.leave();
    Ok(())
}

pub(super) fn leaf(
    tree: &mut TreeBuilder,
    text: &str,
    value_type: ValueType,
    line: usize,
) -> Result<(), ParseError> {
    // A placeholder needs quotes, whatever it stands for.
    let value_type = match text.contains("${") {
        true => ValueType::Untyped,
        false => value_type,
    };
    tree.set(Value::Template(text.to_owned()), value_type)
        .map_err(|limit| past(limit, line))
}

fn past(limit: TreeLimit, line: usize) -> ParseError {
    ParseError::at(line, limit.message()).past_a_limit()
}

pub(super) fn too_deep(line: usize) -> ParseError {
    past(TreeLimit::Depth, line)
}

pub(super) fn too_many(line: usize) -> ParseError {
    ParseError::at(line, "the file expands past the limit of 1,000,000 values").past_a_limit()
}
