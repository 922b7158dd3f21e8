//! The option `destroy = …`: a function that is sync or async, and may fail or not.

use super::Typed;
use super::shape::Failure;
use crate::error::BoxError;

/// What a hook returns. `E` is the kind of [`Failure`], if there is one.
#[diagnostic::on_unimplemented(
    message = "a destroy hook cannot return `{Self}`",
    label = "return `()`, or `Result<(), E>` where `E` is an error"
)]
pub trait Outcome<E> {
    fn into_result(self) -> Result<(), BoxError>;
}

#[diagnostic::do_not_recommend]
impl Outcome<()> for () {
    fn into_result(self) -> Result<(), BoxError> {
        Ok(())
    }
}

#[diagnostic::do_not_recommend]
impl<E: Failure<Kind>, Kind> Outcome<Kind> for Result<(), E> {
    fn into_result(self) -> Result<(), BoxError> {
        self.map_err(E::boxed)
    }
}

/// A function that closes a `T`. `Kind` only keeps the two implementations apart.
#[diagnostic::on_unimplemented(
    message = "this is not a destroy hook for `{T}`",
    label = "name a function that takes `&{T}` and returns `()` or `Result<(), E>`"
)]
#[cfg_attr(
    not(feature = "tokio"),
    diagnostic::on_unimplemented(note = "an async hook needs beanbed's `tokio` feature")
)]
pub trait Destroy<T: ?Sized, Kind> {
    fn attach(self, bean: Typed<T>) -> Typed<T>;
}

pub struct Blocking<O, E>(O, E);

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static, O: Outcome<E>, E, F> Destroy<T, Blocking<O, E>> for F
where
    F: Fn(&T) -> O + Send + Sync + 'static,
{
    fn attach(self, bean: Typed<T>) -> Typed<T> {
        bean.destroy_with(self)
    }
}

#[cfg(feature = "tokio")]
pub struct Awaited<O, E>(O, E);

#[cfg(feature = "tokio")]
#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static, O: Outcome<E>, E, F> Destroy<T, Awaited<O, E>> for F
where
    F: AsyncFn(&T) -> O + Send + Sync + 'static,
{
    fn attach(self, bean: Typed<T>) -> Typed<T> {
        bean.destroy_with_async(self)
    }
}

impl<T: ?Sized + 'static> Typed<T> {
    /// A function of either kind.
    pub fn destroy<Kind>(self, close: impl Destroy<T, Kind>) -> Self {
        close.attach(self)
    }

    /// A closure.
    pub fn destroy_with<O: Outcome<E>, E>(
        mut self,
        close: impl Fn(&T) -> O + Send + Sync + 'static,
    ) -> Self {
        let close = move |bean: &T| close(bean).into_result();
        self.definition = self.definition.destroy(close);
        self
    }

    /// An async closure.
    #[cfg(feature = "tokio")]
    pub fn destroy_with_async<O: Outcome<E>, E>(
        mut self,
        close: impl AsyncFn(&T) -> O + Send + Sync + 'static,
    ) -> Self {
        let close = async move |bean: &T| close(bean).await.into_result();
        self.definition = self.definition.destroy_async(close);
        self
    }
}
