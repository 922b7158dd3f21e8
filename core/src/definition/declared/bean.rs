//! A factory, and the options that need to know its bean's type.

use std::any::TypeId;
use std::borrow::Cow;
use std::fmt::Display;
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::Arc;

use super::shape::{Bean, Probe, ReturnShape};
use crate::definition::code::Code;
use crate::definition::factory::SyncFactory;
#[cfg(feature = "tokio")]
use crate::definition::factory::async_factory;
use crate::definition::{Arguments, BeanDefinition, BeanType, Factory, Made, Parameter};

/// A sync factory. It is a constant, since what runs at compile time needs no machine code.
pub struct Declared<F: ?Sized> {
    bean_type: BeanType,
    id: TypeId,
    factory: F,
}

/// The function `F`, which returns an `R` with a bean of type `T` in it.
pub struct Function<F, R, T: ?Sized> {
    make: F,
    instance: fn(R) -> Made,
    bean: PhantomData<fn(&T)>,
}

impl<F: Fn(&Arguments<'_>) -> R + Send + Sync, R, T: ?Sized> SyncFactory for Function<F, R, T> {
    fn call(&self, arguments: &Arguments<'_>) -> Made {
        (self.instance)((self.make)(arguments))
    }
}

/// The factory of a function that returns `R`. Only the type of `_probe` matters.
pub const fn declared<F, R, S, E>(
    make: F,
    _probe: impl FnOnce(Probe<R>) -> S + Copy,
) -> Declared<Function<F, R, S::Bean>>
where
    F: Fn(&Arguments<'_>) -> R + 'static,
    S: ReturnShape<R, E, Bean: Bean>,
{
    Declared {
        bean_type: BeanType::of::<S::Bean>(),
        id: TypeId::of::<F>(),
        factory: Function {
            make,
            instance: S::instance,
            bean: PhantomData,
        },
    }
}

/// The definition of a sync function.
pub fn define(
    name: &'static str,
    parameters: &'static [Parameter],
    location: &'static Location<'static>,
    declared: &'static Declared<dyn SyncFactory>,
) -> BeanDefinition {
    let factory = Factory::Sync(Code::Plain(&declared.factory, declared.id));
    erased(name, declared.bean_type, parameters, factory, location)
}

/// As [`define`], for options that need to know the bean's type.
pub fn define_typed<R, T: ?Sized>(
    name: &'static str,
    parameters: &'static [Parameter],
    location: &'static Location<'static>,
    declared: &'static Declared<Function<impl Fn(&Arguments<'_>) -> R + Send + Sync, R, T>>,
) -> Typed<T> {
    Typed {
        definition: define(name, parameters, location, declared),
        bean: PhantomData,
    }
}

/// As [`declared`] and [`define_typed`], for an async function.
#[cfg(feature = "tokio")]
pub fn define_async<R, S, E>(
    name: &'static str,
    parameters: &'static [Parameter],
    location: &'static Location<'static>,
    make: impl AsyncFn(&Arguments<'_>) -> R + Send + Sync + 'static,
    _probe: impl FnOnce(Probe<R>) -> S,
) -> Typed<S::Bean>
where
    S: ReturnShape<R, E, Bean: Bean>,
{
    let factory = async_factory(async move |arguments| S::instance(make(arguments).await));
    let bean_type = const { BeanType::of::<S::Bean>() };
    Typed {
        definition: erased(name, bean_type, parameters, factory, location),
        bean: PhantomData,
    }
}

fn erased(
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
