//! The values of a test's parameters.

use std::any::{Any, TypeId};
use std::sync::{Arc, OnceLock};

use serde_core::de::DeserializeOwned;

use super::current;
use crate::runner::ContextRunner;
use beanbed_core::ApplicationContext;
use beanbed_core::extend::{self, Parameter};
use beanbed_core::{Injectable, Property};

/// Owns what a `&T` parameter borrows.
pub struct Slot(OnceLock<Box<dyn Any + Send + Sync>>);

/// A type that a test can take.
// The advice is in the message because the compiler drops the rest when it suggests a borrow.
#[diagnostic::on_unimplemented(
    message = "a test cannot take a `{Self}`; write `&T` or `Arc<T>` for a bean, or put `#[value(\"${{key}}\")]` before a property",
    note = "a test can also take `Option<Arc<T>>`, `Vec<Arc<T>>`, `ApplicationContext` and `ContextRunner`"
)]
pub trait TestParameter<'a>: Sized {
    /// Its value in the current test.
    fn get(slot: &'a Slot, name: &'static str) -> Result<Self, String>;
}

/// A type that names beans, so that a qualifier can choose among them.
#[diagnostic::on_unimplemented(
    message = "#[qualifier] chooses a bean, so it goes on `&T`, `Arc<T>`, `Option<Arc<T>>` or `Vec<Arc<T>>`"
)]
pub trait BeanParameter<'a>: Sized {
    /// Its value in the current test.
    fn find(slot: &'a Slot, name: &'static str, bean: Qualifier) -> Result<Self, String>;
}

type Qualifier = Option<&'static str>;

#[diagnostic::do_not_recommend]
impl TestParameter<'_> for ApplicationContext {
    fn get(_: &Slot, _: &'static str) -> Result<Self, String> {
        current::context()
    }
}

#[diagnostic::do_not_recommend]
impl TestParameter<'_> for ContextRunner {
    fn get(_: &Slot, _: &'static str) -> Result<Self, String> {
        Ok(current::runner())
    }
}

macro_rules! owned_beans {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: ?Sized + 'static> BeanParameter<'_> for $type {
            fn find(_: &Slot, name: &'static str, bean: Qualifier) -> Result<Self, String> {
                inject(&match bean {
                    Some(bean) => Parameter::qualified::<Self>(name, bean),
                    None => Parameter::of::<Self>(name),
                })
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: ?Sized + 'static> TestParameter<'_> for $type {
            fn get(slot: &Slot, name: &'static str) -> Result<Self, String> {
                Self::find(slot, name, None)
            }
        }
    )*};
}

owned_beans!(Arc<T>, Option<Arc<T>>, Vec<Arc<T>>);

#[diagnostic::do_not_recommend]
impl<'a, T: ?Sized + Send + Sync + 'static> BeanParameter<'a> for &'a T {
    fn find(slot: &'a Slot, name: &'static str, bean: Qualifier) -> Result<Self, String> {
        Ok(slot.keep(Box::new(Arc::<T>::find(slot, name, bean)?)))
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ?Sized + Send + Sync + 'static> TestParameter<'a> for &'a T {
    fn get(slot: &'a Slot, name: &'static str) -> Result<Self, String> {
        if TypeId::of::<T>() == TypeId::of::<ApplicationContext>() {
            Ok(slot.keep(Box::new(Arc::new(current::context()?))))
        } else if TypeId::of::<T>() == TypeId::of::<ContextRunner>() {
            Ok(slot.keep(Box::new(Arc::new(current::runner()))))
        } else {
            Self::find(slot, name, None)
        }
    }
}

impl Slot {
    /// A slot for one parameter.
    pub fn empty() -> Self {
        Self(OnceLock::new())
    }

    fn keep<T: ?Sized + 'static>(&self, arc: Box<dyn Any + Send + Sync>) -> &T {
        let kept = self.0.get_or_init(|| arc).downcast_ref::<Arc<T>>();
        kept.expect("each parameter has a slot of its own")
    }
}

/// A parameter with no attribute.
#[track_caller]
pub fn parameter<'a, T: TestParameter<'a>>(slot: &'a Slot, name: &'static str) -> T {
    or_panic(T::get(slot, name))
}

/// A parameter with `#[qualifier]`.
#[track_caller]
pub fn qualifier<'a, T>(slot: &'a Slot, name: &'static str, bean: &'static str) -> T
where
    T: BeanParameter<'a>,
{
    or_panic(T::find(slot, name, Some(bean)))
}

/// A parameter with `#[value]`.
#[track_caller]
pub fn value<T>(_: &Slot, name: &'static str, text: &'static str) -> T
where
    T: DeserializeOwned + Send + 'static,
{
    or_panic(inject::<Property<T>>(&Parameter::value::<T>(name, text))).0
}

/// A parameter with `#[bind]`.
#[track_caller]
pub fn bind<T>(_: &Slot, name: &'static str, prefix: &'static str) -> T
where
    T: DeserializeOwned + Send + 'static,
{
    or_panic(inject::<Property<T>>(&Parameter::bind::<T>(name, prefix))).0
}

/// Stands in for a parameter next to a compile error.
pub fn unavailable<T>() -> T {
    unreachable!("a test that does not compile does not run")
}

fn inject<T: for<'a> Injectable<Item<'a> = T>>(parameter: &Parameter) -> Result<T, String> {
    let value = extend::inject::<T>(&current::context()?, parameter);
    value.map_err(|error| error.to_string())
}

#[track_caller]
fn or_panic<T>(value: Result<T, String>) -> T {
    match value {
        Ok(value) => value,
        Err(message) => panic!("{message}"),
    }
}
