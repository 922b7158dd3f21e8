//! Sorts the keys below a node into the fields of a struct, or under the variant of an enum.

use super::error::BindError;
use super::input::Outcome;
use super::node::{Named, Node, is_meant_for, is_read_by};
use super::shape::Shape;
use crate::environment::key;
use crate::environment::properties::property_error;
use crate::environment::source::Found;
use crate::sort::sort_by_key;
use crate::wording::{plain, quoted};

/// The entries of each field, each with its rank among all sources.
pub(super) type Members<'e> = Vec<(usize, Found<'e>)>;

/// The keys below a node, sorted by field.
pub(super) struct Assignment<'e> {
    pub(super) by_field: Vec<Members<'e>>,
    pub(super) unknown: Vec<Found<'e>>,
}

impl<'s, 'e> Node<'s, 'e> {
    /// `shape_of` is asked only where a variable could mean several things.
    pub(super) fn assign(
        &self,
        fields: &[&str],
        shape_of: &dyn Fn(usize) -> Shape,
    ) -> Assignment<'e> {
        let mut by_field = vec![Vec::new(); fields.len()];
        let mut unknown = Vec::new();
        for (rank, found) in self.below().enumerate() {
            let matches = fields.iter().enumerate();
            let mut matches: Vec<_> = matches
                .filter_map(|(n, f)| Some((n, found.descend(f)?)))
                .collect();
            // Of the names that spell the same part of the key, only the closest is set.
            sort_by_key(&mut matches, |&(n, child)| {
                (child.rest.len(), !found.is_spelt(fields[n]))
            });
            matches.dedup_by_key(|(_, child)| child.rest.len());
            if found.is_variable() {
                // `LABELS_ENABLED` is meant for `labels_enabled`, if there is one, and not `labels`.
                matches.retain(|&(n, child)| is_meant_for(child, shape_of(n)));
                sort_by_key(&mut matches, |&(n, child)| !is_read_by(child, shape_of(n)));
                matches.truncate(1);
            }
            if matches.is_empty() {
                unknown.push(found);
            }
            for (n, child) in matches {
                by_field[n].push((rank, child));
            }
        }
        Assignment { by_field, unknown }
    }

    pub(super) fn ranked_child(&self, name: &str, mut members: Members<'e>) -> Named<'s, 'e> {
        sort_by_key(&mut members, |&(rank, _)| rank);
        let entries = members.into_iter().map(|(_, found)| found).collect();
        (name.to_owned(), self.child(name, entries))
    }

    /// The variant that the highest source chooses, and its content.
    pub(super) fn variant(&self, variants: &'static [&'static str]) -> Outcome<Named<'s, 'e>> {
        self.check_depth()?;
        let spelt_by = |found: &Found<'e>| {
            let matches = variants
                .iter()
                .filter_map(|&name| Some((name, found.descend(name)?)));
            matches.min_by_key(|&(name, child)| (child.rest.len(), !found.is_spelt(name)))
        };
        let chosen_by = |found: &Found<'e>| match found.tag() {
            Some(tag) => Some((relaxed(tag, variants), found.without_tag())),
            None => spelt_by(found),
        };
        let mut choices = self
            .entries
            .iter()
            .filter_map(|it| Some((it, chosen_by(it)?.0)));
        let is_tagged = self.entries.first().is_some_and(|it| it.tag().is_some());
        let is_named = self.own().is_some_and(|own| {
            let mut above = self.entries.iter().take_while(|it| !it.is(&own));
            above.all(|it| it.is_ambient() && chosen_by(it).is_none())
        });
        let (first, name) = match choices.next() {
            Some((first, name))
                if is_tagged || !(self.is_scalar() || is_named && first.is_ambient()) =>
            {
                (first, name)
            }
            _ if is_named || self.entries.is_empty() => {
                // An unknown name is still offered, for `#[serde(other)]`.
                let name = relaxed(self.text()?.text.trim(), variants);
                return Ok((name.to_owned(), self.child(name, Vec::new())));
            }
            _ if self.has_only_variables() => return Err(BindError::Shape(Shape::Scalar)),
            _ => return Err(BindError::UnknownVariant(variants)),
        };
        if let Some((other, rival)) =
            choices.find(|&(it, other)| it.is_beside(first) && other != name)
        {
            let place =
                |found: &Found<'_>| format!("{} ({})", quoted(found.entry.name()), found.origin());
            return Err(property_error(format!(
                "property {} is one of several variants, but {} chooses {} and {} chooses {}",
                quoted(&self.path),
                place(first),
                plain(name),
                place(other),
                plain(rival),
            ))
            .into());
        }
        self.session.note(&key::child(&self.path, name), None);
        let content = self
            .entries
            .iter()
            .filter_map(|found| match chosen_by(found) {
                Some((chosen, content)) => (chosen == name).then_some(content),
                // Above `when: !Every {secs: 5}`, a variable sets `when.secs`.
                None => (first.tag().is_some() && !found.is_leaf()).then_some(*found),
            });
        let content = match first.tag() {
            Some(_) => self.with_only(content.collect()),
            None => self.child(name, content.collect()),
        };
        Ok((name.to_owned(), content))
    }
}

/// The one of `names` that `text` spells, or else `text`.
pub(super) fn relaxed<'t>(text: &'t str, names: &[&'t str]) -> &'t str {
    let alike = || {
        names
            .iter()
            .find(|name| key::squashed(name) == key::squashed(text))
    };
    let exact = names.iter().find(|&&name| name == text);
    exact.or_else(alike).unwrap_or(&text)
}
