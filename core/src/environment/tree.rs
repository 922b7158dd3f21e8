//! Turns trees of values into entries, within limits.

use std::sync::Arc;

use super::entry::{Entry, Mark, Value, ValueType};
use super::key;
use crate::limits::{MAX_DEPTH, MAX_EXPANDED_BYTES};

/// Collects the leaves of trees: `enter` a name or an index, add a `leaf` or go on, and `leave`.
#[derive(Default)]
pub(super) struct Flattener {
    key: String,
    marks: Vec<Mark>,
    /// The lengths of `key` and `marks` before each level was entered.
    levels: Vec<(usize, usize)>,
    bytes: usize,
    entries: Vec<Entry>,
}

pub(super) enum Step<'n> {
    Name(&'n str),
    Index(usize),
}

/// The limit that a tree is past.
#[derive(Clone, Copy)]
pub(super) enum TreeLimit {
    Depth,
    Bytes,
}

impl TreeLimit {
    pub(super) fn message(self) -> String {
        match self {
            Self::Depth => format!("values nest past the limit of {MAX_DEPTH} levels"),
            Self::Bytes => "the keys and values expand past the limit of 128 MiB".to_owned(),
        }
    }
}

impl Flattener {
    pub(super) fn enter(&mut self, step: Step<'_>) -> Result<(), TreeLimit> {
        if self.levels.len() == MAX_DEPTH {
            return Err(TreeLimit::Depth);
        }
        self.levels.push((self.key.len(), self.marks.len()));
        match step {
            Step::Name(name) => self.push_name(name),
            Step::Index(index) => self.key.push_str(&format!("[{index}]")),
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        let (key, marks) = self.levels.pop().unwrap_or_default();
        self.key.truncate(key);
        self.marks.truncate(marks);
    }

    pub(super) fn is_at_root(&self) -> bool {
        self.levels.is_empty()
    }

    fn push_name(&mut self, name: &str) {
        // Without brackets, a name that is empty or all dots would vanish from the key.
        if name.bytes().all(|byte| byte == b'.') {
            return self.key.extend(["[", name, "]"]);
        }
        if !self.key.is_empty() && !name.starts_with('[') {
            self.key.push('.');
        }
        let start = self.key.len();
        self.key.push_str(name);
        // `hosts[0]` and `[a.b]` mean here what they mean in a `.properties` file.
        let stem = key::without_indices(name);
        let is_bracketed = stem.starts_with('[') && stem.ends_with(']');
        if key::is_index(stem) || stem.contains(['.', '[']) && !is_bracketed {
            self.marks.push(Mark::Name(start..start + stem.len()));
        }
    }

    /// Gives the value that was just entered a tag.
    #[cfg_attr(not(feature = "yaml"), allow(dead_code))]
    pub(super) fn tag(&mut self, tag: &Arc<str>) {
        self.marks.push(Mark::Tag(self.key.len(), Arc::clone(tag)));
    }

    /// Sets the key that was entered. The root has none, so its value is dropped.
    pub(super) fn leaf(
        &mut self,
        value: Value,
        value_type: ValueType,
        line: Option<usize>,
    ) -> Result<(), TreeLimit> {
        // A long key or an alias is written once and repeated for each value below it.
        self.bytes += self.key.len() + size_of_val(&self.marks[..]);
        self.bytes += value.raw().map_or(0, str::len);
        if self.bytes > MAX_EXPANDED_BYTES {
            return Err(TreeLimit::Bytes);
        }
        if !self.is_at_root() {
            self.entries.push(Entry {
                key: self.key.clone(),
                value,
                value_type,
                full_name: None,
                line,
                marks: self.marks[..].into(),
            });
        }
        Ok(())
    }

    /// The entries since the last call.
    pub(super) fn take_entries(&mut self) -> Vec<Entry> {
        std::mem::take(&mut self.entries)
    }
}
