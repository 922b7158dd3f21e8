//! Finds beans by name or type.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::slice;

/// The position of a bean or a configuration in a catalog.
pub(crate) type Id = usize;

pub(super) struct Index<K> {
    beans: HashMap<K, Beans, BuildHasherDefault<Multiplying>>,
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
            beans: HashMap::with_capacity_and_hasher(keys, BuildHasherDefault::new()),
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
    let mut hasher = Multiplying(0);
    key.hash(&mut hasher);
    hasher.0
}

/// The keys are the code's own names and types, so speed counts and resistance to attack does not.
#[derive(Default)]
struct Multiplying(u64);

impl Hasher for Multiplying {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, mut bytes: &[u8]) {
        while let [byte, rest @ ..] = bytes {
            self.0 = (self.0 ^ *byte as u64).wrapping_mul(0x100_0000_01b3);
            bytes = rest;
        }
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}
