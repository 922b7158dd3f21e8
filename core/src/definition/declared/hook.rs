//! The option `destroy = …`: a function that is sync or async, and may fail or not.

use super::bean::Typed;
use super::shape::IntoBoxError;
use crate::error::BoxError;

/// What a hook returns. `E` is the kind of [`IntoBoxError`], if there is one.
#[diagnostic::on_unimplemented(
    message = "a destroy hook cannot return `{Self}`",
    label = "return `()`, or `Result<(), E>` where `E` is an error"
)]
pub trait HookResult<E> {
    fn into_result(self) -> Result<(), BoxError>;
}

#[diagnostic::do_not_recommend]
impl HookResult<()> for () {
    fn into_result(self) -> Result<(), BoxError> {
        Ok(())
    }
}

#[diagnostic::do_not_recommend]
impl<E: IntoBoxError<Kind>, Kind> HookResult<Kind> for Result<(), E> {
    fn into_result(self) -> Result<(), BoxError> {
        self.map_err(E::boxed)
    }
}

/// What a named function returns: an [`HookResult`], or a future of one. `Kind` says which.
#[diagnostic::on_unimplemented(
    message = "a destroy hook cannot return `{Self}`",
    label = "return `()`, or `Result<(), E>` where `E` is an error"
)]
#[cfg_attr(
    not(feature = "tokio"),
    diagnostic::on_unimplemented(note = "an async hook needs beanbed's `tokio` feature")
)]
pub trait Returned<'a, Kind: Timing> {
    fn rest(self) -> Kind::Rest<'a>;
}

/// Whether a hook has finished when it returns.
pub trait Timing: Sized {
    type Rest<'a>;

    fn attach<T: ?Sized + 'static>(bean: Typed<T>, close: impl Call<T, Self>) -> Typed<T>;
}

/// A closure that calls a named function. The function itself would not do: one that takes
/// `&dyn Trait` is no `Fn(&T)`, though it can be called with a `&T`.
pub trait Call<T: ?Sized, Kind: Timing>:
    Fn(&T) -> Called<'_, Kind> + Send + Sync + 'static
{
}

impl<T: ?Sized, Kind: Timing, F> Call<T, Kind> for F where
    F: Fn(&T) -> Called<'_, Kind> + Send + Sync + 'static
{
}

/// What is left to do once a hook has returned.
pub struct Called<'a, Kind: Timing>(Kind::Rest<'a>);

/// Takes what a named function has returned.
pub fn called<'a, Kind: Timing>(returned: impl Returned<'a, Kind>) -> Called<'a, Kind> {
    Called(returned.rest())
}

pub struct Blocking<E>(E);

#[diagnostic::do_not_recommend]
impl<O: HookResult<E>, E> Returned<'_, Blocking<E>> for O {
    fn rest(self) -> Result<(), BoxError> {
        self.into_result()
    }
}

impl<E> Timing for Blocking<E> {
    type Rest<'a> = Result<(), BoxError>;

    fn attach<T: ?Sized + 'static>(bean: Typed<T>, close: impl Call<T, Self>) -> Typed<T> {
        bean.destroy_with(move |bean| close(bean).0)
    }
}

#[cfg(feature = "tokio")]
pub struct Awaited<E>(E);

#[cfg(feature = "tokio")]
#[diagnostic::do_not_recommend]
impl<'a, F: Future<Output: HookResult<E>> + 'a, E> Returned<'a, Awaited<E>> for F {
    fn rest(self) -> crate::definition::LocalFuture<'a, Result<(), BoxError>> {
        Box::pin(async { self.await.into_result() })
    }
}

#[cfg(feature = "tokio")]
impl<E> Timing for Awaited<E> {
    type Rest<'a> = crate::definition::LocalFuture<'a, Result<(), BoxError>>;

    fn attach<T: ?Sized + 'static>(bean: Typed<T>, close: impl Call<T, Self>) -> Typed<T> {
        bean.destroy_with_async(async move |bean| close(bean).0.await)
    }
}

impl<T: ?Sized + 'static> Typed<T> {
    /// A named function of either kind.
    pub fn destroy<Kind: Timing>(
        self,
        close: impl Fn(&T) -> Called<'_, Kind> + Send + Sync + 'static,
    ) -> Self {
        Kind::attach(self, close)
    }

    /// A closure.
    pub fn destroy_with<O: HookResult<E>, E>(
        mut self,
        close: impl Fn(&T) -> O + Send + Sync + 'static,
    ) -> Self {
        let close = move |bean: &T| close(bean).into_result();
        self.definition = self.definition.destroy(close);
        self
    }

    /// An async closure.
    #[cfg(feature = "tokio")]
    pub fn destroy_with_async<O: HookResult<E>, E>(
        mut self,
        close: impl AsyncFn(&T) -> O + Send + Sync + 'static,
    ) -> Self {
        let close = async move |bean: &T| close(bean).await.into_result();
        self.definition = self.definition.destroy_async(close);
        self
    }
}
