//! A place in the tree of keys, across all sources.

use std::cell::{Cell, OnceCell};

use super::failure::Failure;
use super::session::Session;
use crate::environment::key;
use crate::environment::properties::property_error;
use crate::environment::secrets::has_url_password;
use crate::environment::source::Found;
use crate::environment::{Text, is_secret};
use crate::limits::{MAX_DEPTH, too_deep};
use crate::wording::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Scalar,
    List,
    Map,
    Struct(&'static [&'static str]),
}

impl Shape {
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Scalar => "a single value",
            Self::List => "a list",
            Self::Map | Self::Struct(_) => "keys below it",
        }
    }
}

pub(super) struct Node<'s, 'e> {
    pub(super) session: &'s Session<'e>,
    pub(super) path: String,
    /// The entries at and below this place, from the highest source down.
    pub(super) entries: Vec<Found<'e>>,
    /// The value, once it is expanded. It is set from the start for a piece of a longer text.
    pub(super) text: OnceCell<Text>,
    /// The shape that this was read as, if that left keys below it unread. In a map, those are
    /// entries of their own: `level.app` and `level.app.db`.
    pub(super) read_short: Cell<Option<Shape>>,
    /// The type that read this as a map.
    pub(super) map_reader: Cell<Option<&'static str>>,
    depth: usize,
}

/// A child of a struct or a map, with its name there.
pub(super) type Child<'s, 'e> = (String, Node<'s, 'e>);

impl<'s, 'e> Node<'s, 'e> {
    pub(super) fn root(session: &'s Session<'e>, path: &str, entries: Vec<Found<'e>>) -> Self {
        Self {
            session,
            path: path.to_owned(),
            entries,
            text: OnceCell::new(),
            read_short: Cell::new(None),
            map_reader: Cell::new(None),
            depth: 0,
        }
    }

    pub(super) fn holding(mut self, text: Text) -> Self {
        self.text = text.into();
        self
    }

    pub(super) fn child(&self, name: &str, entries: Vec<Found<'e>>) -> Self {
        Self {
            session: self.session,
            path: key::child(&self.path, name),
            entries,
            text: OnceCell::new(),
            read_short: Cell::new(None),
            map_reader: Cell::new(None),
            depth: self.depth + 1,
        }
    }

    /// The entry that gives this very key a value.
    pub(super) fn own(&self) -> Option<Found<'e>> {
        let mut leaves = self
            .entries
            .iter()
            .filter(|found| found.is_leaf())
            .peekable();
        let highest = **leaves.peek()?;
        let rivals = leaves.take_while(|found| found.is_beside(&highest));
        rivals.max_by_key(|found| found.precedence()).copied()
    }

    pub(super) fn below(&self) -> impl Iterator<Item = Found<'e>> {
        self.entries
            .iter()
            .copied()
            .filter(|found| !found.is_leaf())
    }

    pub(super) fn is_absent(&self) -> bool {
        self.entries.is_empty() && self.text.get().is_none()
    }

    pub(super) fn text(&self) -> Result<&Text, Failure> {
        if let Some(text) = self.text.get() {
            return Ok(text);
        }
        let mut text = self
            .session
            .value(self.own().ok_or(Failure::Shape(Shape::Scalar))?)?;
        text.secret |= is_secret(&self.path);
        self.session.note(&self.path, Some(&text));
        Ok(self.text.get_or_init(|| text))
    }

    /// The text, for a type that takes nothing else.
    pub(super) fn scalar(&self) -> Result<&str, Failure> {
        if self.below().next().is_some() {
            self.read_short.set(Some(Shape::Scalar));
        }
        Ok(&self.text()?.text)
    }

    /// Whether the highest source that speaks of this key gives it a value and nothing more.
    pub(super) fn is_scalar(&self) -> bool {
        match (self.entries.first(), self.below().next()) {
            (Some(highest), Some(nested)) => !nested.is_beside(highest),
            _ => !self.is_absent(),
        }
    }

    pub(super) fn is_blank(&self) -> Result<bool, Failure> {
        Ok(self.is_scalar() && self.text()?.text.trim().is_empty())
    }

    pub(super) fn has_only_variables(&self) -> bool {
        self.entries.iter().all(Found::is_variable)
    }

    /// Whether a type of this shape would find anything here.
    pub(super) fn fits(&self, shape: Shape) -> bool {
        let is_read_by = |found: Found<'_>| match shape {
            Shape::Scalar => found.is_leaf(),
            Shape::List => found
                .step()
                .is_none_or(|(element, _)| key::is_index(element)),
            Shape::Struct(fields) if found.is_variable() => {
                fields.iter().any(|field| found.descend(field).is_some())
            }
            // YAML's `db:` with nothing below it is an empty value.
            Shape::Map | Shape::Struct(_) => {
                !found.is_leaf() || !found.is_variable() && found.entry.value.raw() == Some("")
            }
        };
        self.entries.iter().copied().any(is_read_by)
    }

    pub(super) fn enter(&self, shape: Shape) -> Result<(), Failure> {
        if self.depth > MAX_DEPTH {
            return Err(too_deep(format!("property {} nests", quoted(&self.path))).into());
        }
        let fits = match self.text.get() {
            Some(text) if self.entries.is_empty() => shape == Shape::List || text.text.is_empty(),
            _ => self.entries.is_empty() || self.fits(shape),
        };
        if !fits {
            return Err(Failure::Shape(shape));
        }
        self.session.note(&self.path, None);
        Ok(())
    }

    /// The items of a list, all from the highest source that has any.
    pub(super) fn items(&self) -> Result<Box<dyn Iterator<Item = Self> + '_>, Failure> {
        self.enter(Shape::List)?;
        let is_item = |found: &Found<'_>| found.step().is_some_and(|(e, _)| key::is_index(e));
        let is_surely_an_item = |found: Found<'_>| {
            is_item(&found) && (found.is_variable() || found.rest.starts_with('['))
        };
        if !self.below().all(is_surely_an_item) {
            self.read_short.set(Some(Shape::List));
        }
        let highest = self.entries.iter().copied().find(is_item);
        let own = self.entries.iter().position(Found::is_leaf);
        let outranks = |at: usize, item: &Found<'_>| {
            self.entries[at].is_beside(item) || !self.entries[..at].iter().any(is_item)
        };
        match highest {
            Some(item) if !own.is_some_and(|at| outranks(at, &item)) => {
                Ok(Box::new(self.indexed_items(item)?.into_iter()))
            }
            _ if self.is_absent() => Ok(Box::new(std::iter::empty())),
            _ => Ok(Box::new(self.comma_separated_items()?)),
        }
    }

    fn indexed_items(&self, first: Found<'e>) -> Result<Vec<Self>, Failure> {
        let mut indexed: Vec<(usize, _)> = Vec::new();
        for found in self.below().filter(|found| found.is_beside(&first)) {
            if let Some((element, item)) = found.step().filter(|(e, _)| key::is_index(e)) {
                indexed.push((element.parse().unwrap_or(usize::MAX), item));
            }
        }
        indexed.sort_by_key(|item| item.0);
        let mut items = Vec::new();
        for item in indexed.chunk_by(|a, b| a.0 == b.0) {
            let (index, entries) = (
                item[0].0,
                Vec::from_iter(item.iter().map(|&(_, found)| found)),
            );
            if index != items.len() {
                let (found, missing) = (entries[0], items.len());
                return Err(property_error(format!(
                    "the list {} has no item {missing}, but {} ({}) comes after it\n  \
                     hint: a list is taken whole from the highest source that sets any of it",
                    quoted(&self.path),
                    quoted(&found.entry.key),
                    found.origin(),
                ))
                .into());
            }
            items.push(self.child(&format!("[{index}]"), entries));
        }
        Ok(items)
    }

    /// One at a time, since a node is far larger than the comma that asks for it.
    fn comma_separated_items(&self) -> Result<impl Iterator<Item = Self>, Failure> {
        let Text { text, secret } = self.text()?;
        // A comma may cut a URL's password, and neither half would look like one.
        let secret = *secret || text.contains(',') && has_url_password(text);
        let whole = Vec::from_iter(self.own());
        let pieces = text.split(',').filter(|_| !text.is_empty()).enumerate();
        let item = move |(index, piece): (usize, &str)| {
            let text = piece.trim().to_owned();
            self.child(&format!("[{index}]"), whole.clone())
                .holding(Text { text, secret })
        };
        Ok(pieces.map(item))
    }

    /// The fields that are set, then the keys of files that match no field.
    pub(super) fn fields(
        &self,
        owner: &'static str,
        fields: &'static [&'static str],
    ) -> Result<Vec<Child<'s, 'e>>, Failure> {
        self.enter(Shape::Struct(fields))?;
        let mut by_field = vec![Vec::new(); fields.len()];
        let mut unknown = Vec::new();
        for found in self.below() {
            let matches = fields.iter().enumerate();
            let matches: Vec<_> = matches
                .filter_map(|(n, f)| Some((n, found.descend(f)?)))
                .collect();
            // An alias may be just another spelling of its field, and must not set it twice.
            let first_alike = |n: usize, child: &Found<'_>| {
                matches
                    .iter()
                    .find(|(_, other)| other.rest == child.rest)
                    .is_some_and(|m| m.0 == n)
            };
            for (n, child) in matches.iter().filter(|(n, child)| first_alike(*n, child)) {
                by_field[*n].push(*child);
            }
            if matches.is_empty() && !found.is_variable() {
                unknown.extend(found.step());
            }
        }
        let named = fields
            .iter()
            .zip(by_field)
            .filter(|(_, entries)| !entries.is_empty());
        let mut children: Vec<_> = named
            .map(|(&f, entries)| (f.to_owned(), self.child(f, entries)))
            .collect();
        children.retain(|(field, child)| child.is_meant_for(self.session.shape_of(owner, field)));
        children.extend(
            unknown
                .into_iter()
                .map(|(name, found)| (name.to_owned(), self.child(name, vec![found]))),
        );
        Ok(children)
    }

    /// Whether failing to fit `shape` means "not set" and not "set wrongly".
    pub(super) fn is_unrelated_to(&self, shape: Shape) -> bool {
        shape == Shape::Scalar || self.has_only_variables()
    }

    /// Variables that merely start like this key are not meant for it.
    pub(super) fn is_meant_for(&self, shape: Option<Shape>) -> bool {
        shape.is_none_or(|shape| self.fits(shape) || !self.has_only_variables())
    }
}
