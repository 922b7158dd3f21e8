//! How large and how deep the input may be.

use crate::error::{Error, ErrorKind};

/// How deep anything that users write may nest.
pub(crate) const MAX_DEPTH: usize = 64;

/// The largest property file, and the largest value once its placeholders are expanded.
pub(crate) const MAX_BYTES: usize = 16 << 20;

/// How much text one expansion, of placeholders or of a nested file, may produce on the way.
pub(crate) const MAX_EXPANDED_BYTES: usize = 128 << 20;

pub(crate) fn too_deep(what: impl std::fmt::Display) -> Error {
    let message = format!("{what} past the limit of {MAX_DEPTH} levels");
    Error::new(ErrorKind::Limit, message)
}
