//! What trials show about the type that is bound.
//!
//! serde shows a field's type only after the field has been offered, and only once. But what to
//! offer depends on the type: `DB_HOST_NAME` says nothing about a text field `host`. So a
//! [`Schema`] asks beforehand, and remembers. All items of a list share one schema, and so do all
//! values of a map.

mod abilities;
mod spellings;
mod stage;
mod trial;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

pub(super) use self::abilities::{Abilities, user_type_name};
pub(super) use self::stage::{Field, TableStage, pair};
use self::trial::{Route, Step, Stops};
use super::deserializer::Target;
use super::draft::{Draft, Pair, WatchedName};
use super::error::Complaint;
use super::node::relaxed;
use super::shape::Shape;
use crate::limits::MAX_DEPTH;

/// The name of no field and no variant.
const NO_NAME: &str = "\0";

/// One place within the type.
pub(super) struct Schema {
    route: Route,
    readers: OnceCell<Vec<Complaint>>,
    noise: OnceCell<(bool, Vec<Complaint>)>,
    abilities: OnceCell<Abilities>,
    forgives: OnceCell<bool>,
    is_tuple: OnceCell<bool>,
    /// By the kind of draft.
    takes: [Cell<Option<bool>>; 8],
    /// For a field: the same as for its aliases.
    identity: OnceCell<Option<String>>,
    first_stage: OnceCell<Rc<TableStage>>,
    children: Memo<Rc<Schema>>,
}

/// How a type answered an offer.
pub(super) struct Verdict {
    pub(super) is_taken: bool,
    /// About the value. If it is taken, something has passed these over.
    pub(super) complaints: Vec<Complaint>,
}

struct Memo<V>(RefCell<HashMap<String, V>>);

impl<V: Clone> Memo<V> {
    fn new() -> Self {
        Self(RefCell::default())
    }

    fn get_or(&self, key: &str, make: &dyn Fn() -> V) -> V {
        let known = self.0.borrow().get(key).cloned();
        known.unwrap_or_else(|| {
            let made = make();
            self.0.borrow_mut().insert(key.to_owned(), made.clone());
            made
        })
    }
}

/// The places below. `id` tells apart those that one list or map has for different types.
impl Schema {
    pub(super) fn of(target: Target) -> Rc<Self> {
        Self::at(Route::new(target))
    }

    /// A field that serde does not hide, after the `tag` that its type may depend on.
    pub(super) fn field(&self, name: &str, tag: Option<(&str, &str)>) -> Rc<Self> {
        let Some((tag, variant)) = tag else {
            return self.entry(name, name);
        };
        self.child(&[name, variant].join(NO_NAME), &|| Step::Entry {
            before: vec![(Draft::from_text(tag), Draft::from_text(variant))],
            name: Draft::from_text(name),
            after: Vec::new(),
        })
    }

    /// The values of a map that serde does not hide. `name` is one of its keys.
    pub(super) fn entry(&self, id: &str, name: &str) -> Rc<Self> {
        self.child(id, &|| lone_entry(Draft::from_text(name)))
    }

    pub(super) fn item(&self, id: &str, before: &dyn Fn() -> Vec<Draft>) -> Rc<Self> {
        self.child(id, &|| Step::Item(before()))
    }

    pub(super) fn variant(&self, name: &str) -> Rc<Self> {
        self.child(name, &|| Step::Variant(Draft::from_text(name)))
    }

    /// The entries of a table, before any of them is given.
    pub(super) fn first_stage(&self) -> Rc<TableStage> {
        let stage = self
            .first_stage
            .get_or_init(|| TableStage::new(self, Vec::new()));
        stage.clone()
    }

    fn child(&self, id: &str, step: &dyn Fn() -> Step) -> Rc<Self> {
        self.children
            .get_or(id, &|| Self::at(self.route.then(step())))
    }

    fn at(route: Route) -> Rc<Self> {
        Rc::new(Self {
            route,
            readers: OnceCell::new(),
            noise: OnceCell::new(),
            abilities: OnceCell::new(),
            forgives: OnceCell::new(),
            is_tuple: OnceCell::new(),
            takes: Default::default(),
            identity: OnceCell::new(),
            first_stage: OnceCell::new(),
            children: Memo::new(),
        })
    }
}

fn lone_entry(name: Draft) -> Step {
    let (before, after) = Default::default();
    Step::Entry {
        before,
        name,
        after,
    }
}

/// Questions.
impl Schema {
    pub(super) fn abilities(&self) -> &Abilities {
        self.abilities.get_or_init(|| Abilities::of(self))
    }

    pub(super) fn shape(&self) -> Shape {
        self.abilities().shape
    }

    /// What each type that reads this place says to a probe. Untagged enums make for several.
    fn readers(&self) -> &[Complaint] {
        self.readers.get_or_init(|| {
            let mut complaints = self.route.run(Draft::PROBE, Stops::Nowhere).1;
            complaints.retain(Complaint::is_of_probe);
            complaints
        })
    }

    pub(super) fn has_several_readers(&self) -> bool {
        self.readers().len() > 1
    }

    /// Whether the whole type is read in spite of a bad value here, and the complaints that are
    /// heard whatever the value, such as those of the variants that an untagged enum passes over.
    fn noise(&self) -> &(bool, Vec<Complaint>) {
        self.noise.get_or_init(|| {
            let (is_read, complaints) = self.route.run(Draft::PROBE, Stops::Everywhere);
            (is_read, without(complaints, self.readers()))
        })
    }

    /// The complaints about `draft`, and about a stop after it.
    fn hear(&self, draft: Draft) -> (bool, Vec<Complaint>) {
        let (is_read, complaints) = self.route.run(draft, Stops::Everywhere);
        let (is_always_read, noise) = self.noise();
        (is_read && !is_always_read, without(complaints, noise))
    }

    pub(super) fn offer(&self, draft: &Draft) -> Verdict {
        let (is_read, mut complaints) = self.hear(draft.clone());
        let count = complaints.len();
        complaints.retain(|it| !(self.route.has_stops() && self.route.is_of_stop(it)));
        let is_taken = is_read || complaints.len() < count;
        Verdict {
            is_taken,
            complaints,
        }
    }

    /// Whether `draft` is the right form for a value. With one reader, its kind decides that.
    pub(super) fn takes(&self, draft: &Draft) -> bool {
        if self.has_several_readers() {
            return self.offer(draft).is_taken;
        }
        let (kind, known) = (draft.kind(), &self.takes[draft.kind() as usize]);
        let is_refusal =
            |it: &Complaint| matches!(it, Complaint::WrongKind(found, _) if *found == kind);
        let takes = known
            .get()
            .unwrap_or_else(|| !self.hear(draft.clone()).1.iter().any(is_refusal));
        known.set(Some(takes));
        takes
    }

    /// Whether the type has a fallback for any value that it cannot read.
    pub(super) fn forgives(&self) -> bool {
        *self.forgives.get_or_init(|| {
            let (is_read, complaints) = self.route.run(Draft::PROBE, Stops::Innermost);
            let stops = complaints.iter().filter(|it| self.route.is_of_stop(it));
            let readers = self.readers().len();
            readers == 0 || stops.count() > readers || is_read && !self.route.has_stops()
        })
    }

    /// Whether a list here must have items, each of which may then be of its own type.
    pub(super) fn is_tuple(&self) -> bool {
        *self
            .is_tuple
            .get_or_init(|| !self.offer(&Draft::list(&[])).is_taken)
    }

    /// The same for a field and its aliases, if serde does not hide them.
    pub(super) fn identity_of(&self, field: &str) -> Option<String> {
        let ask = || {
            let name = WatchedName::new(field);
            let entry = (Draft::Watched(name.clone()), Draft::PROBE);
            self.route.run(Draft::table(&[entry]), Stops::Nowhere);
            name.meaning.get().cloned()
        };
        self.field(field, None).identity.get_or_init(ask).clone()
    }

    /// The name of the variant that `text` spells, or else `text`.
    pub(super) fn variant_spelt(&self, text: &str) -> Draft {
        let Abilities {
            variants,
            has_other_variant,
            ..
        } = self.abilities();
        let name = relaxed(text.trim(), variants);
        if variants.contains(&name) {
            return Draft::from_text(name);
        } else if !has_other_variant {
            return Draft::from_text(text);
        }
        // `#[serde(other)]` keeps the names untold, but the type may treat one of them differently.
        let response = |name: &str| {
            let name = WatchedName::new(name);
            let heard = self.route.run(Draft::Watched(name.clone()), Stops::Nowhere);
            (name.meaning.get().cloned(), heard)
        };
        let (to_other, spellings) = (response(NO_NAME), spellings::spellings(text.trim()));
        let known = spellings.iter().find(|name| response(name) != to_other);
        Draft::from_text(known.map_or(text, |name| name))
    }

    /// `field`, and as long as that leads to a struct, the first field that the struct requires.
    pub(super) fn first_value_in(&self, field: &'static str) -> Vec<&'static str> {
        let (mut fields, mut schema) = (vec![field], self.field(field, None));
        while fields.len() < MAX_DEPTH
            && matches!(schema.shape(), Shape::Struct(_))
            && let Some(&next) = schema.first_stage().lacks.first()
        {
            fields.push(next);
            schema = schema.field(next, None);
        }
        fields
    }

    fn offer_table(&self, entries: &[Pair]) -> Verdict {
        self.offer(&Draft::table(entries))
    }
}

/// Takes each of `known` out once.
fn without(mut complaints: Vec<Complaint>, known: &[Complaint]) -> Vec<Complaint> {
    for complaint in known {
        if let Some(at) = complaints.iter().position(|it| it == complaint) {
            complaints.remove(at);
        }
    }
    complaints
}
