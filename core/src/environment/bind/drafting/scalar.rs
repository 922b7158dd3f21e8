//! Finds the form in which a hidden type takes a text.

use super::Drafter;
use crate::environment::bind::draft::{Draft, Number, duration_fields};
use crate::environment::bind::error::Outcome;
use crate::environment::bind::node::Node;
use crate::environment::bind::schema::Schema;
use crate::environment::scalar;
use crate::environment::tree::ValueType;

impl Drafter {
    /// The first form of the value that the type takes, or else its text.
    pub(super) fn scalar(&self, node: &Node<'_>, schema: &Schema) -> Outcome<Draft> {
        let (text, abilities) = (node.text()?.text.as_str(), schema.abilities());
        if let Some(name) = schema.variant_spelt(text) {
            return Ok(Draft::from_text(&name));
        }
        let evident = match node.value_type() {
            _ if self.prefers_text || abilities.is_visible => None,
            ValueType::Text => None,
            ValueType::Number => number(text),
            _ => evident_form(text),
        };
        let evident = evident.filter(|it| !is_better_as_text(it, text, schema));
        let is_void = text.trim().is_empty() && !abilities.reads_list;
        let is_duration = abilities.reads_duration;
        let forms: [&dyn Fn() -> Option<Draft>; 7] = [
            &|| evident.clone(),
            &|| Some(Draft::from_text(text)),
            &|| number(text),
            &|| scalar::boolean(text).map(Draft::Bool),
            &|| Some(Draft::Table(duration_fields(text).filter(|_| is_duration)?)),
            &|| is_void.then_some(Draft::Null),
            &|| is_void.then(|| Draft::table(&[])),
        ];
        for form in forms {
            if let Some(draft) = form().filter(|draft| schema.takes_form(draft)) {
                return Ok(draft);
            }
        }
        // An item is not split again: it has no comma, and the type may be a list of itself.
        match abilities.reads_list && !node.is_piece {
            true => self.list(node, schema),
            false => Ok(Draft::from_text(text)),
        }
    }
}

/// The value with the type that its source gives it.
pub(super) fn as_written(node: &Node<'_>) -> Outcome<Draft> {
    let text = &node.text()?.text;
    let typed = match node.value_type() {
        ValueType::Null => Some(Draft::Null),
        ValueType::Bool => scalar::boolean(text).map(Draft::Bool),
        ValueType::Number => number(text),
        _ => None,
    };
    Ok(typed.unwrap_or_else(|| Draft::from_text(text)))
}

/// A number or a truth value that is one to anyone's eye.
fn evident_form(text: &str) -> Option<Draft> {
    match text.to_ascii_lowercase().parse() {
        Ok(flag) => Some(Draft::Bool(flag)),
        Err(_) => scalar::is_plain_number(text).then(|| Draft::number(text)),
    }
}

/// The number that a visible field would read.
fn number(text: &str) -> Option<Draft> {
    let digits = match scalar::decimal(text).parse::<i128>() {
        Ok(whole) => whole.to_string(),
        Err(_) => format!("{:?}", scalar::float(text)?),
    };
    Some(Draft::number(&digits))
}

/// Whether `form` is a number that would lose its spelling, as the version `1.10` would, and an
/// untagged enum tries text first.
fn is_better_as_text(form: &Draft, text: &str, schema: &Schema) -> bool {
    let spelling = match form {
        Draft::Number(..) if !schema.has_several_readers() => return false,
        Draft::Number(Number::Unsigned(number), _) => number.to_string(),
        Draft::Number(Number::Signed(number), _) => number.to_string(),
        Draft::Number(Number::Float(number), _) => number.to_string(),
        _ => return false,
    };
    let passed_over = |draft: &Draft| schema.offer(draft).1.len();
    spelling != text && passed_over(&Draft::from_text(text)) < passed_over(form)
}
