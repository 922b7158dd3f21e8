//! A factory, and the options that need to know its bean's type.

use std::borrow::Cow;
use std::fmt::Display;
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::Arc;

use super::shape::{Bean, Probe, Shape};
#[cfg(feature = "tokio")]
use crate::definition::factory::async_factory;
use crate::definition::factory::factory;
use crate::definition::{Arguments, BeanDefinition, BeanType, Factory, Parameter};

/// The definition of a function that returns `R`. Only the type of `_probe` matters.
pub fn declared<R, S, E>(
    name: &'static str,
    parameters: &'static [Parameter],
    location: &'static Location<'static>,
    make: impl Fn(&Arguments<'_>) -> R + Send + Sync + 'static,
    _probe: impl FnOnce(Probe<R>) -> S,
) -> Typed<S::Bean>
where
    S: Shape<R, E, Bean: Bean>,
{
    let factory = factory(move |arguments| S::instance(make(arguments)));
    let bean_type = const { BeanType::of::<S::Bean>() };
    Typed {
        definition: define(name, bean_type, parameters, factory, location),
        bean: PhantomData,
    }
}

/// As [`declared`], for an async function.
#[cfg(feature = "tokio")]
pub fn declared_async<R, S, E>(
    name: &'static str,
    parameters: &'static [Parameter],
    location: &'static Location<'static>,
    make: impl AsyncFn(&Arguments<'_>) -> R + Send + Sync + 'static,
    _probe: impl FnOnce(Probe<R>) -> S,
) -> Typed<S::Bean>
where
    S: Shape<R, E, Bean: Bean>,
{
    let factory = async_factory(async move |arguments| S::instance(make(arguments).await));
    let bean_type = const { BeanType::of::<S::Bean>() };
    Typed {
        definition: define(name, bean_type, parameters, factory, location),
        bean: PhantomData,
    }
}

fn define(
    name: &'static str,
    bean_type: BeanType,
    parameters: &'static [Parameter],
    factory: Factory,
    location: &'static Location<'static>,
) -> BeanDefinition {
    let (name, parameters) = (Cow::Borrowed(name), Cow::Borrowed(parameters));
    BeanDefinition::erased(name, bean_type, parameters, factory, location)
}

impl BeanDefinition {
    /// As `alias`, without copying the name.
    #[doc(hidden)]
    pub fn __alias(mut self, name: &'static str) -> Self {
        self.alias = Some(Cow::Borrowed(name));
        self
    }
}

/// The definition of a bean of type `T`. It lets the compiler check what the builder can only
/// check when the plan is made.
pub struct Typed<T: ?Sized> {
    /// The definition so far.
    pub definition: BeanDefinition,
    bean: PhantomData<fn(&T)>,
}

impl<T: ?Sized + 'static> Typed<T> {
    /// The option `provides(U)`.
    pub fn provides<U: ?Sized + Bean>(
        mut self,
        convert: impl Fn(Arc<T>) -> Arc<U> + Send + Sync + 'static,
    ) -> Self {
        self.definition = self.definition.provides(convert);
        self
    }

    /// The attribute `#[dynamic_property(key)]`.
    pub fn dynamic_property(mut self, key: impl AsRef<str>) -> Self
    where
        T: Display,
    {
        self.definition = self.definition.dynamic_property::<T>(key);
        self
    }
}
