//! The option `task`.

use std::borrow::Cow;
use std::panic::Location;
use std::pin::Pin;

use super::hook::HookResult;
use crate::definition::task::work;
use crate::definition::{Arguments, BeanDefinition, Parameter};
use crate::error::BoxError;

type Started<'a> = Pin<Box<dyn Future<Output = Result<(), BoxError>> + Send + 'a>>;

/// What a task returns, which is what a hook may.
#[diagnostic::on_unimplemented(
    message = "a task cannot return `{Self}`",
    label = "return `()`, or `Result<(), E>` where `E` is an error"
)]
pub trait TaskResult<E>: HookResult<E> {}

#[diagnostic::do_not_recommend]
impl<T: HookResult<E>, E> TaskResult<E> for T {}

/// Takes what the function of a task has returned.
pub fn task<'a, R: TaskResult<E>, E>(future: impl Future<Output = R> + Send + 'a) -> Started<'a> {
    Box::pin(async { future.await.into_result() })
}

/// The definition of a task.
pub fn define_task(
    name: &'static str,
    parameters: &'static [Parameter],
    location: &'static Location<'static>,
    start: impl for<'a> Fn(&'a Arguments<'a>) -> Started<'a> + Send + Sync + 'static,
) -> BeanDefinition {
    let (name, parameters) = (Cow::Borrowed(name), Cow::Borrowed(parameters));
    BeanDefinition::erased_task(name, parameters, work(start), location)
}
