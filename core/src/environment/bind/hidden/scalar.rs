//! Finds the form in which a hidden type takes a text.

use super::resolver::{Detail, Offer, Resolver};
use crate::environment::bind::draft::Draft;
use crate::environment::bind::error::{BindError, Kind};
use crate::environment::bind::fields::relaxed;
use crate::environment::bind::input::Outcome;
use crate::environment::bind::node::Node;
use crate::environment::bind::shape::Shape;
use crate::environment::entry::ValueType;
use crate::environment::scalar;

impl<'s, 'e> Resolver<'s, 'e> {
    pub(super) fn scalar(
        &self,
        node: &Node<'s, 'e>,
        offer: Offer<'_>,
        detail: Detail,
    ) -> Outcome<Draft> {
        let text = node.text()?.text.as_str();
        let probed = offer(Draft::Probe);
        let readers = probed.readers().count();
        let expects = |start| {
            probed
                .readers()
                .any(|(expected, _)| expected.starts_with(start))
        };
        let is_blank = text.trim().is_empty();

        let mut forms = Vec::new();
        match node.value_type() {
            ValueType::EmptyList => forms.push(Draft::List([].into())),
            ValueType::EmptyTable => forms.push(Draft::Table([].into())),
            ValueType::Text => {}
            _ if self.prefers_text => {}
            _ => forms.extend(plain_form(text).filter(|form| !is_better_as_text(form, offer))),
        }
        forms.push(Draft::text(text));
        forms.extend(number(text));
        forms.extend(scalar::boolean(text).map(Draft::Bool));
        if let Some(duration) = scalar::duration(text).filter(|_| expects("struct Duration")) {
            let parts = [
                ("secs", duration.as_secs()),
                ("nanos", duration.subsec_nanos().into()),
            ];
            let parts = parts.map(|(name, part)| (Draft::text(name), Draft::number(part)));
            forms.push(Draft::Table(parts.into()));
        }
        if is_blank {
            forms.extend([Draft::List([].into()), Draft::Null, Draft::Table([].into())]);
        }

        let mut refusals_of_text = None;
        for mut form in forms {
            let mut verdict = offer(form.clone());
            if let (Draft::Text(_), Some(variants)) = (&form, verdict.variants()) {
                form = Draft::text(relaxed(text.trim(), variants));
                verdict = offer(form.clone());
            }
            let refusals: Vec<_> = verdict.refusals(form.kind()).cloned().collect();
            // A struct takes a list too, and an `Option` prefers `None` to what cannot be empty.
            let is_unfit = is_blank
                && verdict.has_custom_error()
                && offer(Draft::Null).refusals(Kind::Null).next().is_none()
                || form.kind() == Kind::List && is_blank && expects("struct");
            if refusals.len() < readers && !is_unfit {
                let custom = verdict
                    .errors
                    .into_iter()
                    .find(|it| matches!(it, BindError::Custom(_)));
                self.refused(
                    custom.filter(|_| readers == 1 && detail == Detail::Full),
                    node,
                );
                return Ok(form);
            }
            if form.kind() == Kind::Text {
                refusals_of_text = Some(refusals);
            }
        }
        let is_list = |(expected, shape): (&str, Shape)| {
            shape == Shape::List
                || ["a sequence", "a tuple", "an array", "tuple "]
                    .iter()
                    .any(|it| expected.starts_with(it))
        };
        // An item is not split again: it has no comma, and the type may be a list of itself.
        if !node.is_piece && probed.readers().any(is_list) {
            return self.list(node, offer, detail);
        }
        self.refused(refusals_of_text.unwrap_or_default(), node);
        Ok(Draft::text(text))
    }
}

impl Node<'_, '_> {
    /// The value with the types that its sources give it.
    pub(super) fn as_written(&self) -> Outcome<Draft> {
        if !self.is_scalar() {
            if self.has_items() {
                return self
                    .items()?
                    .map(|item| item.as_written())
                    .collect::<Outcome<_>>()
                    .map(Draft::List);
            }
            self.enter(Shape::Map)?;
            let entry =
                |(name, child): (String, Self)| Ok((Draft::text(&name), child.as_written()?));
            return self
                .pairs(Shape::Any)
                .map(entry)
                .collect::<Outcome<_>>()
                .map(Draft::Table);
        }
        let text = &self.text()?.text;
        Ok(match self.value_type() {
            ValueType::Null => Draft::Null,
            ValueType::EmptyList => Draft::List([].into()),
            ValueType::EmptyTable => Draft::Table([].into()),
            ValueType::Bool | ValueType::Number => plain_form(text)
                .or_else(|| number(text))
                .unwrap_or_else(|| Draft::text(text)),
            ValueType::Text | ValueType::Untyped => Draft::text(text),
        })
    }
}

/// A number or a truth value that is one to anyone's eye.
fn plain_form(text: &str) -> Option<Draft> {
    match text.to_ascii_lowercase().parse() {
        Ok(flag) => Some(Draft::Bool(flag)),
        Err(_) => scalar::is_plain_number(text).then(|| Draft::number(text)),
    }
}

/// Whether it is a number that would lose its spelling, as the version `1.10` would, and the type
/// tries text first.
fn is_better_as_text(form: &Draft, offer: Offer<'_>) -> bool {
    let Draft::Number(digits) = form else {
        return false;
    };
    let is_exact = digits.parse::<u64>().is_ok()
        || digits.parse::<i64>().is_ok()
        || scalar::float(digits).is_some_and(|number| number.to_string() == **digits);
    let passed_over = |form: Draft| offer(form).errors.len();
    !is_exact && passed_over(Draft::text(digits)) < passed_over(form.clone())
}

/// The number that a visible field would read.
fn number(text: &str) -> Option<Draft> {
    let whole = scalar::decimal(text).and_then(|digits| digits.parse::<i128>().ok());
    whole
        .map(Draft::number)
        .or_else(|| scalar::float(text).map(|number| Draft::number(format!("{number:?}"))))
}
