//! Finds beans by the hash of a name or type. It is built for every context, so it takes two
//! allocations however many keys there are, which a map of lists would not.

use std::hash::{Hash, Hasher};

use super::Id;

const END: usize = usize::MAX;

#[derive(Default)]
pub(super) struct Index {
    /// The first entry of each bucket. The length is a power of two.
    buckets: Vec<usize>,
    entries: Vec<Entry>,
}

struct Entry {
    hash: u64,
    bean: Id,
    next: usize,
}

impl Index {
    pub(super) fn with_capacity(keys: usize) -> Self {
        Self {
            buckets: Vec::new(),
            entries: Vec::with_capacity(keys),
        }
    }

    pub(super) fn add(&mut self, key: impl Hash, bean: Id) {
        let (hash, next) = (hash_of(key), END);
        self.entries.push(Entry { hash, bean, next });
    }

    /// Links the entries, once all are added.
    pub(super) fn finish(&mut self) {
        self.buckets = vec![END; (self.entries.len() * 2).next_power_of_two()];
        for position in (0..self.entries.len()).rev() {
            let bucket = self.bucket(self.entries[position].hash);
            self.entries[position].next = self.buckets[bucket];
            self.buckets[bucket] = position;
        }
    }

    /// The beans whose keys hash as `key` does, in the order they were added.
    pub(super) fn get<K: Hash>(&self, key: K) -> impl Iterator<Item = Id> + use<'_, K> {
        let hash = hash_of(key);
        let mut next = self.buckets[self.bucket(hash)];
        std::iter::from_fn(move || {
            while let Some(entry) = self.entries.get(next) {
                next = entry.next;
                if entry.hash == hash {
                    return Some(entry.bean);
                }
            }
            None
        })
    }

    fn bucket(&self, hash: u64) -> usize {
        (hash ^ (hash >> 32)) as usize & (self.buckets.len() - 1)
    }
}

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
        while let Some((word, rest)) = bytes.split_first_chunk() {
            self.write_u64(u64::from_le_bytes(*word));
            bytes = rest;
        }
        let mut word = 0;
        while let [byte, rest @ ..] = bytes {
            word = word << 8 | u64::from(*byte);
            bytes = rest;
        }
        self.write_u64(word);
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}
