//! The state of one binding.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::Hash;

use super::shape::Shape;
use super::trial::Slot;
use crate::environment::entry::EntryId;
use crate::environment::placeholder::{Expander, Text};
use crate::environment::properties::Properties;
use crate::environment::source::Found;
use crate::error::Error;

/// What a binding took from the environment.
#[derive(Default)]
pub(crate) struct Reads {
    /// Each key with its value. A struct, list or map has `None`.
    pub(crate) values: Vec<(String, Option<Text>)>,
    /// The supplier of a dynamic property that was needed and has no value yet.
    pub(crate) awaited: Option<usize>,
    /// The entries that were read, also through placeholders, and also if the binding failed.
    pub(crate) consumed: Vec<EntryId>,
}

pub(super) struct Session<'e> {
    pub(super) properties: &'e Properties,
    pub(super) reads: RefCell<Reads>,
    /// One for all values, so that the limit on work holds for the whole binding.
    expander: RefCell<Expander<'e>>,
    /// By the struct's reader, the address of its fields, and the field.
    pub(super) slots: Memo<(&'static str, usize, &'static str), Slot>,
    pub(super) map_values: Memo<&'static str, Shape>,
    pub(super) hides_fields: Memo<&'static str, bool>,
    pub(super) has_empty_value: Memo<&'static str, bool>,
}

/// What trials have found out, by the type that they asked.
pub(super) struct Memo<K, V>(RefCell<HashMap<K, V>>);

impl<K: Eq + Hash, V: Copy> Memo<K, V> {
    fn new() -> Self {
        Self(RefCell::default())
    }

    pub(super) fn get_or(&self, key: K, ask: impl FnOnce() -> V) -> V {
        let known = self.0.borrow().get(&key).copied();
        known.unwrap_or_else(|| {
            let answer = ask();
            self.0.borrow_mut().insert(key, answer);
            answer
        })
    }
}

impl<'e> Session<'e> {
    pub(super) fn new(properties: &'e Properties) -> Self {
        Self {
            properties,
            reads: RefCell::default(),
            expander: Expander::new(properties).into(),
            slots: Memo::new(),
            map_values: Memo::new(),
            hides_fields: Memo::new(),
            has_empty_value: Memo::new(),
        }
    }

    pub(super) fn note(&self, key: &str, text: Option<&Text>) {
        let values = &mut self.reads.borrow_mut().values;
        values.push((key.to_owned(), text.cloned()));
    }

    /// Looks at values without counting them as used, or as awaited.
    pub(super) fn quietly<T>(&self, look: impl FnOnce() -> T) -> T {
        let (consumed, awaited) = {
            let reads = self.reads.borrow();
            (reads.consumed.len(), reads.awaited)
        };
        let outcome = look();
        let mut reads = self.reads.borrow_mut();
        reads.consumed.truncate(consumed);
        reads.awaited = awaited;
        outcome
    }

    pub(super) fn value(&self, found: Found<'e>) -> Result<Text, Error> {
        self.expanding(|expander| expander.value(found))
    }

    pub(super) fn expanding(
        &self,
        expand: impl FnOnce(&mut Expander<'e>) -> Result<Text, Error>,
    ) -> Result<Text, Error> {
        let mut expander = self.expander.borrow_mut();
        let text = expand(&mut expander);
        let mut reads = self.reads.borrow_mut();
        reads.consumed.append(&mut expander.visited);
        reads.awaited = expander.awaited.take().or(reads.awaited);
        text
    }
}
