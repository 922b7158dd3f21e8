//! Beans that something still holds when their context closes.

use std::sync::Arc;

use super::built::{Built, release};
use super::label::BeanLabel;

/// A context's reference to a bean whose destroy hook has run.
pub struct Leftover {
    pub(super) bean: Arc<Built>,
    /// What messages say about it.
    pub label: BeanLabel,
    /// Whether its context has made it in the place of another.
    pub is_replacement: bool,
}

impl Leftover {
    /// Whether anything else still holds it.
    pub fn is_held(&self) -> bool {
        self.bean.is_held()
    }

    /// Drops it, and adds what went wrong to `failures`.
    pub fn release(self, failures: &mut Vec<String>) {
        release(self.bean, Ok(()), &mut |step, error| {
            failures.push(self.label.word(step, &error));
        });
    }
}
