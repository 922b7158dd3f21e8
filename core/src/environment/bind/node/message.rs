//! Words a failed conversion: the key, what was found, what was wanted and the origin.

use super::{Form, Node};
use crate::environment::bind::error::{BindError, Complaint};
use crate::environment::bind::shape::Shape;
use crate::environment::cursor::{Cursor, leaves};
use crate::environment::key;
use crate::environment::properties::property_error;
use crate::environment::secrets::{is_secret, scrubbed, shown, without_passwords};
use crate::environment::tree::ValueType;
use crate::error::Error;
use crate::wording::{listed, quoted, suggestion};

impl<'e> Node<'e> {
    /// Words `error`, which came from reading this node as the type `wanted`, if its name is known.
    pub(crate) fn explain(&self, error: BindError, wanted: Option<&str>) -> Error {
        let complaint = match error {
            BindError::Placed(error) => return error,
            BindError::Bare(complaint) => complaint,
        };
        let cause = match &complaint {
            Complaint::WrongShape(Shape::Scalar) if self.is_absent() => {
                return property_error(self.session.properties.absence(&self.path));
            }
            Complaint::MissingField(field) => return self.lacks(&[field], wanted),
            Complaint::UnknownField(field, known) => return self.unknown(field, known, wanted),
            Complaint::Custom(_) if self.holds_secret() => {
                "its own message is withheld, since it may quote the secret".to_owned()
            }
            Complaint::Custom(message) => self.scrub(message),
            _ => complaint.to_string(),
        };
        let mut message = match (wanted, complaint.expected()) {
            (None, Some(expected)) => format!("{} cannot be read as {expected}", self.found()),
            _ => {
                let wanted = wanted.unwrap_or("its type");
                format!("{} cannot be read as {wanted}: {cause}", self.found())
            }
        };
        let starts_with_dash = self.text.get().is_some_and(|it| it.text.starts_with('-'));
        if starts_with_dash && self.session.expander.borrow().used_dashed_default {
            message += "\n  hint: the `-` of a shell's `${NAME:-default}` is part of the default \
                        here; write `${NAME:default}`";
        }
        property_error(message)
    }

    /// Words that the first of `fields` is not set. The others lead from it to a value it needs.
    pub(crate) fn lacks(&self, fields: &[&str], wanted: Option<&str>) -> Error {
        let (properties, path) = (self.session.properties, fields.join("."));
        let (key, field) = (key::child(&self.path, &path), fields[0]);
        let set = properties.under(&key);
        let lower = set.iter().find(|it| !it.is_variable());
        let here = leaves(&self.cursors);
        let absence = match (lower, here.first()) {
            (Some(lower), Some(highest)) if !here.iter().any(|it| it.is(lower)) => format!(
                "property {} is set by {}, but not by {}\n  hint: {}",
                shown(&key, false),
                lower.origin(),
                highest.origin(),
                match self.path.contains('[') {
                    true => "a list is taken whole from the highest source that sets any of it",
                    false => "a `null` hides what lower sources set below it",
                }
            ),
            _ => properties.absence(&key::child(&self.safe_path(), &path)),
        };
        let wanted = wanted.map_or_else(|| quoted(&self.safe_path()), str::to_owned);
        property_error(format!("{wanted} needs a value for `{field}`\n  {absence}"))
    }

    /// Words that a higher source does not have the `shape` that a lower one has.
    pub(super) fn clash(&self, higher: Cursor<'e>, lower: Cursor<'e>, shape: Shape) -> Error {
        let [higher, lower] = [higher, lower].map(|it| {
            let form = match self.with_only(&[it]).form() {
                Form::Scalar => "a single value",
                Form::List => "a list",
                Form::Table => "a table",
            };
            format!("{form} (from {})", it.origin())
        });
        property_error(format!(
            "property {} is {higher}, which overrides {lower}: expected {}\n  \
             hint: give it the same shape in both places",
            quoted(&self.safe_path()),
            shape.description(),
        ))
    }

    fn safe_path(&self) -> String {
        let mut cursors = self.cursors.iter().chain(&self.key_of);
        match cursors.find(|it| it.rest.is_none() && it.has_secret_name()) {
            Some(cursor) if self.depth > 0 => cursor.safe_label(),
            _ => without_passwords(&self.path),
        }
    }

    fn holds_secret(&self) -> bool {
        match self.text.get() {
            Some(text) => text.secret,
            None => leaves(&self.cursors).iter().any(Cursor::has_secret_name),
        }
    }

    /// The start of a sentence about what is here.
    fn found(&self) -> String {
        let key = quoted(&self.safe_path());
        if (self.text.get().is_some() || self.form() == Form::Scalar)
            && let Ok(text) = self.text()
        {
            let origin = from(self.key_of.or(self.scalar()));
            return format!("property {key} is {}{origin}, which", text.shown());
        }
        let Some(&highest) = self.cursors.first() else {
            return format!("property {key} is not set, which");
        };
        let leaf = leaves(&[highest])[0];
        let what = match highest.value_type().filter(|_| highest.is_leaf()) {
            Some(ValueType::List) => "is an empty list",
            Some(ValueType::Table) => "is an empty table",
            Some(_) => "is a single value",
            // In YAML, a password with braces in it may have become a table.
            None if is_secret(&self.path) => "has keys below it",
            None => &format!("has keys such as {}", quoted(&leaf.safe_label())),
        };
        format!("property {key} {what}{}, which", from(Some(leaf)))
    }

    fn unknown(&self, field: &str, known: &[&str], wanted: Option<&str>) -> Error {
        let mut keys = self.cursors.iter().flat_map(|it| it.below());
        let cursor = keys.find_map(|key| key.descend(field));
        property_error(format!(
            "property {}{} is unknown to {}, which has {}{}",
            quoted(&self.child(field, Vec::from_iter(cursor)).safe_path()),
            from(cursor),
            wanted.map_or_else(|| quoted(&self.safe_path()), str::to_owned),
            listed(known),
            suggestion(field, known),
        ))
    }

    fn scrub(&self, message: &str) -> String {
        let reads = self.session.reads.borrow();
        let texts = reads.values.iter().filter_map(|(_, text)| text.as_ref());
        let texts = texts.chain(self.text.get());
        let texts = Vec::from_iter(texts.map(|it| (&*it.text, it.secret)));
        scrubbed(message, &texts)
    }
}

fn from(cursor: Option<Cursor<'_>>) -> String {
    cursor.map_or_else(String::new, |it| format!(" (from {})", it.origin()))
}
