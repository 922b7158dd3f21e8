//! Finds the fields of a hidden struct.

use std::collections::{HashMap, HashSet};

use super::resolver::{Detail, NO_NAME, Offer, Resolver, shape};
use super::spellings::{beginnings, spellings};
use crate::environment::bind::draft::Draft;
use crate::environment::bind::error::BindError;
use crate::environment::bind::fields::Assignment;
use crate::environment::bind::input::Outcome;
use crate::environment::bind::node::{Named, Node};
use crate::environment::bind::shape::Shape;
use crate::environment::bind::trial::Verdict;
use crate::environment::source::Found;
use crate::sort::sort_by_key;

type Entry = (Draft, Draft);

/// The fields of a struct that flattens others.
pub(in crate::environment::bind) struct Flattened<'s, 'e> {
    /// Those that serde reads as any other.
    pub(in crate::environment::bind) visible: Vec<Named<'s, 'e>>,
    pub(in crate::environment::bind) hidden: Vec<(Draft, Draft)>,
}

/// What is known of one struct.
struct Structure<'r, 's, 'e> {
    resolver: &'r Resolver<'s, 'e>,
    node: &'r Node<'s, 'e>,
    offer: Offer<'r>,
    fields: Vec<Field>,
}

struct Field {
    name: String,
    shape: Shape,
    is_visible: bool,
    /// If the struct needs it to go on: a tag decides what the other fields are, and a second
    /// flattened part is read only once the first is complete.
    sketch: Option<Draft>,
}

impl<'s, 'e> Resolver<'s, 'e> {
    pub(super) fn structure(
        &self,
        node: &Node<'s, 'e>,
        offer: Offer<'_>,
        detail: Detail,
    ) -> Outcome<Vec<Entry>> {
        let structure = Structure::find(self, node, offer, detail)?;
        match detail {
            Detail::Sketch => Ok(structure.sketch(|_| true)),
            Detail::Full => Ok(structure.fill(|_| false)?.hidden),
        }
    }

    /// The fields, and a sketch of the visible ones.
    pub(super) fn flattened(
        &self,
        node: &Node<'s, 'e>,
        offer: Offer<'_>,
    ) -> Outcome<(Flattened<'s, 'e>, Vec<Entry>)> {
        let structure = Structure::find(self, node, offer, Detail::Full)?;
        Ok((
            structure.fill(|field| field.is_visible)?,
            structure.sketch(|field| field.is_visible),
        ))
    }
}

impl<'r, 's, 'e> Structure<'r, 's, 'e> {
    fn find(
        resolver: &'r Resolver<'s, 'e>,
        node: &'r Node<'s, 'e>,
        offer: Offer<'r>,
        detail: Detail,
    ) -> Outcome<Self> {
        let fields = Vec::new();
        let mut structure = Self {
            resolver,
            node,
            offer,
            fields,
        };
        loop {
            while structure.add_required()? {}
            if detail == Detail::Sketch && structure.lacks().is_empty() {
                return Ok(structure);
            }
            structure.add_spelt()?;
            if !structure.add_alias()? {
                return Ok(structure);
            }
        }
    }

    fn sketch(&self, wanted: impl Fn(&Field) -> bool) -> Vec<Entry> {
        let fields = self.fields.iter().filter(|field| wanted(field));
        fields
            .filter_map(|field| Some((Draft::text(&field.name), field.sketch.clone()?)))
            .collect()
    }

    /// Tries `entries` after the sketch, in the place of what it has under their names.
    fn try_with(&self, entries: &[(&str, Draft)]) -> Verdict {
        let mut table = self.sketch(|field| entries.iter().all(|(name, _)| field.name != *name));
        table.extend(
            entries
                .iter()
                .map(|(name, value)| (Draft::text(name), value.clone())),
        );
        (self.offer)(Draft::Table(table.into()))
    }

    /// Tries values of `name` after as little of the sketch as leads to it. More could set the
    /// field under an alias, or let the struct go on and raise errors about others.
    fn place_of<'p>(&'p self, name: &'p str) -> impl Fn(Draft) -> Verdict {
        let sketch = self.sketch(|field| field.name != name);
        let longest = sketch.len();
        let after = move |length: usize, value| {
            let table = [&sketch[..length], &[(Draft::text(name), value)]].concat();
            (self.offer)(Draft::Table(table.into()))
        };
        let readers = |length| {
            let verdict = after(length, Draft::Probe);
            verdict
                .duplicate()
                .is_none()
                .then(|| expectations(&verdict))
        };
        let mut length = 0;
        if longest > 0 {
            let all = (0..=longest).rev().find_map(readers);
            length = (0..longest).find(|&n| readers(n) == all).unwrap_or(longest);
        }
        move |value| after(length, value)
    }

    fn draft(&self, name: &str, child: &Node<'s, 'e>, detail: Detail) -> Outcome<Draft> {
        if self
            .position(name)
            .is_some_and(|at| self.fields[at].is_visible)
        {
            let table = |value| [(Draft::text(name), value), (Draft::End, Draft::End)];
            let offer = |value| (self.offer)(Draft::Table(table(value).into()));
            return self.resolver.value(child, &offer, detail);
        }
        // Past a bad value the struct reads on, and minds a second, only if the field has a fallback.
        let has_fallback = |draft: &Draft| {
            // A table could be let through by a flattened `Option` within it, and a probe cannot.
            let bad = if child.is_scalar() {
                draft
            } else {
                &Draft::Probe
            };
            let twice = [(name, bad.clone()), (name, bad.clone())];
            self.try_with(&twice).duplicate().is_some()
        };
        let make = || self.resolver.value(child, &self.place_of(name), detail);
        self.resolver.forgiving(&make, &has_fallback)
    }

    /// What the types that read `name` expect.
    fn readers(&self, name: &str) -> Vec<String> {
        let verdict = self.try_with(&[(name, Draft::Probe)]);
        match verdict.duplicate() {
            Some(_) => expectations(&self.place_of(name)(Draft::Probe)),
            None => expectations(&verdict),
        }
    }

    /// The fields that are missed, and are this struct's and not those of one around it.
    fn lacks(&self) -> Vec<&'static str> {
        let verdict = self.try_with(&[]);
        let is_own = |name: &&str| {
            self.position(name)
                .is_none_or(|at| self.fields[at].sketch.is_none())
                && !self.readers(name).is_empty()
        };
        verdict.missing_fields().filter(is_own).collect()
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    fn add(&mut self, name: &str) -> usize {
        if let Some(known) = self.position(name) {
            return known;
        }
        let field = {
            let offer = self.place_of(name);
            Field {
                name: name.to_owned(),
                shape: shape(&offer),
                is_visible: offer(Draft::Probe).refused_visibly(),
                sketch: None,
            }
        };
        self.fields.push(field);
        self.fields.len() - 1
    }

    fn assignment(&self) -> Assignment<'e> {
        let names: Vec<_> = self.fields.iter().map(|field| &*field.name).collect();
        self.node.assign(&names, &|at| self.fields[at].shape)
    }

    fn sketch_of(&self, at: usize, assignment: &Assignment<'e>) -> Outcome<Option<Draft>> {
        let (name, child) = self
            .node
            .ranked_child(&self.fields[at].name, assignment.by_field[at].clone());
        (!child.is_absent())
            .then(|| self.draft(&name, &child, Detail::Sketch))
            .transpose()
    }

    /// Adds a field that the struct says it lacks, if one of those is set.
    fn add_required(&mut self) -> Outcome<bool> {
        for name in self.lacks() {
            let at = self.add(name);
            self.fields[at].sketch = self.sketch_of(at, &self.assignment())?;
            if self.fields[at].sketch.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds the fields that the keys spell.
    fn add_spelt(&mut self) -> Outcome<()> {
        let of_any_name = self.readers(NO_NAME);
        let mut seen = HashSet::new();
        for found in self.node.below() {
            for beginning in beginnings(found)
                .into_iter()
                .filter(|it| seen.insert(it.clone()))
            {
                for name in spellings(&beginning) {
                    if self.position(&name).is_some()
                        || self.is_field(&name, found, &of_any_name)?
                    {
                        self.add(&name);
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// A flattened map reads any name, but only a field minds being set twice.
    fn is_field(&self, name: &str, found: Found<'e>, of_any_name: &[String]) -> Outcome<bool> {
        let readers = self.readers(name);
        if readers.is_empty() || readers != of_any_name {
            return Ok(!readers.is_empty());
        }
        let Some(child) = found
            .descend(name)
            .map(|it| self.node.child(name, vec![it]))
        else {
            return Ok(false);
        };
        let value = self
            .node
            .session
            .quietly(|| self.draft(name, &child, Detail::Sketch))
            .unwrap_or(Draft::Null);
        Ok(self
            .try_with(&[(name, value.clone()), (name, value)])
            .duplicate()
            .is_some())
    }

    /// Adds a field that stands in for one which the struct lacks.
    fn add_alias(&mut self) -> Outcome<bool> {
        let lacks = self.lacks();
        if lacks.is_empty() {
            return Ok(false);
        }
        let assignment = self.assignment();
        for at in 0..self.fields.len() {
            let field = &self.fields[at];
            if field.sketch.is_none()
                && let Some(sketch) = self.sketch_of(at, &assignment)?
            {
                let verdict = self.try_with(&[(&field.name, sketch.clone())]);
                if lacks
                    .iter()
                    .any(|&name| verdict.missing_fields().all(|it| it != name))
                {
                    self.fields[at].sketch = Some(sketch);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Puts a field's entries under one of its names, the one that the sketch has.
    fn merge_aliases(&self, assignment: &mut Assignment<'e>) -> Outcome<()> {
        let mut highest = assignment
            .by_field
            .iter()
            .filter_map(|members| Some(members.first()?.1));
        if highest
            .next()
            .is_none_or(|first| highest.all(|it| it.is_beside(&first)))
        {
            return Ok(());
        }
        let mut set = Vec::new();
        for (at, field) in self.fields.iter().enumerate() {
            let sketch = match &field.sketch {
                Some(sketch) => Some(sketch.clone()),
                None => self.sketch_of(at, assignment)?,
            };
            set.extend(sketch.map(|sketch| (at, (&*field.name, sketch))));
        }
        let all: Vec<_> = set.iter().map(|(_, entry)| entry.clone()).collect();
        if self.try_with(&all).duplicate().is_none() {
            return Ok(());
        }
        // serde says which field a name that comes twice stands for.
        sort_by_key(&mut set, |&(at, _)| self.fields[at].sketch.is_none());
        let mut first_names = HashMap::new();
        for (at, entry) in set {
            let field = self.try_with(&[entry.clone(), entry]).duplicate();
            let first = field.map_or(at, |field| *first_names.entry(field).or_insert(at));
            let mut members = std::mem::take(&mut assignment.by_field[at]);
            assignment.by_field[first].append(&mut members);
        }
        Ok(())
    }

    /// Makes the draft of each field that is set, unless it is left to the caller.
    fn fill(&self, is_left: fn(&Field) -> bool) -> Outcome<Flattened<'s, 'e>> {
        let mut assignment = self.assignment();
        self.merge_aliases(&mut assignment)?;
        let (mut visible, mut hidden) = (Vec::new(), Vec::new());
        for (field, members) in self.fields.iter().zip(assignment.by_field) {
            let (name, child) = self.node.ranked_child(&field.name, members);
            if child.is_absent() {
                continue;
            } else if is_left(field) {
                visible.push((name, child));
            } else {
                hidden.push((Draft::text(&name), self.draft(&name, &child, Detail::Full)?));
            }
        }
        hidden.extend(self.others(self.node.with_only(assignment.unknown))?);
        let lacks = self.lacks().into_iter();
        self.resolver
            .refused(lacks.map(BindError::MissingField), self.node);
        Ok(Flattened { visible, hidden })
    }

    /// What matches no field goes to a flattened map, or else is there to be ignored or refused.
    fn others(&self, mut node: Node<'s, 'e>) -> Outcome<Vec<Entry>> {
        if !self.readers(NO_NAME).is_empty() {
            let sketch = self.sketch(|_| true);
            return self.resolver.map(&node, &|entry| {
                (self.offer)(Draft::Table([&sketch[..], &[entry]].concat().into()))
            });
        }
        node.entries.retain(|found| !found.is_variable());
        let entry = |(name, child): (String, Node<'s, 'e>)| {
            let value = node
                .session
                .quietly(|| child.as_written())
                .unwrap_or(Draft::Null);
            let unknown = self.try_with(&[(&name, Draft::Null)]).errors.into_iter();
            self.resolver.refused(
                unknown.filter(|it| matches!(it, BindError::UnknownField(..))),
                self.node,
            );
            (Draft::text(&name), value)
        };
        Ok(node.pairs(Shape::Any).map(entry).collect())
    }
}

fn expectations(probed: &Verdict) -> Vec<String> {
    let readers = probed.readers();
    readers.map(|(expected, _)| expected.to_owned()).collect()
}
