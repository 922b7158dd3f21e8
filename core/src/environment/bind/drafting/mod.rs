//! Makes the whole value for a type that serde hides: `flatten`, `tag` and `untagged`.
//!
//! serde reads those into a buffer first, and converts nothing afterwards. So each value must
//! arrive under its field's exact name and in its final form, which a variable does not have.
//! A [`Drafter`] walks the properties and the [`Schema`] side by side to make such a draft.

mod scalar;
mod table;

use std::cell::RefCell;

pub(super) use self::table::{Table, sample};
use super::draft::{Draft, LONGEST_TUPLE};
use super::error::{BindError, Complaint, Outcome};
use super::node::{Form, MapValues, Node, map_entries};
use super::schema::Schema;
use super::shape::Shape;
use crate::error::Error;

#[derive(Default)]
pub(super) struct Drafter {
    /// Whether `8` is text where text is taken too.
    prefers_text: bool,
    /// Whether each value is tried in its place, to find the one that the type refuses.
    checks: bool,
    fault: RefCell<Option<Error>>,
}

/// The draft that `make` gives for `node`. If the type will refuse it, also the error that names
/// the key at fault, which serde's own will not.
pub(super) fn settle(
    node: &Node<'_>,
    schema: &Schema,
    make: &dyn Fn(&Drafter) -> Outcome<Draft>,
) -> Outcome<(Draft, Option<Error>)> {
    let mut drafter = Drafter::default();
    let draft = make(&drafter)?;
    if schema.shape() == Shape::Any {
        return Ok((draft, None));
    }
    let (is_taken, complaints) = schema.offer(&draft);
    if is_taken && complaints.is_empty() || excuses(schema, is_taken) {
        return Ok((draft, None));
    }
    // Two variants may have one field, and only the one that fits takes it as text.
    drafter.prefers_text = true;
    if !is_taken && let Some(as_text) = make(&drafter).ok().filter(|it| schema.takes(it)) {
        return Ok((as_text, None));
    }
    (drafter.prefers_text, drafter.checks) = (false, true);
    make(&drafter)?;
    match drafter.fault.into_inner() {
        // A flattened `Option` would turn the error into `None`.
        Some(fault) if is_taken => Err(fault.into()),
        None if schema.has_several_readers() => Ok((draft, Some(blame(node, schema, complaints)))),
        fault => Ok((draft, fault)),
    }
}

/// Whether the type means to pass over what is refused within a value.
fn excuses(schema: &Schema, is_taken: bool) -> bool {
    is_taken && schema.has_several_readers() || schema.forgives()
}

/// Of an untagged enum's complaints, the one that says most: one that is not only about the kind.
fn blame(node: &Node<'_>, schema: &Schema, complaints: Vec<Complaint>) -> Error {
    let expected = Vec::from_iter(complaints.iter().filter_map(Complaint::expected)).join(" or ");
    let cause = match schema.has_several_readers() {
        true => complaints.into_iter().find(|it| it.expected().is_none()),
        false => complaints.into_iter().next_back(),
    };
    let cause = cause.unwrap_or_else(|| match expected.is_empty() {
        true => Complaint::Custom("it fits no variant".to_owned()),
        false => Complaint::WrongValue(expected),
    });
    node.explain(BindError::Bare(cause), None)
}

impl Drafter {
    /// A value below the one that is being settled.
    pub(super) fn part(&self, node: &Node<'_>, schema: &Schema) -> Outcome<Draft> {
        let is_checked = self.checks && self.fault.borrow().is_none();
        let draft = match self.value(node, schema) {
            // Where only claims are sought, the keys after a bad one count too.
            Err(_) if node.session.claims.is_some() => Draft::Null,
            outcome => outcome.map_err(|error| node.explain(error, None))?,
        };
        if is_checked {
            let (is_taken, complaints) = schema.offer(&draft);
            if excuses(schema, is_taken) {
                self.fault.take();
            } else if !is_taken && self.fault.borrow().is_none() {
                self.fault.replace(Some(blame(node, schema, complaints)));
            }
        }
        Ok(draft)
    }

    pub(super) fn value(&self, node: &Node<'_>, schema: &Schema) -> Outcome<Draft> {
        let abilities = schema.abilities();
        let shape = abilities.shape;
        if shape == Shape::Any {
            return as_written(node);
        }
        let is_optional = || schema.takes_form(&Draft::Null);
        let above = node.above_null().filter(|_| is_optional());
        if above.is_some() || node.is_empty()? && is_optional() && !has_empty_value(node, schema)? {
            node.note();
            let above = above.filter(|it| !it.is_absent());
            return above.map_or(Ok(Draft::Null), |it| self.value(&it, schema));
        }
        // Variables that merely start like the key do not make a table of a value.
        let has_strays = || {
            let mut longer = node.cursors.iter().filter(|it| !it.is_scalar());
            node.scalar().is_some() && longer.all(|it| it.is_ambient() && !it.has_items())
        };
        let has_keys = node.cursors.iter().any(|it| !it.is_scalar());
        let names_variant =
            || node.scalar().is_none() && node.fits(Shape::Choice(abilities.variants));
        match (shape, node.form()) {
            (Shape::Scalar, _) if node.scalar().is_some() => self.scalar(node, schema),
            (Shape::Choice(_), _) if shape != Shape::DURATION => self.variant(node, schema),
            (Shape::Mixed, _) if node.is_tagged() || names_variant() => self.variant(node, schema),
            _ if shape.is_table() && has_keys => self.table(node, schema),
            (_, form) if form == Form::Scalar || has_strays() => self.scalar(node, schema),
            (Shape::List, _) if node.fits(shape) => self.list(node, schema),
            (Shape::Mixed, Form::List) if abilities.reads_list => self.list(node, schema),
            // The type will refuse it, unless another variant of an untagged enum is chosen.
            (Shape::Scalar | Shape::List, _) => node.session.quietly(&|| as_written(node)),
            _ => self.table(node, schema),
        }
    }

    fn list(&self, node: &Node<'_>, schema: &Schema) -> Outcome<Draft> {
        let mut items: Vec<Draft> = Vec::new();
        for item in node.items()? {
            let most = if schema.is_tuple() { LONGEST_TUPLE } else { 0 };
            let at = items.len().min(most);
            let before = || items[..at].iter().map(Draft::shortened).collect();
            let draft = self.part(&item, &schema.item(&format!("[{at}]"), &before))?;
            items.push(draft);
        }
        Ok(Draft::List(items.into()))
    }

    fn table(&self, node: &Node<'_>, schema: &Schema) -> Outcome<Draft> {
        Table::new(node, schema)?.draft(self, Vec::new())
    }

    fn variant(&self, node: &Node<'_>, schema: &Schema) -> Outcome<Draft> {
        let (name, content) = node.variant(schema.abilities().variants)?;
        if content.is_absent() {
            return Ok(Draft::from_text(&name));
        }
        let content = self.part(&content, &schema.variant(&name))?;
        Ok(Draft::table(&[(Draft::from_text(&name), content)]))
    }
}

/// Whether the type has a value for an empty `node`. If not, an `Option` of it is `None`.
pub(super) fn has_empty_value(node: &Node<'_>, schema: &Schema) -> Outcome<bool> {
    let abilities = schema.abilities();
    let takes = |draft: Draft| schema.takes(&draft);
    if node.form() == Form::Table {
        return Ok(!abilities.shape.is_table() || takes(Draft::table(&[])));
    }
    let is_of_file = !node.scalar().is_some_and(|it| it.is_variable());
    let is_table = is_of_file && abilities.is_visible && abilities.shape.is_table();
    Ok(takes(Draft::from_text(&node.text()?.text))
        || abilities.reads_list && takes(Draft::list(&[]))
        || is_table && takes(Draft::table(&[])))
}

/// The value with the keys and the types that its sources give it.
fn as_written(node: &Node<'_>) -> Outcome<Draft> {
    if let Some(above) = node.above_null().filter(|it| !it.is_absent()) {
        return as_written(&above);
    }
    let (mut items, mut entries) = (Vec::new(), Vec::new());
    match node.form() {
        Form::Scalar => scalar::as_written(node),
        Form::List => {
            for item in node.items()? {
                items.push(as_written(&item)?);
            }
            Ok(Draft::List(items.into()))
        }
        Form::Table => {
            let keys = node.keys(Shape::Map)?;
            for (name, cursors) in map_entries(&keys, &MapValues::of(Shape::Any)) {
                let value = as_written(&node.child(&name, cursors))?;
                entries.push((Draft::from_text(&name), value));
            }
            Ok(Draft::Table(entries.into()))
        }
    }
}
