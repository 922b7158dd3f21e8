//! Definitions made from closures, which is how beans are defined without macros.

use std::borrow::Cow;
use std::panic::Location;
use std::sync::Arc;

use super::bean_type::is_like;
#[cfg(feature = "tokio")]
use super::factory::async_factory;
use super::factory::factory;
use super::metadata::owned;
use super::{Arguments, BeanDefinition, BeanType, Factory, Injectable, Instance, Parameter};
use crate::error::BoxError;

/// A function or closure with up to twelve [`Injectable`] parameters.
///
/// It takes a trait object as `Arc<dyn Trait>` or `&(dyn Trait + 'static)`. Only `#[bean]` can
/// pass a plain `&dyn Trait`.
#[diagnostic::on_unimplemented(
    message = "this is not a function whose parameters can all be injected",
    note = "give each parameter a type: `Arc<T>`, `&T`, `Option<Arc<T>>`, `Vec<Arc<T>>` or `Property<T>`",
    note = "for `&dyn Trait`, write `Arc<dyn Trait>` or `&(dyn Trait + 'static)`"
)]
pub trait FactoryFn<Parameters, Output>: Send + Sync + 'static {
    #[doc(hidden)]
    const PARAMETERS: &'static [Parameter];

    #[doc(hidden)]
    fn call(&self, arguments: &Arguments<'_>) -> Output;
}

/// An async function or closure with up to twelve [`Injectable`] parameters.
#[cfg(feature = "tokio")]
#[diagnostic::on_unimplemented(
    message = "this is not an async function whose parameters can all be injected",
    note = "give each parameter a type: `Arc<T>`, `&T`, `Option<Arc<T>>`, `Vec<Arc<T>>` or `Property<T>`",
    note = "for `&dyn Trait`, write `Arc<dyn Trait>` or `&(dyn Trait + 'static)`"
)]
pub trait AsyncFactoryFn<Parameters, Output>: Send + Sync + 'static {
    #[doc(hidden)]
    const PARAMETERS: &'static [Parameter];

    #[doc(hidden)]
    fn call(&self, arguments: &Arguments<'_>) -> impl Future<Output = Output>;
}

/// The first bound lets the compiler infer the parameters; the second lets them borrow.
macro_rules! arity {
    ($($index:tt $type:ident)*) => {
        impl<F, Output, $($type: Injectable),*> FactoryFn<($($type,)*), Output> for F
        where
            F: Fn($($type),*) -> Output + Send + Sync + 'static,
            F: for<'a> Fn($($type::Item<'a>),*) -> Output,
        {
            const PARAMETERS: &'static [Parameter] = &[$(Parameter::of::<$type>("")),*];

            #[allow(non_snake_case, clippy::too_many_arguments)]
            fn call(&self, _arguments: &Arguments<'_>) -> Output {
                fn apply<Output, $($type),*>(f: impl Fn($($type),*) -> Output, $($type: $type),*) -> Output {
                    f($($type),*)
                }
                apply(self, $(_arguments.take::<$type>($index)),*)
            }
        }

        #[cfg(feature = "tokio")]
        impl<F, Output, $($type: Injectable),*> AsyncFactoryFn<($($type,)*), Output> for F
        where
            F: AsyncFn($($type),*) -> Output + Send + Sync + 'static,
            F: for<'a> AsyncFn($($type::Item<'a>),*) -> Output,
        {
            const PARAMETERS: &'static [Parameter] = &[$(Parameter::of::<$type>("")),*];

            #[allow(non_snake_case, clippy::too_many_arguments)]
            async fn call(&self, _arguments: &Arguments<'_>) -> Output {
                async fn apply<Output, $($type),*>(f: &impl AsyncFn($($type),*) -> Output, $($type: $type),*) -> Output {
                    f($($type),*).await
                }
                apply(self, $(_arguments.take::<$type>($index)),*).await
            }
        }
    };
}

/// Calls `arity!` for each prefix of the list.
macro_rules! arities {
    ([$($done:tt)*]) => { arity!($($done)*); };
    ([$($done:tt)*] $index:tt $type:ident $($rest:tt)*) => {
        arity!($($done)*);
        arities!([$($done)* $index $type] $($rest)*);
    };
}

arities!([] 0 P0 1 P1 2 P2 3 P3 4 P4 5 P5 6 P6 7 P7 8 P8 9 P9 10 P10 11 P11);

impl BeanDefinition {
    /// A bean of type `T`, from a closure that returns `T` or `Arc<T>`.
    ///
    /// ```
    /// use beanbed::prelude::*;
    /// use std::sync::Arc;
    ///
    /// struct Clock;
    /// struct Scheduler(Arc<Clock>);
    ///
    /// let app = Configuration::new("app")
    ///     .bean(BeanDefinition::new("clock", || Clock))
    ///     .bean(BeanDefinition::new("scheduler", |clock: Arc<Clock>| Scheduler(clock)));
    /// let context = ContextRunner::new().configuration(app).start()?;
    /// assert!(Arc::ptr_eq(&context.bean::<Scheduler>().0, &context.bean::<Clock>()));
    /// # Ok::<(), beanbed::Error>(())
    /// ```
    #[track_caller]
    pub fn new<P, T, F>(name: impl AsRef<str>, closure: F) -> Self
    where
        T: Send + Sync + 'static,
        F: FactoryFn<P, T>,
    {
        let make = factory(move |arguments| Ok(instance(closure.call(arguments))));
        Self::returning::<T>(owned(name), F::PARAMETERS, make)
    }

    /// As [`new`](Self::new), for a closure that returns a `Result`.
    #[track_caller]
    pub fn try_new<P, T, E, F>(name: impl AsRef<str>, closure: F) -> Self
    where
        T: Send + Sync + 'static,
        E: Into<BoxError>,
        F: FactoryFn<P, Result<T, E>>,
    {
        let make =
            factory(move |arguments| closure.call(arguments).map(instance).map_err(Into::into));
        Self::returning::<T>(owned(name), F::PARAMETERS, make)
    }

    /// As [`new`](Self::new), for an async closure.
    #[cfg(feature = "tokio")]
    #[track_caller]
    pub fn new_async<P, T, F>(name: impl AsRef<str>, closure: F) -> Self
    where
        T: Send + Sync + 'static,
        F: AsyncFactoryFn<P, T>,
    {
        let make =
            async_factory(async move |arguments| Ok(instance(closure.call(arguments).await)));
        Self::returning::<T>(owned(name), F::PARAMETERS, make)
    }

    /// As [`new_async`](Self::new_async), for an async closure that returns a `Result`.
    #[cfg(feature = "tokio")]
    #[track_caller]
    pub fn try_new_async<P, T, E, F>(name: impl AsRef<str>, closure: F) -> Self
    where
        T: Send + Sync + 'static,
        E: Into<BoxError>,
        F: AsyncFactoryFn<P, Result<T, E>>,
    {
        let make = async_factory(async move |arguments| {
            closure
                .call(arguments)
                .await
                .map(instance)
                .map_err(Into::into)
        });
        Self::returning::<T>(owned(name), F::PARAMETERS, make)
    }

    /// One generic function cannot unwrap every return type, as the attribute does. It can pass
    /// an `Arc` through, and refuse the types that would be misread.
    #[track_caller]
    fn returning<T: Send + Sync + 'static>(
        name: Cow<'static, str>,
        parameters: &'static [Parameter],
        factory: Factory,
    ) -> Self {
        let bean_type = match is_like::<T, Arc<()>>() {
            true => BeanType::held_in::<T>(),
            false => BeanType::of::<T>(),
        };
        let parameters = Cow::Borrowed(parameters);
        let definition = Self::erased(name, bean_type, parameters, factory, Location::caller());
        if is_like::<T, Result<(), ()>>() {
            definition.invalid("its closure returns a Result; define it with `try_new`")
        } else if is_like::<T, Box<()>>() {
            definition.invalid("its closure returns a Box; return the value or an Arc of it")
        } else {
            definition
        }
    }
}

fn instance<T: Send + Sync + 'static>(returned: T) -> Instance {
    match is_like::<T, Arc<()>>() {
        true => Instance::of(Box::new(returned), None),
        false => Instance::new(Arc::new(returned)),
    }
}
