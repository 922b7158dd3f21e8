//! Binds the types that serde hides: `flatten`, `tag` and `untagged`.
//!
//! serde reads those into a buffer first, and converts nothing afterwards. So each value must
//! arrive under its field's exact name and in its final form, which a variable does not have.
//! Trials find both out: a [probe](Draft::Probe) shows whether a name is a field, and the forms
//! that a text may stand for are offered until one is taken.

mod resolver;
mod scalar;
mod spellings;
mod structure;

use std::rc::Rc;

use self::resolver::{Detail, Resolver};
pub(super) use self::structure::Flattened;
use super::draft::Draft;
use super::input::Outcome;
#[cfg(feature = "checks")]
use super::node::Named;
use super::node::Node;
use super::trial::Route;

/// The value of `node`, for a type that does not say what it wants.
pub(super) fn whole(node: &Node<'_, '_>, route: &Route<'_>) -> Outcome<Draft> {
    let offer = |draft| route.offer(Rc::new(draft));
    let resolver = Resolver::new(node, false);
    let draft = resolver.value(node, &offer, Detail::Full)?;
    let verdict = offer(draft.clone());
    if verdict.is_accepted {
        return Ok(draft);
    }
    // Two variants may have one field, and only the one that fits takes it as text.
    if verdict.has_custom_error() {
        let as_text = Resolver::new(node, true).value(node, &offer, Detail::Full)?;
        if offer(as_text.clone()).is_accepted {
            return Ok(as_text);
        }
    }
    resolver.blame(&verdict).map(|()| draft)
}

pub(super) fn flattened<'s, 'e>(
    node: &Node<'s, 'e>,
    route: &Route<'_>,
) -> Outcome<Flattened<'s, 'e>> {
    let offer = |draft| route.offer(Rc::new(draft));
    let attempt = |prefers_text| {
        let resolver = Resolver::new(node, prefers_text);
        let (fields, sketch) = resolver.flattened(node, &offer)?;
        let verdict = offer(Draft::Table([&sketch[..], &fields.hidden].concat().into()));
        Outcome::Ok((resolver, fields, verdict))
    };
    let (resolver, fields, verdict) = attempt(false)?;
    if !verdict.is_accepted && verdict.has_custom_error() {
        let (_, as_text, verdict) = attempt(true)?;
        if verdict.is_accepted {
            return Ok(as_text);
        }
    }
    // Even if it was accepted: a flattened `Option` turns every error into `None`.
    resolver.blame(&verdict).map(|()| fields)
}

/// Reads the hidden fields of a struct that flattens others, right or wrong, and gives the rest.
#[cfg(feature = "checks")]
pub(super) fn visible_fields<'s, 'e>(node: &Node<'s, 'e>, route: &Route<'_>) -> Vec<Named<'s, 'e>> {
    let offer = |draft| route.offer(Rc::new(draft));
    let fields = Resolver::new(node, false).flattened(node, &offer);
    fields.map_or_else(|_| Vec::new(), |(it, _)| it.visible)
}
