//! The tree that each source is kept as: keys as they were written, kinds of value, and lines.
//!
//! A source without nesting, such as a `.properties` file or the variables, is one table whose
//! names are its whole keys.

use std::ffi::OsString;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::key::{self, Style};
use super::secrets::Text;
use crate::limits::{MAX_DEPTH, MAX_EXPANDED_BYTES};
use crate::sort::sort;

/// A value, a list or a table, under its name.
#[derive(Clone, PartialEq)]
pub(super) struct Entry {
    /// The names from the root down to this one, joined for messages.
    pub(super) key: String,
    /// Where in `key` its own name starts.
    pub(super) name_start: usize,
    /// The whole name of a variable or a file, if the key is only made from it.
    pub(super) full_name: Option<Box<str>>,
    /// Empty for a list or a table.
    pub(super) value: Value,
    pub(super) value_type: ValueType,
    pub(super) line: Option<usize>,
    /// `Every` for YAML's `!Every`, which is how serde's YAML crates write a variant.
    pub(super) tag: Option<Arc<str>>,
    children: Option<Arc<Children>>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    /// Text in which placeholders are expanded, and the offsets of the backslashes in it that
    /// escape nothing.
    Template(String, Vec<usize>),
    Literal(String),
    NotUnicode(OsString),
    /// The text is empty until the bean with the id `supplier` has started.
    Dynamic {
        supplier: usize,
        text: OnceLock<Text>,
    },
}

/// The type that a source gives a value. Its text is kept as it was written, whatever the type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueType {
    /// The source does not say: a variable, or a bare word in YAML.
    Untyped,
    Text,
    Bool,
    Number,
    Null,
    List,
    Table,
}

/// Tells the entries of one environment apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EntryId(usize);

struct Children {
    entries: Vec<Entry>,
    index: Index,
}

/// Squashed names with their positions, sorted, and the number of searches without them. Most
/// contexts read few properties, and sorting the variables would cost more than all their start.
type Index = (OnceLock<Vec<(String, usize)>>, AtomicUsize);

pub(super) const TOO_DEEP: &str = "values nest past the limit of 64 levels";
pub(super) const TOO_LARGE: &str = "the keys and values expand past the limit of 128 MiB";

/// The limit that a tree is past, and the line where it is.
type PastLimit = (&'static str, Option<usize>);

impl Entry {
    /// An untyped value at the top of its source, without a line.
    pub(super) fn new(key: String, value: Value) -> Self {
        Self {
            key,
            name_start: 0,
            full_name: None,
            value,
            value_type: ValueType::Untyped,
            line: None,
            tag: None,
            children: None,
        }
    }

    pub(super) fn scalar(value: Value, value_type: ValueType) -> Self {
        let entry = Self::new(String::new(), value);
        Self {
            value_type,
            ..entry
        }
    }

    /// A list or a table.
    pub(super) fn collection(value_type: ValueType, entries: Vec<Entry>) -> Self {
        let mut collection = Self::scalar(Value::Literal(String::new()), value_type);
        if !entries.is_empty() {
            let index = Index::default();
            collection.children = Some(Arc::new(Children { entries, index }));
        }
        collection
    }

    /// The table at the top of a source.
    pub(super) fn root(entries: Vec<Entry>) -> Self {
        Self::collection(ValueType::Table, entries)
    }

    pub(super) fn named(mut self, name: &str) -> Self {
        self.key = name.to_owned();
        self
    }

    /// Makes a tree whose entries have only their names a source's, by giving each its whole key.
    pub(super) fn into_root(mut self) -> Result<Self, PastLimit> {
        self.join_keys(1, &mut 0).map(|()| self)
    }

    fn join_keys(&mut self, depth: usize, bytes: &mut usize) -> Result<(), PastLimit> {
        let mut entries = match self.children.take().map(Arc::try_unwrap) {
            Some(Ok(children)) => children.entries,
            Some(Err(of_alias)) => of_alias.entries.clone(),
            None => return Ok(()),
        };
        for (index, entry) in entries.iter_mut().enumerate() {
            if self.value_type == ValueType::List {
                entry.key = format!("[{index}]");
            }
            let name = std::mem::take(&mut entry.key);
            entry.key = key::child(&self.key, &name);
            entry.name_start = entry.key.len() - name.len();
            // A long key or an alias is written once, and repeated for each value below it.
            *bytes += entry.key.len() + entry.value.raw().map_or(0, str::len);
            if depth > MAX_DEPTH {
                return Err((TOO_DEEP, entry.line));
            } else if *bytes > MAX_EXPANDED_BYTES {
                return Err((TOO_LARGE, entry.line));
            }
            entry.join_keys(depth + 1, bytes)?;
        }
        self.children = Self::root(entries).children;
        Ok(())
    }

    pub(super) fn at(self, line: usize) -> Self {
        let line = Some(line);
        Self { line, ..self }
    }

    /// The same entry under another key. Messages still show the name that it had.
    pub(super) fn renamed(mut self, key: String) -> Self {
        let name = std::mem::replace(&mut self.key, key);
        self.full_name = Some(name.into());
        self
    }

    /// Its name in its table, as it was written. That of an item is like `[0]`.
    pub(super) fn name(&self) -> &str {
        &self.key[self.name_start..]
    }

    /// The key, or the name of the variable or file that it is made from.
    pub(super) fn label(&self) -> &str {
        self.full_name.as_deref().unwrap_or(&self.key)
    }

    pub(super) fn id(&self) -> EntryId {
        EntryId(std::ptr::from_ref(self).addr())
    }

    pub(super) fn children(&self) -> &[Entry] {
        self.children.as_ref().map_or(&[], |it| &it.entries)
    }

    /// In their order, the children whose names may be a beginning of `path`, and if
    /// `or_longer`, those that may go on past its end.
    pub(super) fn children_along(&self, path: &str, or_longer: bool) -> Vec<&Entry> {
        const SCANS_BEFORE_INDEXING: usize = 16;
        let Some(children) = &self.children else {
            return Vec::new();
        };
        let (entries, (index, scans)) = (&children.entries, &children.index);
        if entries.len() < 8 || scans.fetch_add(1, Relaxed) < SCANS_BEFORE_INDEXING {
            let starts_alike = |entry: &&Entry| key::may_start_alike(entry.name(), path);
            return entries.iter().filter(starts_alike).collect();
        }
        let index = index.get_or_init(|| {
            let names = entries.iter().map(|entry| key::squashed(entry.name()));
            let mut index: Vec<_> = names.zip(0..).collect();
            sort(&mut index);
            index
        });
        let mut positions = Vec::new();
        let mut add = |start: &str, or_longer: bool| {
            let first = index.partition_point(|(name, _)| name.as_str() < start);
            for (name, position) in &index[first..] {
                if !(name == start || or_longer && name.starts_with(start)) {
                    break;
                }
                positions.push(*position);
            }
        };
        let mut beginning = String::new();
        for element in Style::Dotted.elements(path) {
            beginning += &key::squashed(element);
            add(&beginning, false);
        }
        add(&beginning, or_longer);
        sort(&mut positions);
        positions.dedup();
        positions.into_iter().map(|at| &entries[at]).collect()
    }
}

impl PartialEq for Children {
    fn eq(&self, other: &Self) -> bool {
        self.entries == other.entries
    }
}

impl Value {
    pub(super) fn holds_secret(&self) -> bool {
        matches!(self, Self::Dynamic { text, .. } if text.get().is_some_and(|it| it.secret))
    }

    /// The text as it was written, if there is any.
    pub(super) fn raw(&self) -> Option<&str> {
        match self {
            Self::Template(text, _) | Self::Literal(text) => Some(text),
            Self::Dynamic { text, .. } => text.get().map(|it| it.text.as_str()),
            Self::NotUnicode(_) => None,
        }
    }
}
