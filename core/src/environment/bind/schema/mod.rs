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

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

pub(super) use self::abilities::{Abilities, user_type_name};
pub(super) use self::stage::{Field, TableStage};
use self::trial::{Route, Step, Stops};
use super::deserializer::Target;
use super::draft::{Draft, WatchedName};
use super::error::Complaint;
use super::node::relaxed;
use super::shape::Shape;
use crate::limits::MAX_DEPTH;

/// The name of no field and no variant.
const NO_NAME: &str = "\0";

/// One place within the type.
pub(super) struct Schema {
    route: Route,
    known: Known,
}

/// Each answer is found when it is first needed.
#[derive(Default)]
struct Known {
    readers: OnceCell<Vec<Complaint>>,
    /// Whether the whole type is read in spite of a bad value here, and the complaints that are
    /// heard whatever the value, such as those of the variants that an untagged enum passes over.
    noise: OnceCell<(bool, Vec<Complaint>)>,
    abilities: OnceCell<Abilities>,
    forgives: OnceCell<bool>,
    is_tuple: OnceCell<bool>,
    takes_kind: [OnceCell<bool>; 8],
    /// For a field: the same as for its aliases.
    identity: OnceCell<Option<String>>,
    first_stage: OnceCell<Rc<TableStage>>,
    children: Memo<Rc<Schema>>,
}

struct Memo<V>(RefCell<HashMap<String, V>>);

impl<V> Default for Memo<V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<V: Clone> Memo<V> {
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

    /// A field that serde does not hide, after the `tag` and variant that its type may depend on.
    pub(super) fn field(&self, name: &str, tag: Option<&(&str, String)>) -> Rc<Self> {
        let Some((tag, variant)) = tag else {
            return self.entry(name, name);
        };
        let tag = (Draft::from_text(tag), Draft::from_text(variant));
        let step = || Step::Entry(vec![tag.clone()], Draft::from_text(name), vec![]);
        self.child(&[name, variant].join(NO_NAME), &step)
    }

    /// The values of a map that serde does not hide. `name` is one of its keys.
    pub(super) fn entry(&self, id: &str, name: &str) -> Rc<Self> {
        self.child(id, &|| Step::Entry(vec![], Draft::from_text(name), vec![]))
    }

    pub(super) fn item(&self, id: &str, before: &dyn Fn() -> Vec<Draft>) -> Rc<Self> {
        self.child(id, &|| Step::Item(before()))
    }

    pub(super) fn variant(&self, name: &str) -> Rc<Self> {
        self.child(name, &|| Step::Variant(Draft::from_text(name)))
    }

    /// The entries of a table, before any of them is given.
    pub(super) fn first_stage(&self) -> &Rc<TableStage> {
        let start = || TableStage::new(self, Vec::new());
        self.known.first_stage.get_or_init(start)
    }

    fn child(&self, id: &str, step: &dyn Fn() -> Step) -> Rc<Self> {
        let make = || Self::at(self.route.then(step()));
        self.known.children.get_or(id, &make)
    }

    fn at(route: Route) -> Rc<Self> {
        let known = Known::default();
        Rc::new(Self { route, known })
    }
}

/// Questions.
impl Schema {
    pub(super) fn abilities(&self) -> &Abilities {
        self.known.abilities.get_or_init(|| Abilities::of(self))
    }

    pub(super) fn shape(&self) -> Shape {
        self.abilities().shape
    }

    /// What each type that reads this place says to a probe. Untagged enums make for several.
    fn readers(&self) -> &[Complaint] {
        self.known.readers.get_or_init(|| {
            let mut complaints = self.route.run(Draft::PROBE, Stops::Nowhere).1;
            complaints.retain(Complaint::is_of_probe);
            complaints
        })
    }

    pub(super) fn has_several_readers(&self) -> bool {
        self.readers().len() > 1
    }

    /// Whether the whole type is read thanks to `draft`, and the complaints about it and its stop.
    fn hear(&self, draft: Draft) -> (bool, Vec<Complaint>) {
        let (is_always_read, noise) = self.known.noise.get_or_init(|| {
            let (is_read, complaints) = self.route.run(Draft::PROBE, Stops::Everywhere);
            (is_read, without(complaints, self.readers()))
        });
        let (is_read, complaints) = self.route.run(draft, Stops::Everywhere);
        (is_read && !is_always_read, without(complaints, noise))
    }

    /// Whether `draft` is taken, and the complaints about it, which something may have passed over.
    pub(super) fn offer(&self, draft: &Draft) -> (bool, Vec<Complaint>) {
        let (is_read, mut complaints) = self.hear(draft.clone());
        let count = complaints.len();
        complaints.retain(|it| !self.route.is_of_stop(it));
        (is_read || complaints.len() < count, complaints)
    }

    pub(super) fn takes(&self, draft: &Draft) -> bool {
        self.offer(draft).0 || self.forgives()
    }

    /// Whether `draft` is the right form for a value. With one reader, its kind decides that.
    pub(super) fn takes_form(&self, draft: &Draft) -> bool {
        if self.has_several_readers() {
            return self.offer(draft).0;
        }
        let kind = draft.kind();
        let is_refusal = |it: &_| matches!(it, Complaint::WrongKind(found, _) if *found == kind);
        let ask = || !self.hear(draft.clone()).1.iter().any(is_refusal);
        *self.known.takes_kind[kind as usize].get_or_init(ask)
    }

    /// Whether the type has a fallback for any value that it cannot read.
    pub(super) fn forgives(&self) -> bool {
        *self.known.forgives.get_or_init(|| {
            let (is_read, complaints) = self.route.run(Draft::PROBE, Stops::Innermost);
            let stops = complaints.iter().filter(|it| self.route.is_of_stop(it));
            let (readers, stops) = (self.readers().len(), stops.count());
            readers == 0 || stops > readers || is_read && stops == 0
        })
    }

    /// Whether a list here must have items, each of which may then be of its own type.
    pub(super) fn is_tuple(&self) -> bool {
        let ask = || !self.takes(&Draft::list(&[]));
        *self.known.is_tuple.get_or_init(ask)
    }

    /// The same for a field and its aliases, if serde does not hide them.
    pub(super) fn identity_of(&self, field: &str) -> Option<String> {
        let (name, schema) = (WatchedName::new(field), self.field(field, None));
        let ask = || {
            let entry = (Draft::Watched(name.clone()), Draft::PROBE);
            self.route.run(Draft::table(&[entry]), Stops::Nowhere);
            name.meaning.get().cloned()
        };
        schema.known.identity.get_or_init(ask).clone()
    }

    /// The name of the variant that `text` spells, if there is one.
    pub(super) fn variant_spelt(&self, text: &str) -> Option<String> {
        let (text, variants) = (text.trim(), self.abilities().variants);
        if !self.abilities().has_other_variant {
            let name = relaxed(text, variants);
            return variants.contains(&name).then(|| name.to_owned());
        }
        // `#[serde(other)]` keeps the names untold, but the type may treat one of them differently.
        let response = |name: &str| {
            let name = WatchedName::new(name);
            let heard = self.route.run(Draft::Watched(name.clone()), Stops::Nowhere);
            (name.meaning.get().cloned(), heard)
        };
        let (to_other, mut names) = (response(NO_NAME), spellings::spellings(text).into_iter());
        names.find(|name| response(name) != to_other)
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
