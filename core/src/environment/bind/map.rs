//! Sorts the keys below a node into the entries of a map.

use std::collections::HashMap;

use super::failure::Failure;
use super::node::{Child, Node, Shape};
use crate::environment::key::{self, Style};
use crate::environment::source::{Found, Source};
use crate::limits::MAX_DEPTH;

/// One entry of the map.
struct Group<'e> {
    name: String,
    /// Each with its rank among all sources.
    members: Vec<(usize, Found<'e>)>,
}

/// The entries so far, with their positions under three spellings of their names.
#[derive(Default)]
struct Groups<'e> {
    list: Vec<Group<'e>>,
    exact: HashMap<String, usize>,
    relaxed: HashMap<Vec<String>, (usize, *const Source)>,
    squashed: HashMap<String, usize>,
}

impl<'s, 'e> Node<'s, 'e> {
    /// The entries of a map, merged over all sources.
    pub(super) fn pairs(&self, owner: &'static str) -> Result<Vec<Child<'s, 'e>>, Failure> {
        self.enter(Shape::Map)?;
        self.map_reader.set(Some(owner));
        let shape = self.session.shape_of(owner, "");
        let fields = self.session.hidden_fields_of(owner);

        // Files give the names; a variable joins the name that it spells, or adds its own.
        let mut groups = Groups::default();
        let (variables, files): (Vec<_>, Vec<_>) =
            self.below().enumerate().partition(|(_, f)| f.is_variable());
        for (rank, found) in files.into_iter().chain(variables) {
            let spelt = fields
                .iter()
                .filter_map(|&f| Some((f.to_owned(), found.descend(f)?)));
            let longest = spelt.min_by_key(|(_, child)| child.rest.len());
            let Some((name, child)) = longest.or_else(|| next_name(found, shape)) else {
                continue;
            };
            let (position, child) = match groups.spelt_by(found, child) {
                Some(known) => known,
                None => (groups.named(name, found), child),
            };
            groups.list[position].members.push((rank, child));
        }
        let children = groups.list.into_iter().map(|Group { name, mut members }| {
            members.sort_by(|a, b| a.0.cmp(&b.0));
            let child = self.child(&name, members.into_iter().map(|(_, found)| found).collect());
            (name, child)
        });
        Ok(children
            .filter(|(_, child)| child.is_meant_for(shape))
            .collect())
    }
}

impl<'e> Groups<'e> {
    /// The position of the entry `name`, which is added if it is new.
    fn named(&mut self, name: String, found: Found<'e>) -> usize {
        if let Some(&position) = self.exact.get(&name) {
            return position;
        }
        let new = self.list.len();
        let elements = Style::Dotted.elements(&name).map(key::squashed).collect();
        let alike = self.relaxed.entry(elements).or_insert((new, found.source));
        // Two spellings in one source are two keys, as `en` and `EN` may be.
        let is_elsewhere = !std::ptr::eq(alike.1, found.source);
        let position = if is_elsewhere { alike.0 } else { new };
        alike.1 = found.source;
        self.exact.insert(name.clone(), position);
        if position == new {
            if !found.is_variable() {
                self.squashed.entry(key::squashed(&name)).or_insert(new);
            }
            let members = Vec::new();
            self.list.push(Group { name, members });
        }
        position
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
fn next_name(found: Found<'_>, values: Option<Shape>) -> Option<(String, Found<'_>)> {
    let (first, mut child) = found.step()?;
    let mut name = first.to_owned();
    while let Some((element, next)) = child.step() {
        match values {
            Some(Shape::Scalar) => {}
            Some(Shape::List) if !key::is_index(element) => {}
            // Files put an index in brackets: `10.0.0.1` and `v1.2` are names.
            Some(Shape::List) if !child.is_variable() && !child.rest.starts_with('[') => {}
            _ => break,
        }
        name.extend([".", element]);
        child = next;
    }
    if found.is_variable() {
        name = name.to_lowercase();
    }
    Some((name, child))
}
