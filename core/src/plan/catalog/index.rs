//! Finds beans by name or type.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash};
use std::slice;

use rustc_hash::FxBuildHasher;

/// The position of a bean or a configuration in a catalog.
pub(crate) type Id = usize;

pub(super) struct Index<K> {
    /// The keys are the code's own names and types, so the hash need not resist attack.
    beans: HashMap<K, Beans, FxBuildHasher>,
    /// Whether any two beans have one key.
    pub(super) has_repeats: bool,
}

/// An index is built for every context, and most keys have one bean, which needs no allocation.
enum Beans {
    One(Id),
    Many(Vec<Id>),
}

impl<K: Hash + Eq> Index<K> {
    pub(super) fn with_capacity(keys: usize) -> Self {
        Self {
            beans: HashMap::with_capacity_and_hasher(keys, FxBuildHasher),
            has_repeats: false,
        }
    }

    pub(super) fn add(&mut self, key: K, bean: Id) {
        match self.beans.entry(key) {
            Entry::Vacant(place) => drop(place.insert(Beans::One(bean))),
            Entry::Occupied(mut known) => {
                self.has_repeats = true;
                match known.get_mut() {
                    &mut Beans::One(first) => *known.get_mut() = Beans::Many(vec![first, bean]),
                    Beans::Many(beans) => beans.push(bean),
                }
            }
        }
    }

    /// In the order in which they were added.
    #[inline]
    pub(super) fn get(&self, key: &K) -> &[Id] {
        match self.beans.get(key) {
            None => &[],
            Some(Beans::One(bean)) => slice::from_ref(bean),
            Some(Beans::Many(beans)) => beans,
        }
    }
}

#[inline]
pub(super) fn hash_of(key: impl Hash) -> u64 {
    FxBuildHasher.hash_one(key)
}
