//! One source of properties: a document of a file, the variables, or the test's own.

use std::path::Path;
use std::sync::Arc;

use super::key::{self, Style};
use super::tree::Entry;
use crate::sort::sort_by;

#[derive(Clone, PartialEq)]
pub(super) enum Place {
    Dynamic,
    Test,
    Application,
    Variables,
    File(Arc<Path>),
    /// A folder with a file for each key.
    SecretFolder(Arc<Path>),
    /// A value that was serialized, under the name that it was given.
    Serialized(Arc<str>),
}

pub(super) struct Source {
    pub(super) place: Place,
    pub(super) style: Style,
    pub(super) root: Entry,
    /// What stood before the keys, in the style `Prefixed`.
    pub(super) variable_prefix: Option<Box<str>>,
}

impl Source {
    pub(super) fn new(place: Place, style: Style, entries: Vec<Entry>) -> Self {
        Self::of_tree(place, style, Entry::root(entries))
    }

    pub(super) fn of_tree(place: Place, style: Style, root: Entry) -> Self {
        Self {
            place,
            style,
            root,
            variable_prefix: None,
        }
    }

    /// Those at the top.
    pub(super) fn entries(&self) -> &[Entry] {
        self.root.children()
    }

    /// A quick way to rule out the keys that steer loading, which builds no index.
    pub(super) fn may_have_spring_keys(&self) -> bool {
        self.entries().iter().any(|entry| {
            let start = entry.key.as_bytes().get(..6);
            start.is_some_and(|start| start.eq_ignore_ascii_case(b"spring"))
        })
    }

    /// Restoring a variable can move it within the process's list, and properties can be set in
    /// any order. That matters only among the spellings of one key, and a stable sort keeps it.
    fn sorted_entries(&self) -> Vec<(String, &Entry)> {
        let key = |entry: &Entry| match self.place {
            Place::Variables => entry.label().to_owned(),
            _ => key::squashed(&entry.key),
        };
        let mut entries = Vec::from_iter(self.entries().iter().map(|it| (key(it), it)));
        sort_by(&mut entries, |a, b| a.0.cmp(&b.0));
        entries
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        (&self.place, self.style) == (&other.place, other.style)
            && (self.root == other.root || self.sorted_entries() == other.sorted_entries())
    }
}
