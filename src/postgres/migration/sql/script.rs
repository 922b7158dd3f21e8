//! The text of one file, and places in it.

use std::fmt::Display;
use std::fs;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use beanbed_core::BoxError;
use beanbed_core::extend::decode_file;

use super::statements::{Statement, after_blanks, lines, statements};
use crate::postgres::machine::package_root;

pub(super) struct Script {
    /// As the user would write it.
    pub(super) path: PathBuf,
    pub(super) text: String,
    /// False if the decoder had to guess, in which case it has taken the text for Western.
    pub(super) is_utf_8: bool,
}

impl Script {
    pub(super) fn read(path: &Path) -> Result<Self, BoxError> {
        let shown = path.display();
        let bytes = read_bytes(&package_root().join(path));
        let bytes = bytes.map_err(|error| format!("cannot read {shown}: {error}"))?;
        // The second is the tar format, whose first member has this name.
        if bytes.starts_with(b"PGDMP") || bytes.starts_with(b"toc.dat\0") {
            let step =
                format!(r#"["pg_restore", "--no-owner", "-d", "${{postgres.url}}", {path:?}]"#);
            let hint = format!("hint: restore it with `.command({step})`");
            return Err(format!("{shown} is an archive of pg_dump, and no SQL\n{hint}").into());
        }
        if bytes.starts_with(b"\x1f\x8b") {
            return Err(format!("{shown} is compressed\nhint: unpack it with gunzip").into());
        }
        Ok(Self {
            path: path.to_owned(),
            is_utf_8: str::from_utf8(&bytes).is_ok(),
            text: decode_file(bytes, path)?,
        })
    }

    /// For a side file, which need not exist.
    pub(super) fn text_if_any(path: &Path) -> Result<Option<String>, BoxError> {
        if !package_root().join(path).exists() {
            return Ok(None);
        }
        Ok(Some(Self::read(path)?.text))
    }

    pub(super) fn all(&self) -> Range<usize> {
        0..self.text.len()
    }

    /// Each line with its offset, and without its line end.
    pub(super) fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        lines(&self.text, 0)
    }

    /// The lines before the first statement.
    pub(super) fn header(&self) -> impl Iterator<Item = &str> {
        let header = &self.text[..after_blanks(&self.text, 0)];
        lines(header, 0).map(|(_, line)| line.trim())
    }

    pub(super) fn statements(&self, range: Range<usize>) -> impl Iterator<Item = Statement<'_>> {
        statements(&self.text[..range.end], range.start)
    }

    /// `text` after the file's path and the number of the line at `offset`.
    pub(super) fn at(&self, offset: usize, text: impl Display) -> String {
        let line = self
            .lines()
            .take_while(|(start, _)| *start <= offset)
            .count();
        format!("{}:{}: {text}", self.path.display(), line.max(1))
    }

    pub(super) fn error(&self, offset: usize, problem: impl Display) -> BoxError {
        self.at(offset, problem).into()
    }
}

fn read_bytes(location: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe could wait for ever.
    if !location.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    fs::read(location)
}
