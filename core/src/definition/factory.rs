//! The code that makes, converts and destroys beans, without their types.

use std::pin::Pin;

use super::code::{Code, Identity, code};
use super::{Arguments, BeanType, Instance};
use crate::error::BoxError;

/// A future that stays on its thread, as a factory's may have to.
pub(crate) type LocalFuture<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

pub(crate) type Made = Result<Instance, BoxError>;

pub(crate) type Factory = Callable<dyn SyncFactory, dyn AsyncFactory>;

/// A destroy hook.
pub(crate) type Hook =
    Callable<dyn Fn(&Instance) -> Result<(), BoxError> + Send + Sync, dyn AsyncHook>;

pub(crate) enum Callable<S: ?Sized + 'static, A: ?Sized + 'static> {
    Sync(Code<S>),
    #[cfg_attr(not(feature = "tokio"), allow(dead_code))]
    Async(Code<A>),
}

impl<S: ?Sized, A: ?Sized> Callable<S, A> {
    pub(crate) fn is_async(&self) -> bool {
        matches!(self, Self::Async(_))
    }

    pub(crate) fn identity(&self) -> Identity {
        match self {
            Self::Sync(code) => code.identity(),
            Self::Async(code) => code.identity(),
        }
    }
}

impl<S: ?Sized, A: ?Sized> Clone for Callable<S, A> {
    fn clone(&self) -> Self {
        match self {
            Self::Sync(code) => Self::Sync(code.clone()),
            Self::Async(code) => Self::Async(code.clone()),
        }
    }
}

impl<S: ?Sized, A: ?Sized> PartialEq for Callable<S, A> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

/// A `dyn Fn` would have three methods to compile for each bean.
pub trait SyncFactory: Send + Sync {
    fn call(&self, arguments: &Arguments<'_>) -> Made;
}

impl<F: Fn(&Arguments<'_>) -> Made + Send + Sync> SyncFactory for F {
    fn call(&self, arguments: &Arguments<'_>) -> Made {
        self(arguments)
    }
}

/// An `AsyncFn` in a form that can be a trait object.
pub(crate) trait AsyncFactory: Send + Sync {
    fn call<'a>(&'a self, arguments: &'a Arguments<'a>) -> LocalFuture<'a, Made>;
}

impl<F: AsyncFn(&Arguments<'_>) -> Made + Send + Sync> AsyncFactory for F {
    fn call<'a>(&'a self, arguments: &'a Arguments<'a>) -> LocalFuture<'a, Made> {
        Box::pin(self(arguments))
    }
}

/// As [`AsyncFactory`].
pub(crate) trait AsyncHook: Send + Sync {
    fn call<'a>(&'a self, bean: &'a Instance) -> LocalFuture<'a, Result<(), BoxError>>;
}

impl<F: AsyncFn(&Instance) -> Result<(), BoxError> + Send + Sync> AsyncHook for F {
    fn call<'a>(&'a self, bean: &'a Instance) -> LocalFuture<'a, Result<(), BoxError>> {
        Box::pin(self(bean))
    }
}

/// Another type that a bean is found as.
#[derive(Clone, PartialEq)]
pub(crate) struct Provision {
    pub(crate) bean_type: BeanType,
    pub(crate) convert: Code<dyn Fn(&Instance) -> Instance + Send + Sync>,
}

pub(super) fn factory<F>(closure: F) -> Factory
where
    F: Fn(&Arguments<'_>) -> Made + Send + Sync + 'static,
{
    Factory::Sync(code!(closure: F))
}

#[cfg(feature = "tokio")]
pub(super) fn async_factory<F>(closure: F) -> Factory
where
    F: AsyncFn(&Arguments<'_>) -> Made + Send + Sync + 'static,
{
    Factory::Async(code!(closure: F))
}

pub(super) fn hook<F>(closure: F) -> Hook
where
    F: Fn(&Instance) -> Result<(), BoxError> + Send + Sync + 'static,
{
    Hook::Sync(code!(closure: F))
}

#[cfg(feature = "tokio")]
pub(super) fn async_hook<F>(closure: F) -> Hook
where
    F: AsyncFn(&Instance) -> Result<(), BoxError> + Send + Sync + 'static,
{
    Hook::Async(code!(closure: F))
}

pub(super) fn provision<F>(bean_type: BeanType, closure: F) -> Provision
where
    F: Fn(&Instance) -> Instance + Send + Sync + 'static,
{
    Provision {
        bean_type,
        convert: code!(closure: F),
    }
}

/// What a destroy hook returns: `()`, or a `Result` of it.
#[diagnostic::on_unimplemented(
    message = "a destroy hook cannot return `{Self}`",
    label = "return `()`, or `Result<(), E>` where `E` is an error"
)]
pub trait HookOutcome {
    #[doc(hidden)]
    fn into_result(self) -> Result<(), BoxError>;
}

impl HookOutcome for () {
    fn into_result(self) -> Result<(), BoxError> {
        Ok(())
    }
}

impl<E: Into<BoxError>> HookOutcome for Result<(), E> {
    fn into_result(self) -> Result<(), BoxError> {
        self.map_err(Into::into)
    }
}
