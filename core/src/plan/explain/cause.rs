//! Quotes users' errors without their secrets.

use crate::environment::Environment;
use crate::error::{BoxError, Error};
use crate::limits::MAX_DEPTH;

/// An error from users' code, with its sources and without secrets.
pub(crate) fn cause(environment: &Environment, error: &dyn std::error::Error) -> String {
    environment.scrub(&with_sources(error))
}

/// `error` and its sources, less those whose text it already repeats.
pub fn with_sources(error: &dyn std::error::Error) -> String {
    let mut text = error.to_string();
    for source in std::iter::successors(error.source(), |e| e.source()).take(8) {
        let source = source.to_string();
        if !text.contains(&source) {
            text = format!("{text}: {source}");
        }
    }
    text
}

/// `error` with users' own as its source, unless that would show a secret: `anyhow`, for one,
/// prints the whole chain.
pub(crate) fn caused_by(error: Error, environment: &Environment, source: BoxError) -> Error {
    let first: &dyn std::error::Error = &*source;
    let chain = std::iter::successors(Some(first), |e| e.source()).take(MAX_DEPTH);
    let text: String = chain.map(|link| format!("{link}\n")).collect();
    if environment.scrub(&text) == text {
        error.with_source(source)
    } else {
        error
    }
}
