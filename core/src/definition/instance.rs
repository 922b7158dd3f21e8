//! A bean without its type.
//!
//! What is generic here is compiled for each bean, so it makes as few generic calls as it can.

use std::any::Any;
use std::sync::{Arc, OnceLock};

/// An `Arc<T>`, for a `T` that only the definition knows.
pub struct Instance {
    arc: Box<dyn Any + Send + Sync>,
    counter: Counter,
}

/// Counting references takes code that knows `T`.
enum Counter {
    Known(Count),
    /// A closure that returns an `Arc` does not give it, so it comes with the first use.
    Learned(Box<OnceLock<Count>>),
}

type Count = fn(&dyn Any) -> usize;

pub(super) fn count<T: ?Sized + 'static>(arc: &dyn Any) -> usize {
    match arc.downcast_ref::<Arc<T>>() {
        Some(bean) => Arc::strong_count(bean),
        None => mismatch(),
    }
}

impl Instance {
    pub(crate) fn new<T: ?Sized + Send + Sync + 'static>(bean: Arc<T>) -> Self {
        Self::of(Box::new(bean), Some(count::<T>))
    }

    /// `arc` must be an `Arc`.
    pub(super) fn of(arc: Box<dyn Any + Send + Sync>, count: Option<Count>) -> Self {
        let counter = match count {
            Some(count) => Counter::Known(count),
            None => Counter::Learned(Box::default()),
        };
        Self { arc, counter }
    }

    pub(crate) fn get<T: ?Sized + 'static>(&self) -> &Arc<T> {
        match self.hand_out(count::<T>).downcast_ref() {
            Some(bean) => bean,
            None => mismatch(),
        }
    }

    /// How many references there are, if it was made or ever handed out as a `T`.
    pub(crate) fn references(&self) -> Option<usize> {
        let count = match &self.counter {
            Counter::Known(count) => count,
            Counter::Learned(count) => count.get()?,
        };
        Some(count(&*self.arc))
    }

    pub(super) fn hand_out(&self, count: Count) -> &dyn Any {
        if let Counter::Learned(learned) = &self.counter {
            learned.get_or_init(|| count);
        }
        &*self.arc
    }
}

pub(super) fn mismatch() -> ! {
    unreachable!("a bean is only looked up as a type that its definition has")
}
