//! All that an environment has been asked in its life, for the checks of what nothing reads.

use std::collections::{HashMap, HashSet};

use super::bind::{Expression, Target};
use super::properties::{Lookup, Properties};

/// It has each question once, so it does not grow with the number of calls.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    pub(crate) lookups: HashSet<Lookup>,
    /// By the keys and the name of the type that was read from them.
    pub(super) bindings: HashMap<(Expression, &'static str), Target>,
}

impl Properties {
    pub(super) fn note_binding(&self, keys: Expression, type_name: &'static str, target: Target) {
        if let Some(mut journal) = self.journal() {
            journal.bindings.insert((keys, type_name), target);
        }
    }
}
