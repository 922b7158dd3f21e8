//! Words a failed conversion: the key, what was found, what was wanted and the origin.

use super::error::BindError;
use super::node::Node;
use super::shape::Shape;
use crate::environment::key;
use crate::environment::placeholder::Text;
use crate::environment::properties::property_error;
use crate::environment::secrets::scrubbed;
use crate::environment::source::Found;
use crate::error::Error;
use crate::wording::{listed, quoted, short_type_name, suggestion};

impl Node<'_, '_> {
    /// Words `failure`, which came from reading this node as the type `wanted`.
    pub(super) fn explain(&self, failure: BindError, wanted: &str) -> Error {
        let wanted = short_type_name(wanted);
        let expected = match failure {
            BindError::Placed(error) => return error,
            BindError::Shape(Shape::Scalar) if self.is_absent() => {
                return property_error(self.session.properties.absence(&self.path));
            }
            BindError::MissingField(field) => return self.lacks(&[field], &wanted),
            BindError::UnknownField(field, known) => return self.unknown(&field, known, &wanted),
            BindError::Custom(_) if self.text.get().is_some_and(|text| text.secret) => {
                "its own message is withheld, since it may quote the secret".to_owned()
            }
            BindError::Custom(message) => self.scrub(&message),
            _ => failure.to_string(),
        };
        property_error(format!(
            "{} cannot be read as {wanted}: {expected}",
            self.found()
        ))
    }

    /// Words that the first of `fields` is not set. The others lead from it to a value it needs.
    pub(super) fn lacks(&self, fields: &[&str], wanted: &str) -> Error {
        let (wanted, absence) = (short_type_name(wanted), self.absence_of(&fields.join(".")));
        property_error(format!(
            "{wanted} needs a value for `{}`\n  {absence}",
            fields[0]
        ))
    }

    /// As [`explain`](Self::explain), where serde hides the type and its name.
    pub(super) fn explain_hidden(&self, failure: BindError) -> Error {
        match failure {
            BindError::Mismatch { wanted, .. } => {
                property_error(format!("{} cannot be read as {wanted}", self.found()))
            }
            BindError::MissingField(_) | BindError::UnknownField(..) => {
                self.explain(failure, &quoted(&self.path))
            }
            _ => self.explain(failure, "its type"),
        }
    }

    fn absence_of(&self, field: &str) -> String {
        let (properties, key) = (self.session.properties, key::child(&self.path, field));
        let set_below = properties
            .under(&key)
            .into_iter()
            .find(|it| !it.is_variable());
        let hint = match self.path.contains('[') {
            true => "a list is taken whole from the highest source that sets any of it",
            false => "a `null` hides what lower sources set below it",
        };
        match (set_below, self.entries.first()) {
            (Some(lower), Some(highest)) if !self.entries.iter().any(|it| it.is(&lower)) => {
                format!(
                    "property {} is set by {}, but not by {}\n  hint: {hint}",
                    quoted(&key),
                    lower.origin(),
                    highest.origin(),
                )
            }
            _ => properties.absence(&key),
        }
    }

    fn found(&self) -> String {
        let subject = format!("property {}", quoted(&self.path));
        let own = self.own().filter(|_| self.is_scalar());
        match (
            self.text().ok().filter(|_| self.is_scalar()),
            own,
            self.entries.first(),
        ) {
            (Some(text), Some(own), _) => format!(
                "{subject} is {} (from {}), which",
                text.shown(),
                own.origin()
            ),
            (Some(text), None, _) => format!("{subject} is {}, which", text.shown()),
            (None, _, Some(first)) => {
                format!(
                    "{subject} has keys such as {} (from {}), which",
                    quoted(first.entry.name()),
                    first.origin()
                )
            }
            (None, _, None) => format!("{subject} is not set, which"),
        }
    }

    fn unknown(&self, field: &str, known: &[&str], wanted: &str) -> Error {
        let entry = self.below().find(|found| found.descend(field).is_some());
        let origin = entry
            .as_ref()
            .map(Found::origin)
            .map(|origin| format!(" (from {origin})"));
        property_error(format!(
            "property {}{} is unknown to {wanted}, which has {}{}",
            quoted(&key::child(&self.path, field)),
            origin.unwrap_or_default(),
            listed(known),
            suggestion(field, known),
        ))
    }

    fn scrub(&self, message: &str) -> String {
        let reads = self.session.reads.borrow();
        let texts = reads.values.iter().filter_map(|(_, text)| text.as_ref());
        scrubbed(
            message,
            texts.map(|Text { text, secret }| (text.as_str(), *secret)),
        )
    }
}
