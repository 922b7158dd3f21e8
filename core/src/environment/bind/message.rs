//! Words a failed conversion: the key, what was found, what was wanted and the origin.

use super::failure::Failure;
use super::node::{Node, Shape};
use super::session::Lesson;
use crate::environment::properties::property_error;
use crate::environment::secrets::scrubbed;
use crate::environment::source::Found;
use crate::environment::{Text, key};
use crate::error::Error;
use crate::wording::{listed, quoted, short_type_name, suggestion};

impl Node<'_, '_> {
    /// Words `failure`, which came from reading this node as the type `wanted`.
    pub(super) fn explain(&self, failure: Failure, wanted: &str) -> Error {
        let wanted = short_type_name(wanted);
        let environment = self.session.environment;
        let expected = match failure {
            Failure::Placed(error) => return error,
            Failure::Shape(Shape::Scalar) if self.is_absent() => {
                return property_error(environment.absence(&self.path));
            }
            Failure::MissingField(field) => {
                if let Some(owner) = self.map_reader.get() {
                    self.session.learn(Lesson::Field(owner, field));
                }
                let absence = environment.absence(&key::child(&self.path, field));
                return property_error(format!(
                    "{wanted} needs a value for `{field}`\n  {absence}"
                ));
            }
            Failure::UnknownField(field, known) => return self.unknown(&field, known, &wanted),
            Failure::Custom(_) if self.text.get().is_some_and(|text| text.secret) => {
                "its own message is withheld, since it may quote the secret".to_owned()
            }
            Failure::Custom(message) => self.scrub(&message),
            Failure::NotText { ref text, .. } => {
                self.session.learn(Lesson::NotText(text.clone()));
                failure.to_string()
            }
            Failure::Shape(_) | Failure::Wanted(_) => failure.to_string(),
        };
        property_error(format!(
            "{} cannot be read as {wanted}: {expected}",
            self.found()
        ))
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
                    quoted(&first.entry.key),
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
