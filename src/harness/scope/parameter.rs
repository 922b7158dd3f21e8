//! The values of a test's parameters.

use std::any::{Any, TypeId};
use std::sync::{Arc, OnceLock};

use serde_core::de::DeserializeOwned;

use super::current;
use crate::context::ApplicationContext;
use crate::definition::{Injectable, Parameter, Property};
use crate::harness::ContextRunner;

/// Owns what a `&T` parameter borrows.
pub struct Slot(OnceLock<Box<dyn Any + Send + Sync>>);

/// A type that a test can take.
#[diagnostic::on_unimplemented(
    message = "a test cannot take a parameter of type `{Self}`",
    label = "write `ApplicationContext`, `ContextRunner`, or a bean as `&T`, `Arc<T>`, `Option<Arc<T>>` or `Vec<Arc<T>>`",
    note = "for a property, put `#[value(\"${{key}}\")]` or `#[bind(\"prefix\")]` before the parameter"
)]
pub trait TestParameter<'a> {
    /// Its value in the current test.
    #[track_caller]
    fn get(slot: &'a Slot, name: &'static str) -> Self;
}

/// A type that names beans, so that a qualifier can choose among them.
#[diagnostic::on_unimplemented(
    message = "#[qualifier] chooses a bean, and `{Self}` is not one",
    label = "write `&T`, `Arc<T>`, `Option<Arc<T>>` or `Vec<Arc<T>>`"
)]
pub trait BeanParameter<'a> {
    /// Its value in the current test.
    #[track_caller]
    fn find(slot: &'a Slot, name: &'static str, qualifier: Option<&'static str>) -> Self;
}

#[diagnostic::do_not_recommend]
impl TestParameter<'_> for ApplicationContext {
    fn get(_: &Slot, _: &'static str) -> Self {
        current::context()
    }
}

#[diagnostic::do_not_recommend]
impl TestParameter<'_> for ContextRunner {
    fn get(_: &Slot, _: &'static str) -> Self {
        current::runner()
    }
}

macro_rules! owned_beans {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: ?Sized + 'static> BeanParameter<'_> for $type {
            fn find(_: &Slot, name: &'static str, qualifier: Option<&'static str>) -> Self {
                inject(&match qualifier {
                    Some(bean) => Parameter::qualified::<Self>(name, bean),
                    None => Parameter::of::<Self>(name),
                })
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: ?Sized + 'static> TestParameter<'_> for $type {
            fn get(slot: &Slot, name: &'static str) -> Self {
                Self::find(slot, name, None)
            }
        }
    )*};
}

owned_beans!(Arc<T>, Option<Arc<T>>, Vec<Arc<T>>);

#[diagnostic::do_not_recommend]
impl<'a, T: ?Sized + Send + Sync + 'static> BeanParameter<'a> for &'a T {
    fn find(slot: &'a Slot, name: &'static str, qualifier: Option<&'static str>) -> Self {
        slot.keep(Box::new(Arc::<T>::find(slot, name, qualifier)))
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ?Sized + Send + Sync + 'static> TestParameter<'a> for &'a T {
    fn get(slot: &'a Slot, name: &'static str) -> Self {
        if TypeId::of::<T>() == TypeId::of::<ApplicationContext>() {
            slot.keep(Box::new(Arc::new(current::context())))
        } else if TypeId::of::<T>() == TypeId::of::<ContextRunner>() {
            slot.keep(Box::new(Arc::new(current::runner())))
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
    T::get(slot, name)
}

/// A parameter with `#[qualifier]`.
#[track_caller]
pub fn qualifier<'a, T>(slot: &'a Slot, name: &'static str, bean: &'static str) -> T
where
    T: BeanParameter<'a>,
{
    T::find(slot, name, Some(bean))
}

/// A parameter with `#[value]`.
#[track_caller]
pub fn value<T>(_: &Slot, name: &'static str, text: &'static str) -> T
where
    T: DeserializeOwned + Send + 'static,
{
    inject::<Property<T>>(&Parameter::value::<T>(name, text)).0
}

/// A parameter with `#[bind]`.
#[track_caller]
pub fn bind<T>(_: &Slot, name: &'static str, prefix: &'static str) -> T
where
    T: DeserializeOwned + Send + 'static,
{
    inject::<Property<T>>(&Parameter::bind::<T>(name, prefix)).0
}

/// Stands in for a parameter next to a compile error.
pub fn unavailable<T>() -> T {
    unreachable!("a test that does not compile does not run")
}

#[track_caller]
fn inject<T: for<'a> Injectable<Item<'a> = T>>(parameter: &Parameter) -> T {
    match current::context().inject::<T>(parameter) {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
