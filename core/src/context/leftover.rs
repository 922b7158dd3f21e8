//! Beans that something still holds when their context closes.

use super::built::{Built, release};
use super::label::BeanLabel;

/// Takes over a context's references to such beans. Whoever drops the last reference to a mock hears
/// of its unmet expectations, and a task that does so fails no test.
pub trait Keeper: Send + Sync {
    /// Beans come in the order in which they were closed.
    fn keep(&self, bean: Leftover);
}

/// A bean whose destroy hook has run.
pub struct Leftover {
    pub(super) bean: Built,
    pub(super) label: BeanLabel,
}

impl Leftover {
    /// Whether anything else still holds it.
    pub fn is_held(&self) -> bool {
        self.bean.is_held()
    }

    /// Drops it, and adds what went wrong to `failures`.
    pub fn release(self, failures: &mut Vec<String>) {
        release(self.bean, Ok(()), || self.label.clone(), failures);
    }
}
