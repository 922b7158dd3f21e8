//! One key, across all sources. It knows what is set there, and nothing of serde.

mod fields;
mod list;
mod map;
mod message;
mod variant;

use std::cell::OnceCell;

pub(super) use self::fields::Assignment;
pub(super) use self::map::{MapEntries, MapValues, map_entries};
pub(super) use self::variant::relaxed;
use super::error::Outcome;
use super::session::Session;
use super::shape::Shape;
use crate::environment::cursor::{Cursor, foremost};
use crate::environment::key::{self, Style};
use crate::environment::secrets::{Text, is_secret, shown};
use crate::environment::tree::ValueType;
use crate::limits::{MAX_DEPTH, too_deep};

#[derive(Clone)]
pub(super) struct Node<'e> {
    pub(super) session: &'e Session<'e>,
    pub(super) path: String,
    /// Where the key leads in each source, from the highest down.
    pub(super) cursors: Vec<Cursor<'e>>,
    /// The value, once it is expanded. It is set from the start for a piece of a longer text.
    text: OnceCell<Text>,
    /// Whether the text is an item that was cut out of a longer one.
    pub(super) is_piece: bool,
    /// If the text is the name of a map's entry: that entry.
    pub(super) key_of: Option<Cursor<'e>>,
    depth: usize,
}

/// How the highest source that sets a key writes it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Scalar,
    List,
    Table,
}

impl<'e> Node<'e> {
    pub(super) fn new(session: &'e Session<'e>, path: String, cursors: Vec<Cursor<'e>>) -> Self {
        Self {
            session,
            path,
            cursors,
            text: OnceCell::new(),
            is_piece: false,
            key_of: None,
            depth: 0,
        }
    }

    pub(super) fn holding(mut self, text: Text) -> Self {
        self.text = text.into();
        self
    }

    pub(super) fn child(&self, name: &str, cursors: Vec<Cursor<'e>>) -> Self {
        let mut child = Self::new(self.session, key::child(&self.path, name), cursors);
        child.depth = self.depth + 1;
        child
    }

    /// The same key, as if only these were set.
    pub(super) fn with_only(&self, cursors: &[Cursor<'e>]) -> Self {
        let mut same = Self::new(self.session, self.path.clone(), cursors.to_vec());
        same.depth = self.depth;
        same
    }

    /// A node at this key whose value is `name`: the key of a map, for its own type to read.
    pub(super) fn as_key(&self, name: &str) -> Self {
        let secret = self.cursors.iter().any(Cursor::has_secret_name);
        let text = name.to_owned();
        let mut key = self.with_only(&[]).holding(Text { text, secret });
        key.key_of = self.cursors.first().copied();
        key
    }

    /// The cursors of each source.
    pub(super) fn layers(&self) -> impl Iterator<Item = &[Cursor<'e>]> {
        self.cursors.chunk_by(Cursor::is_beside)
    }

    pub(super) fn is_absent(&self) -> bool {
        self.cursors.is_empty() && self.text.get().is_none()
    }

    /// What is not set is a table without keys.
    pub(super) fn form(&self) -> Form {
        let starts_a_list = |it: &Cursor<'_>| match it.value_type() {
            Some(value_type) => value_type == ValueType::List,
            None => matches!(it.index(), Some((0, _))),
        };
        match self.layers().next() {
            None if self.text.get().is_some() => Form::Scalar,
            Some(highest) if highest.iter().all(Cursor::is_scalar) => Form::Scalar,
            Some(highest) if highest.iter().any(starts_a_list) => Form::List,
            _ => Form::Table,
        }
    }

    /// Whether a type of this shape would find anything here.
    pub(super) fn fits(&self, shape: Shape) -> bool {
        self.cursors.iter().any(|&cursor| shape.reads(cursor))
    }

    /// The single value that counts, if any source gives the key one.
    pub(super) fn scalar(&self) -> Option<Cursor<'e>> {
        if let [only] = self.cursors[..] {
            return only.is_scalar().then_some(only);
        }
        let layer = self.layers().find(|it| it.iter().any(Cursor::is_scalar))?;
        let mut scalars = layer.to_vec();
        scalars.retain(Cursor::is_scalar);
        foremost(&scalars)
    }

    /// The single value, with its placeholders expanded.
    pub(super) fn text(&self) -> Outcome<&Text> {
        if let Some(text) = self.text.get() {
            return Ok(text);
        }
        let scalar = self.scalar().ok_or(Shape::Scalar)?;
        self.refuse_clash(Shape::Scalar)?;
        let text = self.session.expand(&|expander| expander.value(scalar));
        self.claim(Cursor::is_scalar);
        // A key counts as read even if its value is not known yet, as a dynamic one is not.
        let mut text = match text {
            Err(_) if self.session.claims.is_some() => Text::default(),
            text => text?,
        };
        text.secret = text.secret || self.path != scalar.entry.key && is_secret(&self.path);
        self.session.note(&self.path, Some(&text));
        Ok(self.text.get_or_init(|| text))
    }

    /// The type that its source gives the single value. A piece of a longer text has none.
    pub(super) fn value_type(&self) -> ValueType {
        let scalar = self.scalar().filter(|_| !self.is_piece);
        scalar.map_or(ValueType::Untyped, |it| it.entry.value_type)
    }

    pub(super) fn is_tagged(&self) -> bool {
        self.cursors.first().is_some_and(|it| it.tag().is_some())
    }

    /// Whether the value is blank, or a table to which no source adds a key.
    pub(super) fn is_empty(&self) -> Outcome<bool> {
        if self.form() == Form::Table {
            let is_empty = |it: &Cursor<'_>| it.is_leaf() && Shape::Map.reads(*it);
            return Ok(!self.is_absent() && self.cursors.iter().all(is_empty));
        }
        // Only a value that may be blank is read, so that another does not count as used.
        let scalar = self.scalar().filter(|_| !self.is_piece);
        let written = scalar.and_then(|it| it.entry.value.raw());
        let may_be_blank = written.is_none_or(|it| it.trim().is_empty() || it.contains("${"));
        let is_value = self.form() == Form::Scalar && !self.is_tagged();
        Ok(is_value && may_be_blank && self.text()?.text.trim().is_empty())
    }

    /// If a source sets the key to `null`, which hides the lower ones: what is above it.
    pub(super) fn above_null(&self) -> Option<Self> {
        let is_null = |it: &Cursor<'_>| it.value_type() == Some(ValueType::Null);
        let at = self.cursors.iter().position(is_null)?;
        // Beside `db:`, the same file may go on with `db.host:`.
        let is_shown = |it: &Cursor<'_>| it.is_beside(&self.cursors[at]) && !is_null(it);
        (!self.cursors.iter().any(is_shown)).then(|| self.with_only(&self.cursors[..at]))
    }

    /// The keys below, for a map or a struct, from the highest source down.
    pub(super) fn keys(&self, shape: Shape) -> Outcome<Vec<Cursor<'e>>> {
        self.open(shape)?;
        let (mut keys, mut is_set, mut is_replaced) = (Vec::new(), false, false);
        for layer in self.layers() {
            if has_one_shape(&layer[0]) {
                // What replaces a table by a value or a list replaces those of lower sources too.
                let agrees = agrees(layer, shape);
                is_replaced |= is_set && !agrees;
                is_set |= agrees;
                if is_replaced {
                    continue;
                }
            }
            for cursor in layer.iter().filter(|it| Shape::Map.reads(**it)) {
                keys.extend(cursor.below());
            }
        }
        Ok(keys)
    }

    /// Starts to read the key as a list or a table.
    fn open(&self, shape: Shape) -> Outcome<()> {
        self.check_depth()?;
        let fits = match self.text.get() {
            Some(text) if self.cursors.is_empty() => shape == Shape::List || text.text.is_empty(),
            _ => self.cursors.is_empty() || self.fits(shape),
        };
        if !fits {
            return Err(shape.into());
        }
        self.refuse_clash(shape)?;
        self.note();
        Ok(())
    }

    /// Records that the key is read, though not as a single value.
    pub(super) fn note(&self) {
        self.session.note(&self.path, None);
        self.claim(|it| it.is_leaf() && it.entry.value.raw() == Some(""));
    }

    fn claim(&self, is_read: fn(&Cursor<'e>) -> bool) {
        if let Some(claims) = &self.session.claims {
            for cursor in self.cursors.iter().filter(|it| is_read(it)) {
                claims.borrow_mut().insert(cursor.entry.id());
            }
        }
    }

    /// Fails if a type of this shape would pass over a higher source to read a lower one.
    fn refuse_clash(&self, shape: Shape) -> Outcome<()> {
        let mut passed_over: Option<Cursor<'e>> = None;
        for layer in self.layers() {
            let first = layer[0];
            match (agrees(layer, shape), passed_over) {
                (true, Some(higher)) if has_one_shape(&first) => {
                    return Err(self.clash(higher, first, shape).into());
                }
                (true, _) if has_one_shape(&first) || !shape.is_table() => break,
                (false, None) if has_one_shape(&first) && !first.is_blank() => {
                    passed_over = Some(first);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_depth(&self) -> Outcome<()> {
        match self.depth > MAX_DEPTH {
            true => Err(too_deep(format!("property {} nests", shown(&self.path, false))).into()),
            false => Ok(()),
        }
    }

    /// Whether failing to fit `shape` means "not set" and not "set wrongly".
    pub(super) fn is_unrelated_to(&self, shape: Shape) -> bool {
        if self.cursors.is_empty() {
            return self.is_absent();
        }
        let has_only_keys_below = !self.cursors.iter().any(Cursor::is_leaf);
        shape == Shape::Scalar && has_only_keys_below || self.cursors.iter().all(Cursor::is_ambient)
    }
}

/// Whether a key of this source is one thing: a value, a list or a table. In the others, as in
/// Spring, `cache` and `cache.size` are two keys that have nothing to do with each other.
fn has_one_shape(cursor: &Cursor<'_>) -> bool {
    matches!(cursor.source.style, Style::Nested | Style::Prefixed)
}

/// Whether one source writes a key in a way that suits `shape`, whatever names it has below it.
fn agrees(layer: &[Cursor<'_>], shape: Shape) -> bool {
    let shape = if shape.is_table() { Shape::Map } else { shape };
    layer.iter().any(|&cursor| shape.reads(cursor))
}
