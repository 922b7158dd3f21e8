//! The values of a test's parameters.

use std::any::{Any, TypeId};
use std::sync::{Arc, OnceLock};

use beanbed_core::extend::Parameter;
use beanbed_core::{ApplicationContext, Injectable, Property};
use serde_core::de::DeserializeOwned;

use super::{current, on_runtime};
use crate::runner::ContextRunner;
use crate::warnings::check_parameter;

/// What must be built before a parameter can have its value.
pub enum Need {
    Nothing,
    Context,
    Beans(Parameter),
}

/// Owns what a `&T` parameter borrows.
pub struct Loan(OnceLock<Box<dyn Any + Send + Sync>>);

/// A type that a test can take.
// The advice is in the message because the compiler drops the rest when it suggests a borrow.
#[diagnostic::on_unimplemented(
    message = "a test cannot take a `{Self}`; write `&T` or `Arc<T>` for a bean, or put `#[value(\"${{key}}\")]` before a property",
    note = "a test can also take `Option<Arc<T>>`, `Vec<Arc<T>>`, `ApplicationContext` and `ContextRunner`"
)]
pub trait TestParameter<'a>: Sized {
    /// Its value in the current test.
    fn get(loan: &'a Loan, name: &'static str) -> Result<Self, String>;

    /// What that takes.
    fn need(name: &'static str) -> Need;
}

/// A type that names beans, so that a qualifier can choose among them.
#[diagnostic::on_unimplemented(
    message = "#[qualifier] chooses a bean, so it goes on `&T`, `Arc<T>`, `Option<Arc<T>>` or `Vec<Arc<T>>`"
)]
pub trait BeanParameter<'a>: Sized {
    /// Its value in the current test.
    fn find(loan: &'a Loan, name: &'static str, bean: Qualifier) -> Result<Self, String>;

    /// What it asks of the context.
    fn parameter(name: &'static str, bean: Qualifier) -> Parameter;
}

type Qualifier = Option<&'static str>;

#[diagnostic::do_not_recommend]
impl TestParameter<'_> for ApplicationContext {
    fn get(_: &Loan, _: &'static str) -> Result<Self, String> {
        current::context()
    }

    fn need(_: &'static str) -> Need {
        Need::Context
    }
}

#[diagnostic::do_not_recommend]
impl TestParameter<'_> for ContextRunner {
    fn get(_: &Loan, _: &'static str) -> Result<Self, String> {
        Ok(current::runner())
    }

    fn need(_: &'static str) -> Need {
        Need::Nothing
    }
}

macro_rules! owned_beans {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: ?Sized + 'static> BeanParameter<'_> for $type {
            fn find(_: &Loan, name: &'static str, bean: Qualifier) -> Result<Self, String> {
                inject(&Self::parameter(name, bean))
            }

            fn parameter(name: &'static str, bean: Qualifier) -> Parameter {
                match bean {
                    Some(bean) => Parameter::qualified::<Self>(name, bean),
                    None => Parameter::of::<Self>(name),
                }
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: ?Sized + 'static> TestParameter<'_> for $type {
            fn get(loan: &Loan, name: &'static str) -> Result<Self, String> {
                Self::find(loan, name, None)
            }

            fn need(name: &'static str) -> Need {
                Need::Beans(Self::parameter(name, None))
            }
        }
    )*};
}

owned_beans!(Arc<T>, Option<Arc<T>>, Vec<Arc<T>>);

#[diagnostic::do_not_recommend]
impl<'a, T: ?Sized + Send + Sync + 'static> BeanParameter<'a> for &'a T {
    fn find(loan: &'a Loan, name: &'static str, bean: Qualifier) -> Result<Self, String> {
        Ok(loan.keep(Box::new(Arc::<T>::find(loan, name, bean)?)))
    }

    fn parameter(name: &'static str, bean: Qualifier) -> Parameter {
        Arc::<T>::parameter(name, bean)
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ?Sized + Send + Sync + 'static> TestParameter<'a> for &'a T {
    fn get(loan: &'a Loan, name: &'static str) -> Result<Self, String> {
        if TypeId::of::<T>() == TypeId::of::<ApplicationContext>() {
            Ok(loan.keep(Box::new(Arc::new(current::context()?))))
        } else if TypeId::of::<T>() == TypeId::of::<ContextRunner>() {
            Ok(loan.keep(Box::new(Arc::new(current::runner()))))
        } else {
            Self::find(loan, name, None)
        }
    }

    fn need(name: &'static str) -> Need {
        if TypeId::of::<T>() == TypeId::of::<ApplicationContext>() {
            Need::Context
        } else if TypeId::of::<T>() == TypeId::of::<ContextRunner>() {
            Need::Nothing
        } else {
            Arc::<T>::need(name)
        }
    }
}

impl Loan {
    /// A loan for one parameter.
    pub fn empty() -> Self {
        Self(OnceLock::new())
    }

    fn keep<T: ?Sized + 'static>(&self, arc: Box<dyn Any + Send + Sync>) -> &T {
        let kept = self.0.get_or_init(|| arc).downcast_ref::<Arc<T>>();
        kept.expect("each parameter has a loan of its own")
    }
}

/// A parameter that has yet to get its value.
pub struct Injection<'a, T> {
    loan: &'a Loan,
    name: &'static str,
    /// The argument of its attribute.
    text: &'static str,
    get: fn(&Self) -> Result<T, String>,
    need: fn(&Self) -> Need,
}

impl<T> Injection<'_, T> {
    /// Builds what it needs on the caller's runtime.
    pub async fn prepared(self) -> Self {
        build((self.need)(&self)).await;
        self
    }

    /// The value, or else the test fails.
    #[track_caller]
    pub fn get(self) -> T {
        current::or_fail((self.get)(&self))
    }
}

/// The context remembers a failure, for [`Injection::get`] to report.
async fn build(need: Need) {
    if !matches!(need, Need::Nothing) {
        on_runtime::start().await;
    }
    if let Need::Beans(parameter) = need
        && let Ok(context) = current::context()
    {
        let _ = parameter.build(&context).await;
    }
}

/// A parameter with no attribute.
pub fn parameter<'a, T: TestParameter<'a>>(loan: &'a Loan, name: &'static str) -> Injection<'a, T> {
    Injection {
        loan,
        name,
        text: "",
        get: |it| T::get(it.loan, it.name),
        need: |it| T::need(it.name),
    }
}

/// A parameter with `#[qualifier]`.
pub fn qualifier<'a, T>(loan: &'a Loan, name: &'static str, text: &'static str) -> Injection<'a, T>
where
    T: BeanParameter<'a>,
{
    Injection {
        loan,
        name,
        text,
        get: |it| T::find(it.loan, it.name, Some(it.text)),
        need: |it| Need::Beans(T::parameter(it.name, Some(it.text))),
    }
}

/// A parameter with `#[value]`.
pub fn value<'a, T>(loan: &'a Loan, name: &'static str, text: &'static str) -> Injection<'a, T>
where
    T: DeserializeOwned + Send + 'static,
{
    Injection {
        loan,
        name,
        text,
        get: |it| Ok(inject::<Property<T>>(&Parameter::value::<T>(it.name, it.text))?.0),
        need: |it| Need::Beans(Parameter::value::<T>(it.name, it.text)),
    }
}

/// A parameter with `#[bind]`.
pub fn bind<'a, T>(loan: &'a Loan, name: &'static str, text: &'static str) -> Injection<'a, T>
where
    T: DeserializeOwned + Send + 'static,
{
    Injection {
        loan,
        name,
        text,
        get: |it| Ok(inject::<Property<T>>(&Parameter::bind::<T>(it.name, it.text))?.0),
        need: |it| Need::Beans(Parameter::bind::<T>(it.name, it.text)),
    }
}

/// Stands in for a parameter next to a compile error.
pub fn unavailable<T>() -> T {
    unreachable!("a test that does not compile does not run")
}

fn inject<T: for<'a> Injectable<Item<'a> = T>>(parameter: &Parameter) -> Result<T, String> {
    let context = current::context()?;
    check_parameter(&context, parameter);
    let value = parameter.inject::<T>(&context);
    value.map_err(|error| error.to_string())
}
