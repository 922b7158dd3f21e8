//! The pieces of the core's messages, so that a harness's have the same shape.

use crate::environment::Environment;
use crate::error::Error;
pub use crate::panics::{catch, panic_message};
pub use crate::plan::explain::with_sources;
use crate::wording::indented;
pub use crate::wording::{at_most, outline, plain, table};

/// `error` with one more line below it.
pub fn with_note(error: Error, note: &str) -> Error {
    error.followed_by(indented(note))
}

/// `text` without the secrets of `environment`.
pub fn scrub(environment: &Environment, text: &str) -> String {
    environment.scrub(text)
}
