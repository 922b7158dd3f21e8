//! A parameter is named twice, to describe it and to fetch it. Both calls have the very same
//! bound, so the compiler reports a wrong type once.

use std::borrow::Cow;

use serde_core::de::DeserializeOwned;

use crate::definition::{Arguments, Injectable, Parameter, Want};

/// Holds for `()` if a `T` can be injected. Were it a bound on `T` itself, the compiler would
/// replace our advice with its own, which is to write `<&T>`.
#[diagnostic::on_unimplemented(
    message = "a parameter of type `{T}` cannot be injected",
    label = "write `Arc<T>`, `&T`, `Option<Arc<T>>` or `Vec<Arc<T>>`, where `T` is a bean's type",
    note = "for a property, put `#[value(\"${{key}}\")]` or `#[bind(\"prefix\")]` before the parameter"
)]
pub trait Injects<'a, T> {
    const WANT: Want;

    fn take(arguments: &Arguments<'a>, index: usize) -> T;
}

#[diagnostic::do_not_recommend]
impl<'a, T: Injectable<Item<'a> = T>> Injects<'a, T> for () {
    const WANT: Want = T::WANT;

    fn take(arguments: &Arguments<'a>, index: usize) -> T {
        T::take(&arguments.0[index])
    }
}

/// Turns serde's list of implementations into one sentence.
#[diagnostic::on_unimplemented(
    message = "properties cannot be read as `{Self}`",
    label = "write an owned type that is `Send` and implements `serde::Deserialize`"
)]
pub trait FromProperties: DeserializeOwned + Send + 'static {}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned + Send + 'static> FromProperties for T {}

/// A parameter without an attribute.
pub const fn plain<'a, T>(name: &'static str) -> Parameter
where
    (): Injects<'a, T>,
{
    Parameter::new(name, <()>::WANT, None, None)
}

/// A parameter with `#[qualifier(bean)]`.
pub const fn qualifier<'a, T>(name: &'static str, bean: &'static str) -> Parameter
where
    (): Injects<'a, T>,
{
    Parameter::new(name, <()>::WANT, Some(Cow::Borrowed(bean)), None)
}

/// A parameter with `#[value(text)]`.
pub const fn value<T: FromProperties>(name: &'static str, text: &'static str) -> Parameter {
    Parameter::value::<T>(name, text)
}

/// A parameter with `#[bind(prefix)]`.
pub const fn bind<T: FromProperties>(name: &'static str, prefix: &'static str) -> Parameter {
    Parameter::bind::<T>(name, prefix)
}

/// The argument for a [`plain`] or [`qualifier`] parameter.
pub fn take<'a, T>(arguments: &Arguments<'a>, index: usize) -> T
where
    (): Injects<'a, T>,
{
    <()>::take(arguments, index)
}

/// The argument for a [`value`] or [`bind`] parameter.
pub fn property<T: FromProperties>(arguments: &Arguments<'_>, index: usize) -> T {
    arguments.property(index)
}
