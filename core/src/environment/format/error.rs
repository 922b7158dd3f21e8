//! The error of every format.

use std::path::Path;

use crate::error::{Error, ErrorKind};
use crate::wording::plain;

/// What is wrong with a file. It never quotes a value, which may be a secret.
pub(super) struct ParseError {
    pub(super) kind: ErrorKind,
    pub(super) line: Option<usize>,
    pub(super) message: String,
}

impl ParseError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::File,
            line: None,
            message: message.into(),
        }
    }

    pub(super) fn at(line: usize, message: impl Into<String>) -> Self {
        let mut error = Self::new(message);
        error.line = Some(line);
        error
    }

    pub(super) fn past(line: impl Into<Option<usize>>, limit: &str) -> Self {
        let mut error = Self::new(limit);
        (error.kind, error.line) = (ErrorKind::Limit, line.into());
        error
    }

    pub(super) fn in_file(self, path: &Path) -> Error {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        let path = plain(&path.to_string_lossy());
        Error::new(self.kind, format!("{path}{line}: {}", self.message))
    }
}
