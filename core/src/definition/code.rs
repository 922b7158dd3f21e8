//! Users' closures, with a way to tell whether two of them must behave alike.

use std::any::TypeId;
use std::ops::Deref;
use std::sync::Arc;

pub(crate) enum Code<F: ?Sized + 'static> {
    /// It captures nothing, so its type says all there is to say.
    Plain(&'static F, TypeId),
    Capturing(Arc<F>),
}

/// An address identifies a closure only while someone holds a clone of its [`Code`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Type(TypeId),
    Address(usize),
}

/// Makes a [`Code`] of `$closure`, whose type is `$type`. Only a macro can unsize it.
macro_rules! code {
    ($closure:ident: $type:ty) => {
        if const { size_of::<$type>() == 0 } {
            // A box of nothing allocates nothing, so nothing leaks.
            let closure = Box::leak(Box::new($closure));
            $crate::definition::code::Code::Plain(closure, std::any::TypeId::of::<$type>())
        } else {
            $crate::definition::code::Code::Capturing(std::sync::Arc::new($closure))
        }
    };
}
pub(super) use code;

impl<F: ?Sized> Code<F> {
    pub(crate) fn identity(&self) -> Identity {
        match self {
            Self::Plain(_, id) => Identity::Type(*id),
            Self::Capturing(closure) => Identity::Address(Arc::as_ptr(closure).addr()),
        }
    }
}

impl<F: ?Sized> Clone for Code<F> {
    fn clone(&self) -> Self {
        match self {
            Self::Plain(closure, id) => Self::Plain(closure, *id),
            Self::Capturing(closure) => Self::Capturing(Arc::clone(closure)),
        }
    }
}

impl<F: ?Sized> Deref for Code<F> {
    type Target = F;

    fn deref(&self) -> &F {
        match self {
            Self::Plain(closure, _) => closure,
            Self::Capturing(closure) => closure,
        }
    }
}

impl<F: ?Sized> PartialEq for Code<F> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}
