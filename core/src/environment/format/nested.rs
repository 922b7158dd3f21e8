//! What YAML and TOML share: trees become dotted keys, within limits.

use super::{Document, Entry, Flaw};
use crate::limits::{MAX_DEPTH, MAX_EXPANDED_BYTES};

/// The parsers need hundreds of bytes for a value that takes two in the file.
pub(super) const MAX_VALUES: usize = 1_000_000;

/// Collects the leaves of one file's trees.
#[derive(Default)]
pub(super) struct Flattener {
    key: String,
    depth: usize,
    bytes: usize,
    entries: Document,
}

pub(super) enum Step<'n> {
    Name(&'n str),
    Index(usize),
}

impl Flattener {
    /// Runs `visit` one level further down.
    pub(super) fn descend(
        &mut self,
        step: Step<'_>,
        line: usize,
        visit: impl FnOnce(&mut Self) -> Result<(), Flaw>,
    ) -> Result<(), Flaw> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(line));
        }
        let parent = self.key.len();
        match step {
            Step::Name(name) if parent == 0 || name.starts_with('[') => self.key.push_str(name),
            Step::Name(name) => self.key.extend([".", name]),
            Step::Index(index) => self.key.push_str(&format!("[{index}]")),
        }
        self.depth += 1;
        visit(self)?;
        self.depth -= 1;
        self.key.truncate(parent);
        Ok(())
    }

    pub(super) fn leaf(&mut self, text: &str, line: usize) -> Result<(), Flaw> {
        // A long key or an alias is written once and repeated for each value below it.
        self.bytes += self.key.len() + text.len();
        if self.bytes > MAX_EXPANDED_BYTES {
            let message = "the keys and values expand past the limit of 128 MiB";
            return Err(Flaw::at(line, message).past_a_limit());
        }
        if self.depth > 0 {
            self.entries
                .push(Entry::new(self.key.clone(), text.to_owned(), line));
        }
        Ok(())
    }

    pub(super) fn finish_document(&mut self) -> Document {
        std::mem::take(&mut self.entries)
    }
}

pub(super) fn too_deep(line: usize) -> Flaw {
    Flaw::at(
        line,
        format!("values nest past the limit of {MAX_DEPTH} levels"),
    )
    .past_a_limit()
}

pub(super) fn too_many(line: usize) -> Flaw {
    Flaw::at(line, "the file expands past the limit of 1,000,000 values").past_a_limit()
}
