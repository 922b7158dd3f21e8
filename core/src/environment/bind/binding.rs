//! Answers a type's questions from the properties.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::draft::{Draft, entries_of};
use super::drafting::{Drafter, Table, has_empty_value, sample, settle};
use super::error::{BindError, Complaint, Outcome};
use super::input::{Child, Entries, Input, Items, Presence};
use super::node::{Assignment, Form, Node};
use super::schema::{Field, Schema, user_type_name};
use super::shape::{Names, Shape};
use crate::environment::cursor::Cursor;
use crate::environment::secrets::Text;
use crate::error::Error;

type Locate<'e> = Box<dyn Fn(&str) -> Rc<Schema> + 'e>;

/// A node, and the place in the type that reads it.
pub(super) struct Binding<'e> {
    pub(super) node: Node<'e>,
    /// Finds the schema, given `type_name`. Most values are read without theirs.
    locate: Locate<'e>,
    schema: OnceCell<Rc<Schema>>,
    type_name: Cell<&'static str>,
    /// The variant that an enum has read here.
    variant: OnceCell<String>,
    /// Why the type will refuse the draft that it was given.
    fault: Cell<Option<Error>>,
}

impl<'e> Binding<'e> {
    fn new(node: Node<'e>, locate: Locate<'e>) -> Rc<Self> {
        Rc::new(Self {
            node,
            locate,
            schema: OnceCell::new(),
            type_name: Cell::new(""),
            variant: OnceCell::new(),
            fault: Cell::new(None),
        })
    }

    pub(super) fn with_schema(node: Node<'e>, schema: Rc<Schema>) -> Rc<Self> {
        Self::new(node, Box::new(move |_| schema.clone()))
    }

    /// `locate` gets this one's schema, and the name of the type that reads the child.
    fn child(&self, node: Node<'e>, locate: impl Fn(&Schema, &str) -> Rc<Schema> + 'e) -> Rc<Self> {
        let schema = self.schema().clone();
        Self::new(node, Box::new(move |type_name| locate(&schema, type_name)))
    }

    fn schema(&self) -> &Rc<Schema> {
        let locate = || (self.locate)(self.type_name.get());
        self.schema.get_or_init(locate)
    }

    /// The fields that are set, then the keys of files that match no field.
    fn fields(&self, names: Names) -> Outcome<Entries<'_>> {
        let (node, schema) = (&self.node, self.schema());
        let keys = node.keys(Shape::Struct(names))?;
        let shape_of = |at: usize| schema.field(names[at], None).shape();
        let mut assignment = Assignment::new(&keys, names, &shape_of);
        assignment.merge_aliases(&|at, _| schema.identity_of(names[at]));

        let mut named = Vec::from_iter((0..names.len()).map(|at| (names[at], assignment.of(at))));
        named.retain(|(_, cursors)| !cursors.is_empty());
        for key in assignment.others().iter().filter(|it| !it.is_variable()) {
            let (name, value) = key.step().unwrap_or((key.entry.name(), key.arrived()));
            named.push((name, vec![value]));
        }
        let mut first: Option<(&str, Rc<Self>)> = None;
        Ok(Box::new(named.into_iter().map(move |(name, cursors)| {
            // With `tag` and `content`, the variant in the first field is the type of the second.
            let tag = first.as_ref().filter(|_| names.len() == 2);
            let tag = tag.and_then(|(name, it)| Some((*name, it.variant.get()?.clone())));
            let value = node.child(name, cursors);
            let value = self.child(value, move |it, _| it.field(name, tag.as_ref()));
            first.get_or_insert_with(|| (name, value.clone()));
            (Rc::new(Draft::from_text(name)) as _, value as _)
        })))
    }

    /// One at a time, so that a large map's nodes are not all in memory at once.
    fn map(&self) -> Outcome<Entries<'_>> {
        let (node, schema) = (&self.node, self.schema());
        let keys = node.keys(Shape::Map)?;
        let (entries, values) = schema.first_stage().map_entries(schema, &keys);
        let lists_all_properties = node.path.is_empty() && values.shape() == Shape::Scalar;
        Ok(Box::new(entries.into_iter().map(move |(name, cursors)| {
            let mut value = node.child(&name, cursors);
            // Spring lists an empty list as empty text, and so does a placeholder.
            if lists_all_properties && value.scalar().is_none() {
                value = value.holding(Text::default());
            }
            let key = Self::with_schema(value.as_key(&name), values.clone());
            // A `Deserialize` that is written by hand may read each value as another type.
            let value = self.child(value, move |it, type_name| it.entry(type_name, &name));
            (key as _, value as _)
        })))
    }

    /// The entries of a struct that flattens others. Its own fields are read as any others are.
    fn partly_hidden_fields(&self) -> Outcome<Entries<'_>> {
        let is_visible = |field: &Field| field.schema.abilities().is_visible;
        let mut table = Table::new(&self.node, self.schema())?;
        let mut visible: Vec<(Child<'_>, Child<'_>)> = Vec::new();
        for (field, node) in table.fields.extract_if(.., |it| is_visible(&it.0)) {
            let value = Self::with_schema(node, field.schema);
            visible.push((Rc::new(Draft::Text(field.name)), value));
        }
        let samples = table.stage.samples(&is_visible);
        let draft = self.settle(&|drafter| table.draft(drafter, samples.clone()))?;
        let Draft::Table(entries) = draft else {
            unreachable!("a table was drafted");
        };
        let hidden = entries_of(entries).skip(samples.len());
        Ok(Box::new(visible.into_iter().chain(hidden)))
    }

    fn settle(&self, make: &dyn Fn(&Drafter) -> Outcome<Draft>) -> Outcome<Draft> {
        let (draft, fault) = settle(&self.node, self.schema(), make)?;
        self.fault.set(fault);
        Ok(draft)
    }

    pub(super) fn explain(&self, error: BindError, type_name: &str) -> Error {
        let (node, wanted) = (&self.node, user_type_name(type_name));
        match (error, self.fault.take()) {
            (BindError::Bare(_), Some(fault)) => fault,
            // No variable sets a whole section, so the message goes on to a key within it.
            (BindError::Bare(Complaint::MissingField(field)), _) => {
                node.lacks(&self.schema().first_value_in(field), wanted.as_deref())
            }
            (error, _) => node.explain(error, wanted.as_deref()),
        }
    }
}

impl Input for Binding<'_> {
    fn text(&self, _: Shape) -> Outcome<&str> {
        Ok(&self.node.text()?.text)
    }

    fn presence(&self) -> Outcome<Presence<'_>> {
        let node = &self.node;
        let is_none = match node.above_null() {
            _ if node.key_of.is_some() => false,
            Some(above) if !above.is_absent() => {
                let part = Self::with_schema(above, self.schema().clone());
                return Ok(Presence::Part(part));
            }
            Some(_) => true,
            None => node.is_absent() || node.is_empty()? && !has_empty_value(node, self.schema())?,
        };
        if !is_none {
            return Ok(Presence::Whole);
        }
        node.note();
        Ok(Presence::Absent)
    }

    fn items(&self, length: Option<usize>) -> Outcome<Items<'_>> {
        let items = self.node.items()?;
        let Some(length) = length else {
            let item = |node| self.child(node, |it, type_name| it.item(type_name, &Vec::new)) as _;
            return Ok(Box::new(items.map(item)));
        };
        let mut tuple: Vec<Rc<Self>> = Vec::new();
        for node in items.take(length + 1) {
            let earlier = tuple.clone();
            tuple.push(self.child(node, move |schema, _| {
                let sample = |it: &Rc<Self>| sample(&it.node, it.schema(), true);
                let before = || earlier.iter().filter_map(sample).collect();
                schema.item(&format!("[{}]", earlier.len()), &before)
            }));
        }
        match tuple.len() == length {
            true => Ok(Box::new(tuple.into_iter().map(|item| item as _))),
            false => Err(Complaint::WrongValue(format!("a list of {length}")).raise()),
        }
    }

    fn entries(&self, fields: Option<Names>) -> Outcome<Entries<'_>> {
        match fields {
            Some(names) => self.fields(names),
            None if self.schema().shape() == Shape::HiddenStruct => self.partly_hidden_fields(),
            None => self.map(),
        }
    }

    fn variant(&self, variants: Names) -> Outcome<(String, Child<'_>)> {
        let (name, content) = self.node.variant(variants)?;
        let chosen = self.variant.get_or_init(|| name.clone()).clone();
        Ok((name, self.child(content, move |it, _| it.variant(&chosen))))
    }

    fn any(&self) -> Outcome<Draft> {
        match self.node.key_of {
            Some(_) => self.text(Shape::Any).map(Draft::from_text),
            None => self.settle(&|drafter| drafter.value(&self.node, self.schema())),
        }
    }

    fn has_parts_of(&self, shape: Shape) -> bool {
        let is_part = |it: &Cursor<'_>| !it.is_scalar() && shape.reads(*it);
        self.node.form() != Form::Scalar && self.node.cursors.iter().any(is_part)
    }

    fn will_be_read_as(&self, type_name: &'static str) {
        self.type_name.set(type_name);
    }

    fn place(&self, error: BindError, type_name: &str) -> BindError {
        self.explain(error, type_name).into()
    }
}
