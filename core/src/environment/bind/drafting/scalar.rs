//! Finds the form in which a hidden type takes a text.

use super::Drafter;
use crate::environment::bind::draft::{Draft, duration_fields};
use crate::environment::bind::error::Outcome;
use crate::environment::bind::node::Node;
use crate::environment::bind::schema::Schema;
use crate::environment::scalar;
use crate::environment::tree::ValueType;

impl Drafter {
    /// The first form of the value that the type takes, or else its text.
    pub(super) fn scalar(&self, node: &Node<'_>, schema: &Schema) -> Outcome<Draft> {
        let (text, abilities) = (node.text()?.text.as_str(), schema.abilities());
        let is_blank = text.trim().is_empty();
        let as_text = schema.variant_spelt(text);
        let is_variant =
            matches!(&as_text, Draft::Text(name) if abilities.variants.contains(&&**name));
        let evident = || match node.value_type() {
            _ if self.prefers_text || is_variant || abilities.is_visible => None,
            ValueType::Text => None,
            ValueType::Number => number(text).filter(|it| !is_better_as_text(it, text, schema)),
            _ => evident_form(text).filter(|it| !is_better_as_text(it, text, schema)),
        };
        let forms: [&dyn Fn() -> Option<Draft>; 7] = [
            &evident,
            &|| Some(as_text.clone()),
            &|| number(text),
            &|| scalar::boolean(text).map(Draft::Bool),
            &|| {
                abilities
                    .reads_duration
                    .then(|| duration_fields(text))?
                    .map(Draft::Table)
            },
            &|| (is_blank && !abilities.reads_list).then_some(Draft::Null),
            &|| (is_blank && !abilities.reads_list).then(|| Draft::table(&[])),
        ];
        for form in forms {
            if let Some(draft) = form().filter(|draft| schema.takes(draft)) {
                return Ok(draft);
            }
        }
        // An item is not split again: it has no comma, and the type may be a list of itself.
        match abilities.reads_list && !node.is_piece {
            true => self.list(node, schema),
            false => Ok(as_text),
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
        Err(_) => scalar::is_plain_number(text).then(|| Draft::Number(text.into())),
    }
}

/// The number that a visible field would read.
fn number(text: &str) -> Option<Draft> {
    let digits = match scalar::decimal(text).parse::<i128>() {
        Ok(whole) => whole.to_string(),
        Err(_) => format!("{:?}", scalar::float(text)?),
    };
    Some(Draft::Number(digits.into()))
}

/// Whether `form` is a number that would lose its spelling, as the version `1.10` would, and an
/// untagged enum tries text first.
fn is_better_as_text(form: &Draft, text: &str, schema: &Schema) -> bool {
    let keeps_spelling = || {
        let whole = text.parse::<i64>().map(|it| it.to_string());
        let whole = whole.or_else(|_| text.parse::<u64>().map(|it| it.to_string()));
        whole
            .ok()
            .or_else(|| scalar::float(text).map(|it| it.to_string()))
            .as_deref()
            == Some(text)
    };
    let passed_over = |draft: &Draft| schema.offer(draft).complaints.len();
    matches!(form, Draft::Number(_))
        && schema.has_several_readers()
        && !keeps_spelling()
        && passed_over(&Draft::from_text(text)) < passed_over(form)
}
