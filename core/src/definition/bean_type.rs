use std::any::{TypeId, type_name};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::wording::short_type_name;

/// The type of a bean, such as `Clock` or `dyn Mailer`. It displays without module paths.
#[derive(Clone, Copy)]
pub struct BeanType {
    // Both describe `Arc<T>`, not `T`: of a closure that returns an `Arc`, we can name no more.
    id: TypeId,
    name: fn() -> &'static str,
}

impl BeanType {
    /// The type `T`.
    pub const fn of<T: ?Sized + 'static>() -> Self {
        Self::held_in::<Arc<T>>()
    }

    /// The type that the `Arc` `A` points to.
    pub(crate) const fn held_in<A: 'static>() -> Self {
        Self {
            id: TypeId::of::<A>(),
            name: type_name::<A>,
        }
    }

    /// The name with module paths, as [`type_name`] gives it.
    pub fn name(&self) -> &'static str {
        let arc = (self.name)();
        let inner = arc.split_once('<').and_then(|(_, t)| t.strip_suffix('>'));
        inner.unwrap_or(arc)
    }
}

impl PartialEq for BeanType {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for BeanType {}

impl Hash for BeanType {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Display for BeanType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&short_type_name(self.name()))
    }
}

impl fmt::Debug for BeanType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Whether `A` and `B` are the same generic type, whatever their arguments.
pub(super) fn is_like<A: ?Sized, B: ?Sized>() -> bool {
    let pairs = std::iter::zip(type_name::<A>().bytes(), type_name::<B>().bytes());
    pairs.take_while(|(a, b)| a == b).any(|(a, _)| a == b'<')
}
