//! Builds the tree of a nested source, within limits.

use std::mem;

use super::tree::{Entry, Value, ValueType};
use crate::limits::{MAX_DEPTH, MAX_EXPANDED_BYTES};

/// `enter` a name or an index, `set` its value or enter further, and `leave`.
pub(super) struct TreeBuilder {
    current: Level,
    above: Vec<Level>,
    bytes: usize,
}

struct Level {
    entry: Entry,
    children: Vec<Entry>,
    is_set: bool,
}

pub(super) enum Segment<'n> {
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

impl Level {
    fn new(key: String, name_start: usize, line: Option<usize>) -> Self {
        let mut entry = Entry::root(Vec::new());
        (entry.key, entry.name_start, entry.line) = (key, name_start, line);
        Self {
            entry,
            children: Vec::new(),
            is_set: false,
        }
    }
}

impl Default for TreeBuilder {
    fn default() -> Self {
        Self {
            current: Level::new(String::new(), 0, None),
            above: Vec::new(),
            bytes: 0,
        }
    }
}

impl TreeBuilder {
    pub(super) fn enter(&mut self, to: Segment<'_>, line: Option<usize>) -> Result<(), TreeLimit> {
        if self.above.len() == MAX_DEPTH {
            return Err(TreeLimit::Depth);
        }
        let parent = &mut self.current.entry;
        let (dot, name) = match to {
            Segment::Name(name) if parent.key.is_empty() || name.starts_with('[') => ("", name),
            Segment::Name(name) => (".", name),
            Segment::Index(index) => {
                parent.value_type = ValueType::List;
                ("", &*format!("[{index}]"))
            }
        };
        let key = [&parent.key, dot, name].concat();
        let level = Level::new(key, parent.key.len() + dot.len(), line);
        self.count(level.entry.key.len())?;
        self.above.push(mem::replace(&mut self.current, level));
        Ok(())
    }

    /// What was entered and got nothing is dropped.
    pub(super) fn leave(&mut self) {
        let parent = self.above.pop().expect("only what was entered is left");
        let level = mem::replace(&mut self.current, parent);
        if level.is_set || !level.children.is_empty() {
            let entry = level.entry.with_children(level.children);
            self.current.children.push(entry);
        }
    }

    pub(super) fn is_at_root(&self) -> bool {
        self.above.is_empty()
    }

    #[cfg(feature = "yaml")]
    pub(super) fn tag(&mut self, tag: Option<std::sync::Arc<str>>) {
        self.current.entry.tag = tag;
    }

    /// Makes what was entered a value, or an empty list or table. The root stays a table.
    pub(super) fn set(&mut self, value: Value, value_type: ValueType) -> Result<(), TreeLimit> {
        self.count(value.raw().map_or(0, str::len))?;
        if !self.is_at_root() {
            let Level { entry, is_set, .. } = &mut self.current;
            (entry.value, entry.value_type, *is_set) = (value, value_type, true);
        }
        Ok(())
    }

    /// A long key or an alias is written once, and repeated for each value below it.
    fn count(&mut self, bytes: usize) -> Result<(), TreeLimit> {
        self.bytes += bytes;
        match self.bytes > MAX_EXPANDED_BYTES {
            true => Err(TreeLimit::Bytes),
            false => Ok(()),
        }
    }

    /// The root of all that was added since the last call.
    pub(super) fn take_root(&mut self) -> Entry {
        let root = mem::replace(&mut self.current, Level::new(String::new(), 0, None));
        root.entry.with_children(root.children)
    }
}
