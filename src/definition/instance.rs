//! Beans without their types, and the code that makes, converts and destroys them.

use std::any::Any;
use std::sync::Arc;

use super::code::{Code, code};
use super::{Arguments, BeanType};
use crate::error::BoxError;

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

pub(crate) type Factory = Code<dyn Fn(&Arguments<'_>) -> Result<Instance, BoxError> + Send + Sync>;

/// A destroy hook.
pub(crate) type Hook = Code<dyn Fn(&Instance) -> Result<(), BoxError> + Send + Sync>;

/// Another type that a bean is found as.
#[derive(Clone, PartialEq)]
pub(crate) struct Provision {
    pub(crate) bean_type: BeanType,
    pub(crate) convert: Code<dyn Fn(&Instance) -> Instance + Send + Sync>,
}

pub(crate) fn factory<F>(closure: F) -> Factory
where
    F: Fn(&Arguments<'_>) -> Result<Instance, BoxError> + Send + Sync + 'static,
{
    code!(closure: F)
}

pub(crate) fn hook<F>(closure: F) -> Hook
where
    F: Fn(&Instance) -> Result<(), BoxError> + Send + Sync + 'static,
{
    code!(closure: F)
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
