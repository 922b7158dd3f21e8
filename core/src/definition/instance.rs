//! A bean without its type.

use std::any::Any;
use std::sync::Arc;

/// An `Arc<T>`, for a `T` that only the definition knows.
pub struct Instance(Box<dyn Any + Send + Sync>);

impl Instance {
    pub(crate) fn new<T: ?Sized + Send + Sync + 'static>(bean: Arc<T>) -> Self {
        Self::from_arc(bean)
    }

    /// `arc` must be an `Arc`.
    pub(super) fn from_arc(arc: impl Any + Send + Sync) -> Self {
        Self(Box::new(arc))
    }

    pub(crate) fn get<T: ?Sized + 'static>(&self) -> &Arc<T> {
        self.0
            .downcast_ref()
            .expect("a bean is only looked up as a type that its definition has")
    }
}
