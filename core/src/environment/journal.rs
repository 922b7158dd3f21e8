//! All that an environment has been asked in its life, for the checks of what nothing reads.

use std::any::type_name;
use std::collections::{HashMap, HashSet};

use serde_core::de::DeserializeOwned;

use super::bind::{Expression, Target};
use super::properties::Lookup;

/// It has each question once, so it does not grow with the number of calls.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    pub(crate) lookups: HashSet<Lookup>,
    /// By the keys and the name of the type that was read from them.
    pub(super) bindings: HashMap<(Expression, &'static str), Target>,
}

impl Journal {
    pub(super) fn add_binding<T: DeserializeOwned>(&mut self, keys: Expression) {
        self.add_target(keys, type_name::<T>(), Target::of::<T>());
    }

    fn add_target(&mut self, keys: Expression, type_name: &'static str, target: Target) {
        self.bindings.insert((keys, type_name), target);
    }
}
