//! One key of a source, with its value and what its file says about both.

use std::ffi::OsString;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[derive(PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) key: String,
    pub(super) value: Value,
    pub(super) value_type: ValueType,
    pub(super) site: Site,
    /// What joining a tree's names into `key` has lost. Most keys have none.
    pub(super) marks: Box<[Mark]>,
}

#[derive(PartialEq, Eq)]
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
        text: OnceLock<String>,
    },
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

/// Where an entry is within its source.
#[derive(PartialEq, Eq)]
pub(super) enum Site {
    /// Its key says all there is to say.
    Key,
    Line(usize),
    /// The full name of a variable whose key is only a part of it.
    Variable(Box<str>),
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Mark {
    /// This part of the key was written as one name, though it looks like several or like an index.
    Name(Range<usize>),
    /// The list or table whose key ends at this offset has a YAML tag, which may name a variant.
    Tag(usize, Arc<str>),
}

impl Entry {
    /// An untyped value without a line.
    pub(super) fn new(key: String, value: Value) -> Self {
        Self {
            key,
            value,
            value_type: ValueType::Untyped,
            site: Site::Key,
            marks: Box::default(),
        }
    }

    pub(super) fn at(self, site: Site) -> Self {
        Self { site, ..self }
    }

    pub(super) fn line(&self) -> Option<usize> {
        match self.site {
            Site::Line(line) => Some(line),
            Site::Key | Site::Variable(_) => None,
        }
    }

    /// The key as a message shows it: for a variable, its full name.
    pub(super) fn name(&self) -> &str {
        match &self.site {
            Site::Variable(name) => name,
            Site::Key | Site::Line(_) => &self.key,
        }
    }

    pub(super) fn id(&self) -> EntryId {
        EntryId(std::ptr::from_ref(self).addr())
    }
}

/// Tells the entries of one environment apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct EntryId(usize);

impl Value {
    /// The text as it was written, if there is any.
    pub(super) fn raw(&self) -> Option<&str> {
        match self {
            Self::Template(text) | Self::Unescaped(text, _) | Self::Literal(text) => Some(text),
            Self::Dynamic { text, .. } => text.get().map(String::as_str),
            Self::NotUnicode(_) => None,
        }
    }
}
