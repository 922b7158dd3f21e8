//! Finds the fields of a hidden struct, and drafts them and the entries of a map.

use std::rc::Rc;

use super::{Drafter, as_written};
use crate::environment::bind::draft::{Draft, Pair};
use crate::environment::bind::error::Outcome;
use crate::environment::bind::node::{Assignment, Form, MapValues, Node, map_entries};
use crate::environment::bind::schema::{Field, Schema, TableStage};
use crate::environment::bind::shape::Shape;
use crate::environment::cursor::Cursor;

/// The keys below a node, sorted for a struct, a map, or a struct that flattens a map.
pub(in crate::environment::bind) struct Table<'t, 'e> {
    node: &'t Node<'e>,
    schema: &'t Schema,
    pub(crate) stage: Rc<TableStage>,
    /// Those that are set.
    pub(crate) fields: Vec<(Field, Node<'e>)>,
    others: Vec<Cursor<'e>>,
    /// Keys that start with a field's name and are not for it.
    released: Vec<Cursor<'e>>,
}

impl<'t, 'e> Table<'t, 'e> {
    pub(crate) fn new(node: &'t Node<'e>, schema: &'t Schema) -> Outcome<Self> {
        let mut table = Self {
            node,
            schema,
            stage: schema.first_stage().clone(),
            fields: Vec::new(),
            released: Vec::new(),
            others: node.keys(Shape::Map)?,
        };
        if !schema.abilities().is_map {
            while let Some(next) = table.next_stage() {
                table.stage = next;
            }
            table.assign_fields();
        }
        Ok(table)
    }

    /// Gives the struct one more field that it needs, if there is one.
    fn next_stage(&self) -> Option<Rc<TableStage>> {
        let stage = &self.stage;
        let give_lacking = |name: &&str| self.give(&stage.field(self.schema, name)?, true);
        let next = stage.lacks.iter().find_map(give_lacking);
        if next.is_some() || stage.is_complete {
            return next;
        }
        // It does not name an alias, nor the variant of a flattened enum.
        let mut spelt = self.known_fields();
        spelt.retain(|field| stage.given(&field.name).is_none());
        spelt.iter().find_map(|field| self.give(field, false))
    }

    fn give(&self, field: &Field, is_lacking: bool) -> Option<Rc<TableStage>> {
        let (stage, schema) = (&self.stage, &field.schema);
        let cursors = Assignment::new(&self.others, &[&field.name], &|_| schema.shape()).of(0);
        let node = self.node.child(&field.name, cursors);
        // Any value would lead to the same stage, so one that is missing or bad need not block it.
        let is_tag = schema.abilities().may_be_tag();
        let may_invent = is_lacking && !is_tag && !stage.has_alternatives && !stage.is_complete;
        if node.is_absent() && !may_invent {
            return None;
        }
        let sample = || sample(&node, schema, may_invent);
        let text = || Some(node.text().ok()?.text.clone());
        let choice = match node.form() {
            Form::Scalar if is_tag => node.session.quietly(&text)?,
            // How many of the untagged variants refuse it.
            Form::Scalar if schema.has_several_readers() => {
                schema.offer(&sample()?).1.len().to_string()
            }
            _ => String::new(),
        };
        stage.after(self.schema, (field, &choice), &sample)
    }

    /// The fields that the type has named, and those that the keys spell.
    fn known_fields(&self) -> Vec<Field> {
        let stage = &self.stage;
        let mut fields = Vec::from_iter(stage.given.iter().map(|(field, _)| field.clone()));
        let (names, keys) = match self.schema.shape() {
            Shape::Struct(names) => (names, &[][..]),
            _ => (&stage.lacks[..], &self.others[..]),
        };
        for name in names {
            if fields.iter().all(|known| *known.name != **name) {
                fields.extend(stage.field(self.schema, name));
            }
        }
        for &key in keys {
            stage.add_spelt(self.schema, key, &mut fields);
        }
        fields
    }

    fn assign_fields(&mut self) {
        let (node, fields) = (self.node, self.known_fields());
        let names = Vec::from_iter(fields.iter().map(|field| &*field.name));
        let shape_of = |at: usize| fields[at].schema.shape();
        let mut assignment = Assignment::new(&self.others, &names, &shape_of);
        let others = assignment.others();
        if self.stage.has_map(self.schema) {
            self.released = assignment.release_unread(&shape_of);
        }
        assignment.merge_aliases(&|at, cursors| {
            let child = || node.child(names[at], cursors.to_vec());
            fields[at].identity(&|| sample(&child(), &fields[at].schema, true))
        });
        for (at, field) in fields.iter().enumerate() {
            let child = node.child(&field.name, assignment.of(at));
            match child.is_absent() {
                true if node.session.claims.is_some() => child.note(),
                true => {}
                false => self.fields.push((field.clone(), child)),
            }
        }
        self.others = others;
    }

    /// The table of `entries` and a draft of each of these.
    pub(crate) fn draft(&self, drafter: &Drafter, mut entries: Vec<Pair>) -> Outcome<Draft> {
        let (node, schema, stage) = (self.node, self.schema, &self.stage);
        for (field, node) in &self.fields {
            let value = drafter.part(node, &field.schema)?;
            entries.push((Draft::Text(field.name.clone()), value));
        }
        if schema.abilities().is_map || stage.has_map(schema) {
            let (mut named, values) = stage.map_entries(schema, &self.others);
            named.extend(map_entries(&self.released, &MapValues::of(Shape::Scalar)));
            for (name, cursors) in named {
                let value = drafter.part(&node.child(&name, cursors), &values)?;
                entries.push((stage.map_key(schema, &name), value));
            }
        } else if !self.others.is_empty() && node.session.claims.is_none() {
            // The other keys of files are there to be ignored, or refused as unknown.
            let mut unknown = self.others.clone();
            unknown.retain(|key| !key.is_variable());
            for (name, cursors) in map_entries(&unknown, &MapValues::of(Shape::Any)) {
                let child = node.child(&name, cursors);
                let value = node.session.quietly(&|| as_written(&child));
                entries.push((Draft::from_text(&name), value.unwrap_or(Draft::Null)));
            }
        }
        Ok(Draft::Table(entries.into()))
    }
}

/// A value that the type takes: that of `node`, or else perhaps one that is made up.
pub(in crate::environment::bind) fn sample(
    node: &Node<'_>,
    schema: &Schema,
    may_invent: bool,
) -> Option<Draft> {
    let draft = || Drafter::default().value(node, schema).ok();
    let real = (!node.is_absent()).then(|| node.session.quietly(&draft));
    let mut samples = Vec::from_iter(real.flatten());
    if may_invent {
        samples.extend([Draft::number("1"), Draft::from_text("1"), Draft::Bool(true)]);
        samples.extend([Draft::table(&[]), Draft::list(&[])]);
    }
    samples.into_iter().find(|draft| schema.takes(draft))
}
