//! Answers a type's requests from the properties.

use std::cell::OnceCell;
use std::rc::Rc;

use super::draft::{Draft, pairs};
use super::error::{BindError, Kind};
use super::fields::Assignment;
use super::hidden::{self, Flattened};
use super::input::{AnyValue, Child, Entries, Input, Items, Outcome, Presence, Table};
use super::map::next_name;
use super::node::{Named, Node};
use super::shape::Shape;
use super::trial::{Name, Route, Slot, Turn};
use crate::error::Error;

/// A node, and the part of the type that reads it.
#[derive(Clone)]
pub(super) struct Binding<'s, 'e> {
    pub(super) node: Node<'s, 'e>,
    pub(super) route: Route<'s>,
    role: Role,
    /// Kept because each trial of a tuple's item reads the items before it.
    draft: OnceCell<Draft>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Value,
    /// An empty value that is offered to what an `Option` holds, to see whether that takes it.
    Blank,
    /// The key of a map.
    Name,
}

impl<'s, 'e: 's> Binding<'s, 'e> {
    pub(super) fn new(node: Node<'s, 'e>, route: Route<'s>) -> Self {
        Self {
            node,
            route,
            role: Role::Value,
            draft: OnceCell::new(),
        }
    }

    pub(super) fn then(&self, turn: Turn<'s>, node: Node<'s, 'e>) -> Self {
        Self::new(node, self.route.then(turn))
    }

    /// The child `node` of a struct, after the `tag` that its type depends on.
    pub(super) fn field(
        &self,
        (name, node): Named<'s, 'e>,
        tag: Option<&(Child<'s>, Self)>,
    ) -> (Child<'s>, Self) {
        let name: Child<'s> = Rc::new(Name::new(&name));
        let tag = tag.map(|(name, tag)| (name.clone(), Rc::new(tag.clone()) as _));
        (name.clone(), self.then(Turn::Entry(name, tag), node))
    }

    /// The child `node` of a map.
    fn value(&self, (name, node): Named<'s, 'e>) -> (Child<'s>, Self) {
        let name: Child<'s> = Rc::new(Self {
            role: Role::Name,
            ..Self::new(self.node.name(&name, &node), self.route.clone())
        });
        (name.clone(), self.then(Turn::Entry(name, None), node))
    }

    /// The fields that are set, then the keys of files that match no field.
    pub(super) fn fields(
        &self,
        table: Table,
        fields: &'static [&'static str],
    ) -> Vec<(Child<'s>, Self)> {
        let slot = |n: usize| {
            let key = (table.reader, fields.as_ptr().addr(), fields[n]);
            self.node
                .session
                .slots
                .get_or(key, || self.route.slot(fields[n]))
        };
        let shape_of = |n| slot(n).shape.unwrap_or(Shape::Any);
        let mut assignment = self.node.assign(fields, &shape_of);
        merge_aliases(&mut assignment, &slot);

        let mut children = Vec::new();
        for (field, members) in fields.iter().zip(assignment.by_field) {
            if !members.is_empty() {
                let tag = children.first().filter(|_| table.is_tag_and_content);
                children.push(self.field(self.node.ranked_child(field, members), tag));
            }
        }
        for found in assignment
            .unknown
            .into_iter()
            .filter(|it| !it.is_variable())
        {
            let named = found
                .step()
                .map(|(name, it)| (name.to_owned(), self.node.child(name, vec![it])));
            children.extend(named.map(|named| self.field(named, None)));
        }
        children
    }

    /// The entries of a map.
    pub(super) fn values(&self, reader: &'static str) -> impl Iterator<Item = (Child<'s>, Self)> {
        // The values are only asked for under a key that the map takes, such as `10.0.0.1`.
        let ask = |(found, guess)| {
            let (name, child) = next_name(found, guess)?;
            let named = (name, self.node.with_only(vec![child]));
            self.value(named).1.route.shape()
        };
        let ask_type = || {
            let guesses = [Shape::Any, Shape::List, Shape::Scalar];
            let mut keys = self
                .node
                .below()
                .flat_map(|it| guesses.map(|guess| (it, guess)));
            keys.find_map(ask).unwrap_or(Shape::Any)
        };
        let shape = match self.node.below().next() {
            Some(_) => self.node.session.map_values.get_or(reader, ask_type),
            None => Shape::Any,
        };
        self.node.pairs(shape).map(|named| self.value(named))
    }

    pub(super) fn hides_fields(&self, reader: &'static str) -> bool {
        self.node
            .session
            .hides_fields
            .get_or(reader, || self.route.hides_fields())
    }

    pub(super) fn explain(&self, error: BindError, wanted: &str) -> Error {
        match error {
            // No variable sets a whole section, so the message goes on to a key within it.
            BindError::MissingField(field) => {
                self.node.lacks(&self.route.first_value_in(field), wanted)
            }
            _ => self.node.explain(error, wanted),
        }
    }

    /// The entries of a struct with a flattened field.
    fn partly_hidden_fields(&self) -> Outcome<Entries<'_>> {
        let Flattened { visible, hidden } = hidden::flattened(&self.node, &self.route)?;
        let visible = visible.into_iter().map(|named| self.field(named, None));
        Ok(Box::new(erased(visible).chain(pairs(hidden.into()))))
    }
}

/// Puts a field's entries under one of its names. If one source uses two, serde refuses them.
fn merge_aliases(assignment: &mut Assignment<'_>, slot: &dyn Fn(usize) -> Slot) {
    let by_field = &mut assignment.by_field;
    let set: Vec<_> = (0..by_field.len())
        .filter(|&n| !by_field[n].is_empty())
        .collect();
    for (at, &alias) in set.iter().enumerate() {
        let is_rival = |&&first: &&usize| match (by_field[first].first(), by_field[alias].first()) {
            (Some((_, a)), Some((_, b))) if !a.is_beside(b) => {
                slot(first).field.is_some() && slot(first).field == slot(alias).field
            }
            _ => false,
        };
        if let Some(&first) = set[..at].iter().find(is_rival) {
            let mut members = std::mem::take(&mut by_field[alias]);
            by_field[first].append(&mut members);
        }
    }
}

fn erased<'i, 's: 'i, 'e: 's>(
    children: impl IntoIterator<Item = (Child<'s>, Binding<'s, 'e>)> + 'i,
) -> Entries<'i> {
    Box::new(
        children
            .into_iter()
            .map(|(name, value)| (name as _, Rc::new(value) as _)),
    )
}

impl<'s, 'e: 's> Input for Binding<'s, 'e> {
    fn scalar(&self, _: Shape) -> Outcome<&str> {
        Ok(&self.node.text()?.text)
    }

    fn presence(&self, reader: &'static str) -> Outcome<Presence<'_>> {
        let node = &self.node;
        if self.role != Role::Value {
            return Ok(Presence::Whole);
        }
        if let Some(above) = node.above_null() {
            node.note(None);
            let node = node.with_only(node.entries[..above].to_vec());
            return Ok(match above {
                0 => Presence::Absent,
                _ => Presence::Part(Rc::new(Self::new(node, self.route.clone()))),
            });
        }
        let takes_blank = || {
            let blank = Self {
                role: Role::Blank,
                ..self.clone()
            };
            self.route.offer(Rc::new(blank)).is_accepted
        };
        let is_none = node.is_absent()
            || node.is_blank()? && !node.session.has_empty_value.get_or(reader, takes_blank);
        Ok(if is_none {
            Presence::Absent
        } else {
            Presence::Whole
        })
    }

    fn items(&self, length: Option<usize>) -> Outcome<Items<'_>> {
        let items = self.node.items()?;
        let Some(length) = length else {
            let item = |node| Rc::new(self.then(Turn::Item(Vec::new()), node)) as _;
            return Ok(Box::new(items.map(item)));
        };
        let mut tuple: Vec<Child<'s>> = Vec::new();
        for node in items.take(length + 1) {
            tuple.push(Rc::new(self.then(Turn::Item(tuple.clone()), node)));
        }
        match tuple.len() == length {
            true => Ok(Box::new(tuple.into_iter().map(|item| item as _))),
            false => Err(BindError::mismatch(
                Kind::List,
                format!("a list of {length}"),
            )),
        }
    }

    fn entries(&self, table: Table) -> Outcome<Entries<'_>> {
        self.node.enter(table.shape())?;
        match table.fields {
            Some(fields) => Ok(erased(self.fields(table, fields))),
            None if self.hides_fields(table.reader) => self.partly_hidden_fields(),
            None => Ok(erased(self.values(table.reader))),
        }
    }

    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)> {
        let (name, content) = self.node.variant(variants)?;
        Ok((
            name.clone(),
            Rc::new(self.then(Turn::Variant(name), content)),
        ))
    }

    fn any(&self) -> Outcome<AnyValue<'_>> {
        let draft = match self.role {
            Role::Name => Draft::text(&self.node.text()?.text),
            _ => match self.draft.get() {
                Some(draft) => draft.clone(),
                None => {
                    let draft = hidden::whole(&self.node, &self.route)?;
                    self.draft.get_or_init(|| draft).clone()
                }
            },
        };
        Ok(draft.into_any())
    }

    fn has_duration_fields(&self) -> bool {
        !self.node.is_scalar() && self.node.fits(Shape::Struct(&["secs", "nanos"]))
    }

    fn place(&self, error: BindError, wanted: &str) -> BindError {
        self.explain(error, wanted).into()
    }
}
