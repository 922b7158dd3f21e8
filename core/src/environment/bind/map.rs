//! Sorts the keys below a node into the entries of a map.

use std::collections::HashMap;

use super::fields::Members;
use super::node::{Named, Node, is_meant_for, is_read_by};
use super::shape::Shape;
use crate::environment::entry::ValueType;
use crate::environment::key::{self, Style};
use crate::environment::source::{Found, Source};
use crate::limits::MAX_DEPTH;

/// One entry of the map.
struct Group<'e> {
    name: String,
    members: Members<'e>,
}

/// The entries so far, with their positions under three spellings of their names.
#[derive(Default)]
struct Groups<'e> {
    list: Vec<Group<'e>>,
    exact: HashMap<String, usize>,
    relaxed: HashMap<Vec<String>, (usize, *const Source)>,
    squashed: HashMap<String, usize>,
    /// With one file alone, the exact names suffice.
    merges_sources: bool,
}

impl<'s, 'e> Node<'s, 'e> {
    /// The entries of a map whose values have this shape, merged over all sources.
    pub(super) fn pairs(&self, values: Shape) -> impl Iterator<Item = Named<'s, 'e>> {
        // Files give the names; a variable joins the name that it spells, or adds its own.
        let first = self.below().next();
        let is_other = |it: Found<'_>| it.is_variable() || first.is_some_and(|f| !f.is_beside(&it));
        let mut groups = Groups {
            merges_sources: self.below().any(is_other),
            ..Groups::default()
        };
        let (variables, files): (Vec<_>, Vec<_>) =
            self.below().enumerate().partition(|(_, f)| f.is_variable());
        for (rank, found) in files.into_iter().chain(variables) {
            let Some((name, child)) = next_name(found, values) else {
                continue;
            };
            let known = groups.spelt_by(found, child);
            if is_meant_for(known.map_or(child, |(_, child)| child), values) {
                let (position, child) = known.unwrap_or_else(|| (groups.named(name, found), child));
                groups.list[position].members.push((rank, child));
            }
        }
        // One at a time, so that a large map's nodes are not all in memory at once.
        let groups = groups.list.into_iter();
        groups.map(|group| self.ranked_child(&group.name, group.members))
    }
}

impl<'e> Groups<'e> {
    /// The position of the entry `name`, which is added if it is new.
    fn named(&mut self, name: String, found: Found<'e>) -> usize {
        if let Some(&position) = self.exact.get(&name) {
            return position;
        }
        let new = self.list.len();
        let position = match self.merges_sources {
            true => self.alike(&name, found, new),
            false => new,
        };
        self.exact.insert(name.clone(), position);
        if position == new {
            let members = Vec::new();
            self.list.push(Group { name, members });
        }
        position
    }

    /// The position of the entry that another source spells like `name`, or else `new`.
    fn alike(&mut self, name: &str, found: Found<'e>, new: usize) -> usize {
        let elements = Style::Dotted.elements(name).map(key::squashed).collect();
        let alike = self.relaxed.entry(elements).or_insert((new, found.source));
        // Two spellings in one source are two keys, as `en` and `EN` may be.
        let is_elsewhere = !std::ptr::eq(alike.1, found.source);
        alike.1 = found.source;
        if is_elsewhere {
            return alike.0;
        }
        if !found.is_variable() {
            self.squashed.entry(key::squashed(name)).or_insert(new);
        }
        new
    }

    /// Lets the variable `READ_ONLY_URL` fall under a known `read-only`, not under a new `read`.
    fn spelt_by(&self, found: Found<'e>, child: Found<'e>) -> Option<(usize, Found<'e>)> {
        let first = found.is_variable().then_some(child);
        let steps = std::iter::successors(first, |step| Some(step.step()?.1));
        let known = steps.take(MAX_DEPTH).filter_map(|step| {
            let spelling = &found.rest[..found.rest.len() - step.rest.len()];
            Some((*self.squashed.get(&key::squashed(spelling))?, step))
        });
        known.last()
    }
}

/// The key of a map that `found` falls under. When the values are scalars or lists it may have
/// dots, as in `logging.level.app.db=debug`.
pub(super) fn next_name(found: Found<'_>, values: Shape) -> Option<(String, Found<'_>)> {
    let is_in_brackets = |next: Found<'_>| next.rest.trim_start_matches('.').starts_with('[');
    let is_value = |child: Found<'_>| match values {
        // Files put an index in brackets: `10.0.0.1` and `v1.2` are names.
        Shape::List if !child.is_variable() && !is_in_brackets(child) => child.is_leaf(),
        Shape::Choice(_) => is_read_by(child, values) || child.tag().is_some(),
        Shape::Scalar | Shape::List => is_read_by(child, values),
        _ => true,
    };
    let whole = found
        .marked_name()
        .filter(|&(_, child)| is_one_name(found, child, values));
    let (first, mut child) = whole.or_else(|| found.step())?;
    let mut name = first.to_owned();
    while !is_value(child)
        && let Some((element, next)) = child.marked_name().or_else(|| child.step())
    {
        name.extend([".", element]);
        child = next;
    }
    if found.is_variable() {
        name = name.to_lowercase();
    }
    Some((name, child))
}

/// Whether the name with dots that leads from `found` to `child` is one key of the map, as in
/// `"shop.example": {user: u}`, and not a key with a path into its value, as in `a.url: x`.
fn is_one_name(found: Found<'_>, child: Found<'_>, values: Shape) -> bool {
    let has_field = |at: Found<'_>, fields: &[&str]| fields.iter().any(|f| at.descend(f).is_some());
    let is_table = match child.is_leaf() {
        true => child.entry.value_type == ValueType::EmptyTable,
        false => child.index().is_none() || child.marked_name().is_some(),
    };
    match values {
        Shape::Scalar | Shape::List => true,
        Shape::Struct(fields) | Shape::Choice(fields) => {
            has_field(child, fields)
                || !found
                    .step()
                    .is_some_and(|(_, next)| has_field(next, fields))
        }
        Shape::Map | Shape::HiddenStruct | Shape::Any => is_table,
    }
}
