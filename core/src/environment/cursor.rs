//! Looks into the tree of a source along a dotted, relaxed key.
//!
//! One name in a tree may hold several elements of a key, as `db.pool-size` and `DB_POOL_SIZE`
//! do. So a cursor has either *arrived* at its entry, or has a part of the entry's name left.

use std::cmp::Reverse;

use super::key::{self, Style};
use super::origin::Origin;
use super::secrets::{MASK, is_secret, without_passwords};
use super::source::{Place, Source};
use super::tree::{Entry, ValueType};
use crate::wording::quoted;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'e> {
    pub(super) source: &'e Source,
    pub(super) entry: &'e Entry,
    /// What is left of the entry's name, or `None` once it has arrived.
    pub(super) rest: Option<&'e str>,
    /// Whether all that it has passed is spelt just as it was asked for.
    pub(super) exact: bool,
    /// Whether an enum has read the entry's YAML tag already.
    is_tag_spent: bool,
}

pub(super) type Eligible<'f> = &'f dyn Fn(&Cursor<'_>) -> bool;

impl Source {
    /// Each place that `key` leads to, in the order in which they were written.
    pub(super) fn at(&self, key: &str) -> Vec<Cursor<'_>> {
        match self.style {
            Style::Nested if key.is_empty() && !self.entries().is_empty() => vec![self.top()],
            _ => self.search(key, true),
        }
    }

    /// The `eligible` value of `key`: the one that takes precedence, and the last of equals.
    pub(super) fn get(&self, key: &str, eligible: Eligible<'_>) -> Option<Cursor<'_>> {
        let mut values = self.search(key, false);
        values.retain(|it| it.is_leaf() && eligible(it));
        foremost(&values)
    }

    /// The values at and below `key`.
    pub(super) fn under(&self, key: &str) -> Vec<Cursor<'_>> {
        leaves(&self.at(key))
    }

    pub(super) fn all(&self) -> Vec<Cursor<'_>> {
        leaves(&Vec::from_iter(self.top().below()))
    }

    fn top(&self) -> Cursor<'_> {
        Cursor {
            source: self,
            entry: &self.root,
            rest: None,
            exact: true,
            is_tag_spent: false,
        }
    }

    fn search(&self, key: &str, or_longer: bool) -> Vec<Cursor<'_>> {
        let mut found = Vec::new();
        self.top().search(key, or_longer, &mut found);
        if found.is_empty() {
            return found;
        }
        let is_in_capitals = key::names_a_variable(key);
        let is_complete = !key::lacks_an_element(key);
        found.retain(|it| match self.style {
            Style::Verbatim => is_in_capitals && it.entry.key == key,
            Style::Prefixed => !is_in_capitals && (it.exact || is_complete),
            Style::Dotted | Style::Nested => it.exact || is_complete && !is_in_capitals,
            Style::Variable => it.exact || is_complete && !it.entry.key.starts_with('_'),
        });
        found
    }
}

/// The values, empty lists and empty tables at and below `cursors`.
pub(super) fn leaves<'e>(cursors: &[Cursor<'e>]) -> Vec<Cursor<'e>> {
    fn add<'e>(cursor: Cursor<'e>, leaves: &mut Vec<Cursor<'e>>) {
        if cursor.is_leaf() {
            leaves.push(cursor);
        }
        cursor.below().for_each(|it| add(it.arrived(), leaves));
    }
    let mut leaves = Vec::new();
    cursors.iter().for_each(|it| add(it.arrived(), &mut leaves));
    leaves
}

/// Of the values that one source has for a key, the one that counts: the exact spelling, and then
/// for variables, whose order is chance, capitals and the fewest underscores.
pub(super) fn foremost<'e>(rivals: &[Cursor<'e>]) -> Option<Cursor<'e>> {
    let precedence = |it: &Cursor<'e>| {
        let name = it.entry.label();
        let is_in_capitals = !name.contains(char::is_lowercase);
        let by_name = (is_in_capitals, Reverse((name.len(), name)));
        (it.exact, it.is_variable().then_some(by_name))
    };
    rivals.iter().copied().max_by_key(precedence)
}

/// Moving.
impl<'e> Cursor<'e> {
    /// The keys that go on from here: the entry's children, or else the rest of its name.
    pub(super) fn below(self) -> impl Iterator<Item = Self> {
        let children = self.rest.map_or(self.entry.children(), |_| &[]);
        let itself = self.rest.map(|_| self);
        (children.iter().map(move |child| self.before(child))).chain(itself)
    }

    /// Adds each place that `path` leads to from here. Unless `or_longer`, it may leave out those
    /// in the middle of a name.
    pub(super) fn search(self, path: &str, or_longer: bool, found: &mut Vec<Self>) {
        if self.rest.is_none() {
            for child in self.entry.children_along(path, or_longer) {
                self.before(child).search(path, or_longer, found);
            }
            return;
        }
        match self.follow(path) {
            Some((there, "")) => found.push(there),
            Some((there, left)) => there.search(left, or_longer, found),
            None => {}
        }
    }

    /// The cursor after `path`, if the rest of the name starts with that.
    pub(super) fn descend(self, path: &str) -> Option<Self> {
        let (there, left) = self.follow(path)?;
        left.is_empty().then_some(there)
    }

    /// Follows `path` until it or the name ends, and gives what is left of the path.
    fn follow(self, path: &str) -> Option<(Self, &str)> {
        let (name, style) = (self.rest?, self.source.style);
        if path.is_empty() {
            return Some((self, ""));
        } else if name == path {
            return Some((self.arrived(), ""));
        }
        let (element, mut left) = Style::Dotted.split_first(path)?;
        // `sites[shop.example]` finds the name `shop.example`.
        let (mut rest, mut exact) = ("", name == element);
        if self.compound_name().is_none() || !key::same(name, element) {
            rest = style.strip_element(name, element)?;
            while !style.is_exhausted(rest)
                && let Some((element, after)) = Style::Dotted.split_first(left)
            {
                (rest, left) = (style.strip_element(rest, element)?, after);
            }
            let spelling = name[..name.len() - rest.len()].trim_start_matches('.');
            exact = spelling == &path[..path.len() - left.len()];
        }
        let mut there = self.with_rest(rest);
        there.exact &= exact;
        match Style::Dotted.is_exhausted(left) {
            true => Some((there, "")),
            false => Some((there, left.strip_prefix('.').unwrap_or(left))),
        }
    }

    /// The next element of the name, and the cursor after it.
    pub(super) fn step(self) -> Option<(&'e str, Self)> {
        let (element, rest) = self.source.style.split_first(self.rest?)?;
        Some((element, self.with_rest(rest)))
    }

    /// As [`step`](Self::step), if the next element is a number.
    pub(super) fn index(self) -> Option<(usize, Self)> {
        let (element, item) = self.step().filter(|(element, _)| key::is_index(element))?;
        Some((element.parse().unwrap_or(usize::MAX), item))
    }

    /// The name ahead, if a tree has it as one though it does not look like one element.
    pub(super) fn compound_name(self) -> Option<&'e str> {
        let is_whole = |name: &&str| name.len() == self.entry.name().len();
        let is_compound = |name: &&str| name.is_empty() || name.contains(['.', '[']);
        let name = self.rest.filter(|_| self.source.style == Style::Nested);
        name.filter(is_whole).filter(is_compound)
    }

    pub(super) fn arrived(self) -> Self {
        Self { rest: None, ..self }
    }

    pub(super) fn without_tag(mut self) -> Self {
        self.is_tag_spent = true;
        self
    }

    fn before(mut self, entry: &'e Entry) -> Self {
        (self.entry, self.rest, self.is_tag_spent) = (entry, Some(entry.name()), false);
        self
    }

    fn with_rest(self, rest: &'e str) -> Self {
        let rest = (!self.source.style.is_exhausted(rest)).then_some(rest);
        Self { rest, ..self }
    }
}

/// What is there.
impl<'e> Cursor<'e> {
    /// The type of the entry, once the cursor has arrived.
    pub(super) fn value_type(&self) -> Option<ValueType> {
        self.rest.is_none().then_some(self.entry.value_type)
    }

    /// Whether nothing is below it: it is at a value, an empty list or an empty table.
    pub(super) fn is_leaf(&self) -> bool {
        self.rest.is_none() && self.entry.children().is_empty()
    }

    pub(super) fn is_scalar(&self) -> bool {
        self.rest.is_none() && !matches!(self.entry.value_type, ValueType::List | ValueType::Table)
    }

    /// Whether it is at a `null`, or at a value with no text.
    pub(super) fn is_blank(&self) -> bool {
        self.is_scalar() && self.entry.value.raw() == Some("")
    }

    /// Whether it is at a list, or keys go on from it with a number.
    pub(super) fn has_items(&self) -> bool {
        self.value_type() == Some(ValueType::List) || self.below().any(|it| it.index().is_some())
    }

    pub(super) fn tag(&self) -> Option<&'e str> {
        let is_here = self.rest.is_none() && !self.is_tag_spent;
        self.entry.tag.as_deref().filter(|_| is_here)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self.entry, other.entry)
    }

    /// Whether both are in one source.
    pub(super) fn is_beside(&self, other: &Self) -> bool {
        std::ptr::eq(self.source, other.source)
    }

    pub(super) fn is_variable(&self) -> bool {
        !matches!(self.source.style, Style::Dotted | Style::Nested)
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

    /// Whether the name may be a secret: YAML reads `password: {abc}` as a table with a `null`.
    pub(super) fn has_secret_name(&self) -> bool {
        let entry = self.entry;
        entry.value_type == ValueType::Null && is_secret(&entry.key[..entry.name_start])
    }

    /// The entry's label, as a message may show it.
    pub(super) fn safe_label(&self) -> String {
        match self.has_secret_name() {
            true => [&self.entry.key[..self.entry.name_start], MASK].concat(),
            false => without_passwords(self.entry.label()),
        }
    }

    /// `"db.port" (app.yml:3)`
    pub(super) fn describe(&self) -> String {
        format!("{} ({})", quoted(&self.safe_label()), self.origin())
    }

    pub(super) fn origin(&self) -> Origin {
        let (label, line) = (self.entry.label(), self.entry.line.unwrap_or(1));
        let file = |path| Origin::File { path, line };
        match &self.source.place {
            Place::Dynamic => Origin::DynamicProperty,
            Place::Test => Origin::TestProperty,
            Place::Application => Origin::ApplicationProperty,
            Place::Variables => Origin::Variable { name: label.into() },
            Place::File(path) => file(path.to_path_buf()),
            Place::SecretFolder(folder) => file(folder.join(label)),
            Place::Serialized(it) => Origin::Serialized {
                name: (**it).into(),
            },
        }
    }
}
