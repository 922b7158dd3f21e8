//! A place in the tree of keys, across all sources.

use std::cell::OnceCell;

use super::error::BindError;
use super::input::Outcome;
use super::session::Session;
use super::shape::Shape;
use crate::environment::entry::ValueType;
use crate::environment::key;
use crate::environment::placeholder::Text;
use crate::environment::secrets::is_secret;
use crate::environment::source::Found;
use crate::limits::{MAX_DEPTH, too_deep};
use crate::wording::quoted;

#[derive(Clone)]
pub(super) struct Node<'s, 'e> {
    pub(super) session: &'s Session<'e>,
    pub(super) path: String,
    /// The entries at and below this place, from the highest source down.
    pub(super) entries: Vec<Found<'e>>,
    /// The value, once it is expanded. It is set from the start for a piece of a longer text.
    pub(super) text: OnceCell<Text>,
    /// Whether the text is an item that was cut out of a longer one.
    pub(super) is_piece: bool,
    depth: usize,
}

/// A child of a struct or a map, with its name there.
pub(super) type Named<'s, 'e> = (String, Node<'s, 'e>);

impl<'s, 'e> Node<'s, 'e> {
    pub(super) fn root(session: &'s Session<'e>, path: &str, entries: Vec<Found<'e>>) -> Self {
        Self {
            session,
            path: path.to_owned(),
            entries,
            text: OnceCell::new(),
            is_piece: false,
            depth: 0,
        }
    }

    pub(super) fn holding(mut self, text: Text) -> Self {
        self.text = text.into();
        self
    }

    pub(super) fn child(&self, name: &str, entries: Vec<Found<'e>>) -> Self {
        Self {
            depth: self.depth + 1,
            ..Self::root(self.session, &key::child(&self.path, name), entries)
        }
    }

    /// The same place, as if only these entries were set.
    pub(super) fn with_only(&self, entries: Vec<Found<'e>>) -> Self {
        Self {
            depth: self.depth,
            ..Self::root(self.session, &self.path, entries)
        }
    }

    /// A node whose value is the name of the child `named`.
    pub(super) fn name(&self, name: &str, named: &Self) -> Self {
        let text = Text {
            text: name.to_owned(),
            secret: false,
        };
        let origin = named.entries.first().map(|it| it.at_end().without_tag());
        self.child(name, Vec::from_iter(origin)).holding(text)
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

    pub(super) fn text(&self) -> Outcome<&Text> {
        if let Some(text) = self.text.get() {
            return Ok(text);
        }
        let mut text = self
            .session
            .value(self.own().ok_or(BindError::Shape(Shape::Scalar))?)?;
        text.secret |= is_secret(&self.path);
        self.note(Some(&text));
        Ok(self.text.get_or_init(|| text))
    }

    /// The type that its source gives the value. A piece of a longer text has none.
    pub(super) fn value_type(&self) -> ValueType {
        self.own()
            .filter(|_| !self.is_piece)
            .map_or(ValueType::Untyped, |found| found.entry.value_type)
    }

    /// How many entries outrank the highest `null`, which hides those below it from an `Option`.
    pub(super) fn above_null(&self) -> Option<usize> {
        let is_null = |it: &Found<'_>| it.is_leaf() && it.entry.value_type == ValueType::Null;
        let null = self.entries.iter().find(|it| is_null(it))?;
        // Beside `db:`, the same file may go on with `db.host:`.
        let is_shown = |it: &Found<'_>| it.is_beside(null) && !is_null(it);
        match self.entries.iter().rposition(is_shown) {
            Some(_) => None,
            None => self.entries.iter().position(is_null),
        }
    }

    /// Whether the highest source that speaks of this key gives it a value and nothing more.
    pub(super) fn is_scalar(&self) -> bool {
        match (self.entries.first(), self.below().next()) {
            (Some(highest), Some(nested)) => !nested.is_beside(highest),
            _ => !self.is_absent(),
        }
    }

    pub(super) fn is_blank(&self) -> Outcome<bool> {
        let is_tagged = self.own().is_some_and(|own| own.tag().is_some());
        Ok(self.is_scalar() && !is_tagged && self.text()?.text.trim().is_empty())
    }

    pub(super) fn has_only_variables(&self) -> bool {
        self.entries.iter().all(Found::is_ambient)
    }

    /// Whether a type of this shape would find anything here.
    pub(super) fn fits(&self, shape: Shape) -> bool {
        self.entries.iter().any(|&found| is_read_by(found, shape))
    }

    pub(super) fn check_depth(&self) -> Outcome<()> {
        if self.depth > MAX_DEPTH {
            return Err(too_deep(format!("property {} nests", quoted(&self.path))).into());
        }
        Ok(())
    }

    pub(super) fn enter(&self, shape: Shape) -> Outcome<()> {
        self.check_depth()?;
        let fits = match self.text.get() {
            Some(text) if self.entries.is_empty() => shape == Shape::List || text.text.is_empty(),
            _ => self.entries.is_empty() || self.fits(shape),
        };
        if !fits {
            return Err(BindError::Shape(shape));
        }
        self.note(None);
        Ok(())
    }

    /// Records that this key is read: as a value if there is `text`, else as a list or a table.
    pub(super) fn note(&self, text: Option<&Text>) {
        self.session.note(&self.path, text);
        let is_read =
            |it: &Found<'_>| it.is_leaf() && (text.is_some() || it.entry.value.raw() == Some(""));
        self.session
            .claim(self.entries.iter().copied().filter(is_read));
    }

    /// Whether failing to fit `shape` means "not set" and not "set wrongly".
    pub(super) fn is_unrelated_to(&self, shape: Shape) -> bool {
        shape == Shape::Scalar || self.has_only_variables()
    }
}

/// Whether a type of this shape has a use for `found`.
pub(super) fn is_read_by(found: Found<'_>, shape: Shape) -> bool {
    let goes_on_with = |names: &[&str]| names.iter().any(|name| found.descend(name).is_some());
    match shape {
        Shape::Any => true,
        Shape::Scalar => found.is_leaf(),
        Shape::List => found.is_leaf() || found.index().is_some(),
        Shape::Choice(names) => found.is_leaf() || goes_on_with(names),
        Shape::Struct(fields) if found.is_variable() => goes_on_with(fields),
        // YAML's `db:` with nothing below it is an empty value.
        Shape::Map | Shape::Struct(_) | Shape::HiddenStruct => {
            !found.is_leaf() || !found.is_variable() && found.entry.value.raw() == Some("")
        }
    }
}

/// Whether `found` may be meant for a type of this shape. A variable whose name merely starts
/// like the key is not, unless it has the application's prefix: then it is set wrongly.
pub(super) fn is_meant_for(found: Found<'_>, shape: Shape) -> bool {
    !found.is_ambient() || is_read_by(found, shape)
}
