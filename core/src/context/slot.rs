//! What a context holds for one bean.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::built::Built;
use crate::error::Error;

pub(super) type Slot = OnceLock<Result<Held, Error>>;

#[inline]
pub(super) fn is_built(slot: &Slot) -> bool {
    matches!(slot.get(), Some(Ok(_)))
}

/// What a harness keeps beside a bean of its own.
pub(crate) type Handle = Arc<dyn Any + Send + Sync>;

#[cfg_attr(not(feature = "checks"), expect(dead_code))]
pub(crate) enum Held {
    Own(Arc<Built>),
    External(Arc<Built>, Handle),
    /// There is no instance here. The plan lets nothing take one.
    Remote(Handle),
    /// The value of a dynamic property.
    Text(Box<str>),
    /// Its arguments wait among the store's tasks.
    Task,
}

impl Held {
    #[inline]
    pub(super) fn built(&self) -> &Arc<Built> {
        match self {
            Self::Own(built) | Self::External(built, _) => built,
            _ => unreachable!("the plan lets nothing take it"),
        }
    }
}
