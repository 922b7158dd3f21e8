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
    /// Those of all dynamic properties that were looked at, also through placeholders.
    pub(crate) suppliers: Vec<usize>,
}

/// What a type would read, whether or not all of it is there and right.
#[derive(Default)]
pub(in crate::environment) struct Claims {
    pub(in crate::environment) entries: Vec<EntryId>,
    /// Also those that are not set.
    #[cfg(feature = "checks")]
    pub(in crate::environment) keys: Vec<String>,
}

pub(super) struct Session<'e> {
    pub(super) properties: &'e Properties,
    pub(super) reads: RefCell<Reads>,
    /// Present in a survey, which goes on past a value that does not resolve.
    pub(super) claims: Option<RefCell<Claims>>,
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
            claims: None,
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

    pub(super) fn claim(&self, entries: impl Iterator<Item = Found<'e>>) {
        if let Some(claims) = &self.claims {
            let ids = entries.map(|found| found.entry.id());
            claims.borrow_mut().entries.extend(ids);
        }
    }

    /// Looks at values without counting them as claimed, or as awaited.
    pub(super) fn quietly<T>(&self, look: impl FnOnce() -> T) -> T {
        let awaited = self.reads.borrow().awaited;
        let claims = self.claims.as_ref().map(|kept| (kept, kept.take()));
        let outcome = look();
        if let Some((claims, before)) = claims {
            claims.replace(before);
        }
        self.reads.borrow_mut().awaited = awaited;
        outcome
    }

    pub(super) fn value(&self, found: Found<'e>) -> Result<Text, Error> {
        match self.expanding(|expander| expander.value(found)) {
            Err(_) if self.claims.is_some() => Ok(Text::default()),
            outcome => outcome,
        }
    }

    pub(super) fn expanding(
        &self,
        expand: impl FnOnce(&mut Expander<'e>) -> Result<Text, Error>,
    ) -> Result<Text, Error> {
        let mut expander = self.expander.borrow_mut();
        let text = expand(&mut expander);
        let mut reads = self.reads.borrow_mut();
        reads.suppliers.append(&mut expander.suppliers);
        reads.awaited = expander.awaited.take().or(reads.awaited);
        text
    }
}
