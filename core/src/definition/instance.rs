//! A bean without its type.

use std::any::Any;
use std::sync::{Arc, OnceLock};

/// An `Arc<T>`, for a `T` that only the definition knows.
pub struct Instance {
    arc: Box<dyn Any + Send + Sync>,
    /// It takes code that knows `T`, which a closure that returns an `Arc` does not give.
    count: OnceLock<Count>,
}

type Count = fn(&Instance) -> usize;

fn count<T: ?Sized + 'static>(instance: &Instance) -> usize {
    Arc::strong_count(instance.get::<T>())
}

impl Instance {
    pub(crate) fn new<T: ?Sized + Send + Sync + 'static>(bean: Arc<T>) -> Self {
        let (arc, count) = (Box::new(bean), OnceLock::from(count::<T> as Count));
        Self { arc, count }
    }

    /// `arc` must be an `Arc`.
    pub(super) fn from_arc(arc: impl Any + Send + Sync) -> Self {
        let (arc, count) = (Box::new(arc), OnceLock::new());
        Self { arc, count }
    }

    pub(crate) fn get<T: ?Sized + 'static>(&self) -> &Arc<T> {
        self.learn(count::<T>);
        self.arc
            .downcast_ref()
            .expect("a bean is only looked up as a type that its definition has")
    }

    /// How many references there are, if it was made or ever handed out as a `T`.
    pub(crate) fn references(&self) -> Option<usize> {
        self.count.get().map(|count| count(self))
    }

    #[inline]
    fn learn(&self, count: Count) {
        self.count.get_or_init(|| count);
    }
}
