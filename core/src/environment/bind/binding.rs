//! Answers a type's questions from the properties.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::draft::{Draft, entries_of};
use super::drafting::{Table, has_empty_value, is_empty, sample, settle};
use super::error::{BindError, Complaint, Outcome};
use super::input::{AnyValue, Child, Entries, Input, Items, Presence};
use super::node::{Assignment, Form, Node};
use super::schema::{Schema, pair, user_type_name};
use super::shape::Shape;
use crate::environment::placeholder::Text;
use crate::error::Error;

/// Finds a schema, given the name of the type that reads the value.
type Locate<'e> = Box<dyn Fn(&str) -> Rc<Schema> + 'e>;

/// A node, and the place in the type that reads it.
pub(super) struct Binding<'e> {
    pub(super) node: Node<'e>,
    /// Most values are read without their schema, so it is found late.
    locate: Locate<'e>,
    schema: OnceCell<Rc<Schema>>,
    type_name: Cell<&'static str>,
    /// The variant that an enum has read here.
    variant: OnceCell<String>,
    /// Why the type will refuse the draft that it was given.
    fault: Cell<Option<Error>>,
}

impl<'e> Binding<'e> {
    pub(super) fn new(node: Node<'e>, locate: Locate<'e>) -> Rc<Self> {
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

    fn schema(&self) -> &Rc<Schema> {
        self.schema
            .get_or_init(|| (self.locate)(self.type_name.get()))
    }

    /// The fields that are set, then the keys of files that match no field.
    fn fields(&self, names: &'static [&'static str]) -> Outcome<Entries<'_>> {
        let (node, schema) = (&self.node, self.schema());
        let keys = node.keys(Shape::Struct(names))?;
        let mut assignment =
            Assignment::new(&keys, names, &|at| schema.field(names[at], None).shape());
        assignment.merge_aliases(&|at, _| schema.identity_of(names[at]));

        let mut entries: Vec<(Child<'e>, Child<'e>)> = Vec::new();
        let mut first: Option<(&str, Rc<Self>)> = None;
        for (at, &name) in names.iter().enumerate() {
            let cursors = assignment.of(at);
            if cursors.is_empty() {
                continue;
            }
            // With `tag` and `content`, the variant in the first field is the type of the second.
            let (schema, tag) = (schema.clone(), first.clone().filter(|_| names.len() == 2));
            let locate = move |_: &str| {
                let tag = tag
                    .as_ref()
                    .and_then(|(name, it)| Some((*name, &**it.variant.get()?)));
                schema.field(name, tag)
            };
            let field = Self::new(node.child(name, cursors), Box::new(locate));
            first.get_or_insert_with(|| (name, field.clone()));
            entries.push((Rc::new(Draft::from_text(name)), field));
        }
        for key in assignment
            .others()
            .into_iter()
            .filter(|it| !it.is_variable())
        {
            let (name, value) = key.step().unwrap_or((key.entry.name(), key.arrived()));
            let schema = schema.clone();
            let locate = Box::new(move |_: &str| schema.field(name, None));
            let value = Self::new(node.child(name, vec![value]), locate);
            entries.push((Rc::new(Draft::from_text(name)), value));
        }
        Ok(Box::new(
            entries
                .into_iter()
                .map(|(name, value)| (name as _, value as _)),
        ))
    }

    /// One at a time, so that a large map's nodes are not all in memory at once.
    fn map(&self) -> Outcome<Entries<'_>> {
        let (node, schema) = (&self.node, self.schema());
        let keys = node.keys(Shape::Map)?;
        if keys.is_empty() {
            return Ok(entries_of([].into()));
        }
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
            let schema = schema.clone();
            let locate = Box::new(move |type_name: &str| schema.entry(type_name, &name));
            (key as _, Self::new(value, locate) as _)
        })))
    }

    /// The entries of a struct that flattens others. Its own fields are read as any others are.
    fn partly_hidden_fields(&self) -> Outcome<Entries<'_>> {
        let schema = self.schema();
        let mut table = Table::new(&self.node, schema)?;
        let mut visible: Vec<(Child<'_>, Child<'_>)> = Vec::new();
        for (field, node) in table
            .fields
            .extract_if(.., |it| it.0.schema.abilities().is_visible)
        {
            let value = Self::with_schema(node, field.schema);
            visible.push((Rc::new(Draft::Text(field.name)), value));
        }
        let given = table.stage.given.iter();
        let samples = Vec::from_iter(
            given
                .filter(|it| it.0.schema.abilities().is_visible)
                .map(pair),
        );
        let (draft, fault) = settle(&self.node, schema, &|drafter| {
            let mut entries = samples.clone();
            table.draft(drafter, &mut entries)?;
            Ok(Draft::Table(entries.into()))
        })?;
        self.fault.set(fault);
        let Draft::Table(entries) = draft else {
            unreachable!("a table was drafted");
        };
        Ok(Box::new(
            visible
                .into_iter()
                .chain(entries_of(entries).skip(samples.len())),
        ))
    }

    pub(super) fn explain(&self, error: BindError, type_name: &str) -> Error {
        let wanted = user_type_name(type_name);
        match (error, self.fault.take(), self.schema.get()) {
            (BindError::Bare(_), Some(fault), _) => fault,
            // No variable sets a whole section, so the message goes on to a key within it.
            (BindError::Bare(Complaint::MissingField(field)), _, Some(schema)) => self
                .node
                .lacks(&schema.first_value_in(field), wanted.as_deref()),
            (error, ..) => self.node.explain(error, wanted.as_deref()),
        }
    }
}

impl<'e> Input for Binding<'e> {
    fn text(&self, _: Shape) -> Outcome<&str> {
        Ok(&self.node.text()?.text)
    }

    fn presence(&self) -> Outcome<Presence<'_>> {
        let node = &self.node;
        if node.key_of.is_some() {
            return Ok(Presence::Whole);
        }
        if let Some(above) = node.above_null() {
            node.note();
            return Ok(match above.is_absent() {
                true => Presence::Absent,
                false => Presence::Part(Self::with_schema(above, self.schema().clone())),
            });
        }
        Ok(
            match node.is_absent() || is_empty(node)? && !has_empty_value(node, self.schema())? {
                true => Presence::Absent,
                false => Presence::Whole,
            },
        )
    }

    fn items(&self, length: Option<usize>) -> Outcome<Items<'_>> {
        let (items, schema) = (self.node.items()?, self.schema());
        let Some(length) = length else {
            return Ok(Box::new(items.map(move |node| {
                let schema = schema.clone();
                Self::new(
                    node,
                    Box::new(move |type_name| schema.item(type_name, &Vec::new)),
                ) as _
            })));
        };
        let mut tuple: Vec<Rc<Self>> = Vec::new();
        for node in items.take(length + 1) {
            let (schema, earlier) = (schema.clone(), tuple.clone());
            let locate = move |_: &str| {
                let sample = |it: &Rc<Self>| sample(&it.node, it.schema(), true);
                let before = || earlier.iter().filter_map(sample).collect();
                schema.item(&format!("[{}]", earlier.len()), &before)
            };
            tuple.push(Self::new(node, Box::new(locate)));
        }
        match tuple.len() == length {
            true => Ok(Box::new(tuple.into_iter().map(|item| item as _))),
            false => Err(BindError::Bare(Complaint::WrongValue(format!(
                "a list of {length}"
            )))),
        }
    }

    fn entries(&self, fields: Option<&'static [&'static str]>) -> Outcome<Entries<'_>> {
        match fields {
            Some(names) => self.fields(names),
            None if self.schema().shape() == Shape::HiddenStruct => self.partly_hidden_fields(),
            None => self.map(),
        }
    }

    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)> {
        let (name, content) = self.node.variant(variants)?;
        let chosen = self.variant.get_or_init(|| name.clone()).clone();
        let schema = self.schema().clone();
        let locate = Box::new(move |_: &str| schema.variant(&chosen));
        Ok((name, Self::new(content, locate)))
    }

    fn any(&self) -> Outcome<AnyValue<'_>> {
        let schema = self.schema();
        if self.node.key_of.is_some() {
            return Ok(Draft::from_text(&self.node.text()?.text).into_any());
        }
        let (draft, fault) = settle(&self.node, schema, &|it| it.value(&self.node, schema))?;
        self.fault.set(fault);
        Ok(draft.into_any())
    }

    fn has_parts_of(&self, shape: Shape) -> bool {
        self.node.form() != Form::Scalar
            && self.node.fits(shape)
            && (shape != Shape::List || self.node.cursors.iter().any(|it| it.has_items()))
    }

    fn will_be_read_as(&self, type_name: &'static str) {
        self.type_name.set(type_name);
    }

    fn place(&self, error: BindError, type_name: &str) -> BindError {
        self.explain(error, type_name).into()
    }
}
