//! Finds beans by name or type. It is built for every context, so it takes two allocations
//! however many keys there are, which a map of lists would not.

use std::hash::{Hash, Hasher};
use std::mem::replace;

use super::Id;

const END: usize = usize::MAX;

pub(super) struct Index<K> {
    /// The first entry of each bucket. The length is a power of two.
    buckets: Vec<usize>,
    entries: Vec<Entry<K>>,
    /// Whether any two beans have one key.
    pub(super) has_repeats: bool,
}

struct Entry<K> {
    key: K,
    bean: Id,
    /// The next entry of this bucket that is the first with its key.
    next_key: usize,
    /// The next entry with this key and, if this is the first, the last.
    next: usize,
    last: usize,
}

/// The beans with one key, in the order in which they were added.
pub(crate) struct Hits<'i, K> {
    entries: &'i [Entry<K>],
    next: usize,
}

impl<K: Hash + PartialEq> Index<K> {
    pub(super) fn with_capacity(keys: usize) -> Self {
        Self {
            buckets: vec![END; (keys + 1).next_power_of_two()],
            entries: Vec::with_capacity(keys),
            has_repeats: false,
        }
    }

    pub(super) fn add(&mut self, key: K, bean: Id) {
        let (position, bucket) = (self.entries.len(), self.bucket(&key));
        let first = self.first(&key, bucket);
        let mut next_key = END;
        if first == END {
            next_key = replace(&mut self.buckets[bucket], position);
        } else {
            let last = replace(&mut self.entries[first].last, position);
            self.entries[last].next = position;
            self.has_repeats = true;
        }
        self.entries.push(Entry {
            key,
            bean,
            next_key,
            next: END,
            last: position,
        });
    }

    #[inline]
    pub(super) fn get(&self, key: &K) -> Hits<'_, K> {
        Hits {
            entries: &self.entries,
            next: self.first(key, self.bucket(key)),
        }
    }

    #[inline]
    fn first(&self, key: &K, bucket: usize) -> usize {
        let (entries, mut position) = (self.entries.as_slice(), self.buckets.as_slice()[bucket]);
        while position != END && entries[position].key != *key {
            position = entries[position].next_key;
        }
        position
    }

    #[inline]
    fn bucket(&self, key: &K) -> usize {
        (hash_of(key) >> 32) as usize & (self.buckets.len() - 1)
    }
}

impl<K> Iterator for Hits<'_, K> {
    type Item = Id;

    #[inline]
    fn next(&mut self) -> Option<Id> {
        if self.next == END {
            return None;
        }
        let entry = &self.entries[self.next];
        self.next = entry.next;
        Some(entry.bean)
    }
}

#[inline]
pub(super) fn hash_of(key: impl Hash) -> u64 {
    let mut hasher = Multiplying(0);
    key.hash(&mut hasher);
    hasher.0
}

/// The keys are a test's own names and types, so speed counts and resistance to attack does not.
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
