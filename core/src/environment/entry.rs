//! One key of a source, with its value and what its file says about both.

use std::ffi::OsString;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) key: String,
    /// The whole name of a variable or a file, if the key is only made from it.
    pub(super) full_name: Option<Box<str>>,
    pub(super) value: Value,
    pub(super) value_type: ValueType,
    pub(super) line: Option<usize>,
    /// What joining a tree's names into `key` has lost. Most keys have none.
    pub(super) marks: Box<[Mark]>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Value {
    /// Text in which placeholders are expanded.
    Template(String),
    /// A template, and the offsets of those backslashes in it that escape nothing.
    Unescaped(String, Box<[usize]>),
    Literal(String),
    NotUnicode(OsString),
    /// The text is empty until the bean with the id `supplier` has started.
    Dynamic {
        supplier: usize,
        text: OnceLock<Supplied>,
    },
}

/// The value of a dynamic property.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Supplied {
    pub(super) text: String,
    /// Whether its bean has put the value of a secret property in it.
    pub(super) holds_secret: bool,
}

/// The type that a source gives a value. Its text is kept as it was written, whatever the type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueType {
    /// The source does not say: a variable, or a bare word in YAML.
    Untyped,
    Text,
    Bool,
    Number,
    Null,
    EmptyList,
    EmptyTable,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Mark {
    /// This part of the key was written as one name, though it looks like several or like an index.
    Name(Range<usize>),
    /// The value whose key ends at this offset has a YAML tag, which may name a variant.
    Tag(usize, Arc<str>),
}

impl Entry {
    /// An untyped value without a line.
    pub(super) fn new(key: String, value: Value) -> Self {
        Self {
            key,
            value,
            value_type: ValueType::Untyped,
            full_name: None,
            line: None,
            marks: Box::default(),
        }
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

    /// The key as a message shows it.
    pub(super) fn name(&self) -> &str {
        self.full_name.as_deref().unwrap_or(&self.key)
    }

    pub(super) fn id(&self) -> EntryId {
        EntryId(std::ptr::from_ref(self).addr())
    }
}

/// Tells the entries of one environment apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct EntryId(usize);

impl Value {
    pub(super) fn holds_secret(&self) -> bool {
        matches!(self, Self::Dynamic { text, .. } if text.get().is_some_and(|it| it.holds_secret))
    }

    /// The text as it was written, if there is any.
    pub(super) fn raw(&self) -> Option<&str> {
        match self {
            Self::Template(text) | Self::Unescaped(text, _) | Self::Literal(text) => Some(text),
            Self::Dynamic { text, .. } => text.get().map(|it| it.text.as_str()),
            Self::NotUnicode(_) => None,
        }
    }
}
