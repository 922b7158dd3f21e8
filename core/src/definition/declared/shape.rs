//! Finds the bean in what a factory returns, by type and not by spelling.
//!
//! Traits cannot say "`Arc<T>`, or else any `T`". Method lookup can: it tries `Probe`, and then
//! each type that `Probe` dereferences to.

use std::error::Error;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use crate::definition::instance::count;
use crate::definition::{Instance, Made};
use crate::error::BoxError;

/// Turns three bounds into one sentence.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a bean, since it is not `Send + Sync`",
    label = "several threads may use this bean",
    note = "write `Arc` for `Rc`, `Mutex` for `Cell` or `RefCell`, and `trait Name: Send + Sync` for a trait"
)]
pub trait Bean: Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + Send + Sync + 'static> Bean for T {}

/// The error of a factory or a hook. `Kind` only keeps the two implementations apart.
#[diagnostic::on_unimplemented(
    message = "a factory or a destroy hook cannot fail with `{Self}`",
    label = "return an error that is `std::error::Error + Send + Sync`, a `String` or a `Box<dyn Error>`"
)]
pub trait IntoBoxError<Kind> {
    fn boxed(self) -> BoxError;
}

pub struct Sendable;
pub struct Local;

#[diagnostic::do_not_recommend]
impl<E: Into<BoxError>> IntoBoxError<Sendable> for E {
    fn boxed(self) -> BoxError {
        self.into()
    }
}

#[diagnostic::do_not_recommend]
impl IntoBoxError<Local> for Box<dyn Error> {
    /// It cannot leave this thread, but its words can.
    fn boxed(self) -> BoxError {
        Box::new(Words::of(&*self, crate::limits::MAX_DEPTH))
    }
}

/// What an error and its sources said.
#[derive(Debug)]
struct Words(String, Option<Box<Words>>);

impl Words {
    fn of(error: &dyn Error, sources: usize) -> Self {
        let source = error.source().filter(|_| sources > 0);
        let source = source.map(|source| Box::new(Self::of(source, sources - 1)));
        Self(error.to_string(), source)
    }
}

impl std::fmt::Display for Words {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for Words {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.1.as_deref().map(|source| source as _)
    }
}

/// How a bean is wrapped in an `R`. `E` is the kind of [`IntoBoxError`], if there is one.
pub trait ReturnShape<R, E> {
    type Bean: ?Sized;

    fn instance(returned: R) -> Made
    where
        Self::Bean: Bean;
}

#[derive(Default)]
pub struct Plain;
#[derive(Default)]
pub struct InArc;
#[derive(Default)]
pub struct InBox;
#[derive(Default)]
pub struct InResult<S>(S);

impl<T> ReturnShape<T, ()> for Plain {
    type Bean = T;

    fn instance(returned: T) -> Made
    where
        T: Bean,
    {
        Ok(Instance::of(Box::new(Arc::new(returned)), Some(count::<T>)))
    }
}

impl<T: ?Sized> ReturnShape<Arc<T>, ()> for InArc {
    type Bean = T;

    fn instance(returned: Arc<T>) -> Made
    where
        T: Bean,
    {
        Ok(Instance::of(Box::new(returned), Some(count::<T>)))
    }
}

impl<T: ?Sized> ReturnShape<Box<T>, ()> for InBox {
    type Bean = T;

    fn instance(returned: Box<T>) -> Made
    where
        T: Bean,
    {
        Ok(Instance::of(
            Box::new(Arc::<T>::from(returned)),
            Some(count::<T>),
        ))
    }
}

impl<S: ReturnShape<T, ()>, T, E: IntoBoxError<Kind>, Kind> ReturnShape<Result<T, E>, Kind>
    for InResult<S>
{
    type Bean = S::Bean;

    fn instance(returned: Result<T, E>) -> Made
    where
        S::Bean: Bean,
    {
        match returned {
            Ok(bean) => S::instance(bean),
            Err(error) => Err(error.boxed()),
        }
    }
}

/// Knows the types with an `Arc` or a `Box` in them.
pub struct Probe<R>(ResultProbe<R>);
/// Knows any other `Result`.
pub struct ResultProbe<R>(PlainProbe, PhantomData<R>);
/// Takes everything else as it is.
pub struct PlainProbe;

impl<R> Deref for Probe<R> {
    type Target = ResultProbe<R>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<R> Deref for ResultProbe<R> {
    type Target = PlainProbe;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

macro_rules! shapes {
    ($([$($generics:tt)*] $probe:ty => $shape:ty;)*) => {$(
        impl<$($generics)*> $probe {
            pub fn shape(&self) -> $shape {
                Default::default()
            }
        }
    )*};
}

shapes! {
    [T: ?Sized] Probe<Arc<T>> => InArc;
    [T: ?Sized] Probe<Box<T>> => InBox;
    [T: ?Sized, E] Probe<Result<Arc<T>, E>> => InResult<InArc>;
    [T: ?Sized, E] Probe<Result<Box<T>, E>> => InResult<InBox>;
    [T, E] ResultProbe<Result<T, E>> => InResult<Plain>;
    [] PlainProbe => Plain;
}
