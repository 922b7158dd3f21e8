//! One source of properties: a document of a file, the variables, or the test's own.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::entry::{Entry, Mark};
use super::key::{self, Style};
use super::origin::Origin;
use super::secrets::is_secret;
use crate::sort::{sort, sort_by};

const SCANS_BEFORE_INDEXING: usize = 16;

#[derive(Clone, PartialEq, Eq)]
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
    pub(super) entries: Vec<Entry>,
    /// What stood before the keys, in the style `Prefixed`.
    pub(super) variable_prefix: Option<Box<str>>,
    /// Squashed keys with their entries' positions, sorted. Most contexts read few properties,
    /// and sorting the variables for those would cost more than the rest of the start.
    index: OnceLock<Vec<(String, usize)>>,
    scans: AtomicUsize,
}

/// An entry, seen from some prefix of its key.
#[derive(Clone, Copy)]
pub(super) struct Found<'e> {
    pub(super) source: &'e Source,
    pub(super) entry: &'e Entry,
    /// The part of the key after the prefix.
    pub(super) rest: &'e str,
    /// Whether the prefix is spelt just as it was asked for.
    pub(super) exact: bool,
    /// The offset in the key of a YAML tag that an enum has read already.
    spent_tag: Option<usize>,
}

impl Source {
    pub(super) fn new(place: Place, style: Style, entries: Vec<Entry>) -> Self {
        let index = OnceLock::new();
        Self {
            place,
            style,
            entries,
            variable_prefix: None,
            index,
            scans: AtomicUsize::new(0),
        }
    }

    /// The `eligible` entry for `key`: the one that takes precedence, and the last of equals.
    pub(super) fn get(
        &self,
        key: &str,
        squashed: &str,
        eligible: impl Fn(&Found<'_>) -> bool,
    ) -> Option<Found<'_>> {
        let alike = self
            .positions(squashed, &|other| other == squashed)
            .into_iter();
        let matches = alike.filter_map(|position| self.view(position, key));
        matches
            .filter(|found| found.is_leaf() && eligible(found))
            .max_by_key(Found::precedence)
    }

    /// The entries at and below `prefix`, in the order in which they were written.
    pub(super) fn under(&self, prefix: &str, squashed: &str) -> impl Iterator<Item = Found<'_>> {
        let positions = self.positions(squashed, &|other| other.starts_with(squashed));
        positions.into_iter().filter_map(|p| self.view(p, prefix))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Found<'_>> {
        self.entries.iter().map(|entry| self.whole(entry))
    }

    /// A quick way to rule out the keys that steer loading, which builds no index.
    pub(super) fn may_have_spring_keys(&self) -> bool {
        self.entries.iter().any(|entry| {
            let start = entry.key.as_bytes().get(..6);
            start.is_some_and(|start| start.eq_ignore_ascii_case(b"spring"))
        })
    }

    /// The entries whose squashed keys `fit`, in order. All that do must start with `squashed`.
    fn positions(&self, squashed: &str, fit: &dyn Fn(&str) -> bool) -> Vec<usize> {
        let mut positions = Vec::new();
        if self.index.get().is_none() && self.scans.fetch_add(1, Relaxed) < SCANS_BEFORE_INDEXING {
            for (position, entry) in self.entries.iter().enumerate() {
                if key::may_start_with(&entry.key, squashed) && fit(&key::squashed(&entry.key)) {
                    positions.push(position);
                }
            }
            return positions;
        }
        let index = self.index.get_or_init(|| {
            let keys = self.entries.iter().map(|entry| key::squashed(&entry.key));
            let mut index: Vec<_> = keys.zip(0..).collect();
            sort(&mut index);
            index
        });
        let from = &index[index.partition_point(|(key, _)| key.as_str() < squashed)..];
        positions.extend(
            from.iter()
                .take_while(|(key, _)| fit(key))
                .map(|&(_, at)| at),
        );
        sort(&mut positions);
        positions
    }

    fn whole<'e>(&'e self, entry: &'e Entry) -> Found<'e> {
        Found {
            source: self,
            entry,
            rest: &entry.key,
            exact: true,
            spent_tag: None,
        }
    }

    fn view(&self, position: usize, prefix: &str) -> Option<Found<'_>> {
        let whole = self.whole(&self.entries[position]);
        let itself = (whole.rest == prefix).then_some(whole.at_end());
        let may_relax = match self.style {
            Style::Verbatim => return itself.filter(|_| key::names_a_variable(prefix)),
            Style::Prefixed if key::names_a_variable(prefix) => return None,
            Style::Prefixed => true,
            Style::Dotted => !key::names_a_variable(prefix),
            Style::Variable => !whole.rest.starts_with('_'),
        };
        itself.or_else(|| {
            let found = whole.descend(prefix);
            found.filter(|found| found.exact || may_relax && !key::lacks_an_element(prefix))
        })
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        // Restoring a variable can move it within the process's list, and properties can be set in
        // any order. It matters only among the spellings of one key, and a stable sort keeps that.
        fn sorted(source: &Source) -> Vec<(String, &Entry)> {
            let mut entries = Vec::new();
            for entry in &source.entries {
                let key = match source.place {
                    Place::Variables => entry.name().to_owned(),
                    _ => key::squashed(&entry.key),
                };
                entries.push((key, entry));
            }
            sort_by(&mut entries, |a, b| a.0.cmp(&b.0));
            entries
        }
        (&self.place, self.style) == (&other.place, other.style)
            && (self.entries == other.entries || sorted(self) == sorted(other))
    }
}

impl<'e> Found<'e> {
    /// The same entry seen from further down, if its key goes on with `path`.
    pub(super) fn descend(self, path: &str) -> Option<Self> {
        let rest = self.source.style.strip_prefix(self.rest, path)?;
        let spelling = &self.rest[..self.rest.len() - rest.len()];
        let exact = self.exact && spelling.trim_start_matches('.') == path;
        Some(Self {
            rest,
            exact,
            ..self
        })
    }

    /// Whether the key goes on with `name`, letter for letter.
    pub(super) fn is_spelt(&self, name: &str) -> bool {
        self.rest.trim_start_matches('.').starts_with(name)
    }

    /// The next element of the key, and the entry seen from there.
    pub(super) fn step(self) -> Option<(&'e str, Self)> {
        let (element, rest) = self.source.style.split_first(self.rest)?;
        Some((element, Self { rest, ..self }))
    }

    /// As [`step`](Self::step), if the next element is a number.
    pub(super) fn index(self) -> Option<(usize, Self)> {
        let (element, item) = self.step().filter(|(element, _)| key::is_index(element))?;
        Some((element.parse().unwrap_or(usize::MAX), item))
    }

    /// The next name of the key, if a tree has it as one though it does not look like one.
    pub(super) fn marked_name(self) -> Option<(&'e str, Self)> {
        let key = &self.entry.key;
        let at = self.offset();
        self.entry.marks.iter().find_map(|mark| match mark {
            Mark::Name(name) if matches!(key.get(at..name.start), Some("" | ".")) => {
                let rest = &key[name.end..];
                Some((&key[name.clone()], Self { rest, ..self }))
            }
            _ => None,
        })
    }

    /// The YAML tag of the value that the entry is seen from.
    pub(super) fn tag(&self) -> Option<&'e str> {
        self.entry.marks.iter().find_map(|mark| match mark {
            Mark::Tag(at, tag) if *at == self.offset() && self.spent_tag != Some(*at) => {
                Some(&**tag)
            }
            _ => None,
        })
    }

    pub(super) fn without_tag(self) -> Self {
        let spent_tag = Some(self.offset());
        Self { spent_tag, ..self }
    }

    /// The same entry, seen from its whole key.
    pub(super) fn at_end(self) -> Self {
        Self { rest: "", ..self }
    }

    fn offset(&self) -> usize {
        self.entry.key.len() - self.rest.len()
    }

    /// Of the entries that one source has for a key, the greatest wins: the exact spelling, and
    /// then for variables, whose order is chance, capitals and the fewest underscores.
    pub(super) fn precedence(&self) -> impl Ord + use<'e> {
        let name = self.entry.name();
        let by_name = || {
            let is_in_capitals = !name.contains(char::is_lowercase);
            (is_in_capitals, Reverse((name.len(), name)))
        };
        (self.exact, self.is_variable().then(by_name))
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self.entry, other.entry)
    }

    pub(super) fn is_leaf(&self) -> bool {
        self.source.style.is_exhausted(self.rest)
    }

    pub(super) fn is_variable(&self) -> bool {
        self.source.style != Style::Dotted
    }

    /// Whether it is one of many variables, most of which are meant for other programs.
    pub(super) fn is_ambient(&self) -> bool {
        matches!(self.source.style, Style::Variable | Style::Verbatim)
    }

    pub(super) fn is_secret(&self) -> bool {
        matches!(self.source.place, Place::SecretFolder(_))
            || is_secret(&self.entry.key)
            || self.entry.value.holds_secret()
    }

    pub(super) fn is_beside(&self, other: &Self) -> bool {
        std::ptr::eq(self.source, other.source)
    }

    pub(super) fn origin(&self) -> Origin {
        match &self.source.place {
            Place::Dynamic => Origin::DynamicProperty,
            Place::Test => Origin::TestProperty,
            Place::Application => Origin::ApplicationProperty,
            Place::Variables => Origin::Variable {
                name: self.entry.name().to_owned(),
            },
            Place::File(path) => Origin::File {
                path: path.to_path_buf(),
                line: self.entry.line.unwrap_or(1),
            },
            Place::SecretFolder(folder) => Origin::File {
                path: folder.join(self.entry.name()),
                line: 1,
            },
            Place::Serialized(name) => Origin::Serialized {
                name: name.to_string(),
            },
        }
    }
}
