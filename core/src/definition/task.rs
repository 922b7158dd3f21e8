//! Definitions of work that goes on while the context is open.

use std::borrow::Cow;
use std::panic::Location;
use std::pin::Pin;

use super::code::{Code, code};
use super::factory::factory;
use super::metadata::owned;
use super::{Arguments, BeanDefinition, BeanType, FactoryFn, HookOutcome, Parameter};
use crate::error::BoxError;

/// What a task does. It runs on any thread of its runtime.
pub(super) type TaskFuture<'a> = Pin<Box<dyn Future<Output = Result<(), BoxError>> + Send + 'a>>;

pub(crate) type Work = Code<dyn for<'a> Fn(&'a Arguments<'a>) -> TaskFuture<'a> + Send + Sync>;

/// The type of every task. Nobody outside can name it, so nothing can ask for one.
struct Task;

pub(super) fn work<F>(closure: F) -> Work
where
    F: for<'a> Fn(&'a Arguments<'a>) -> TaskFuture<'a> + Send + Sync + 'static,
{
    code!(closure: F)
}

impl BeanDefinition {
    /// Work that goes on while the context is open, such as a server: what `#[bean(task)]` makes.
    ///
    /// The closure takes what a factory takes, and a [`Shutdown`](crate::Shutdown). Its future owns
    /// what it uses, so take beans as `Arc<T>`. It is spawned once all eager beans are built. An
    /// `Err` or a panic stops the program, and fails a test.
    ///
    /// At closing, a task that takes `Shutdown` is told and awaited. Then the others are
    /// cancelled, and then the beans close.
    ///
    /// ```
    /// use beanbed::{Shutdown, prelude::*};
    /// use std::sync::{Arc, Mutex};
    ///
    /// type Log = Mutex<Vec<&'static str>>;
    ///
    /// let worker = BeanDefinition::task("worker", async |log: Arc<Log>, shutdown: Shutdown| {
    ///     shutdown.requested().await;
    ///     log.lock().unwrap().push("stopped");
    /// });
    /// let app = Configuration::new("app").bean(BeanDefinition::new("log", Log::default));
    /// let context = ContextRunner::new().configuration(app.bean(worker)).start()?;
    /// let log = context.bean::<Log>();
    /// context.close()?;
    /// assert_eq!(*log.lock().unwrap(), ["stopped"]);
    /// # Ok::<(), beanbed::Error>(())
    /// ```
    #[track_caller]
    pub fn task<P, R, F>(name: impl AsRef<str>, closure: F) -> Self
    where
        R: Future<Output: HookOutcome> + Send + 'static,
        F: FactoryFn<P, R>,
    {
        let work = work(move |arguments| {
            let future = closure.call(arguments);
            Box::pin(async { future.await.into_result() })
        });
        Self::erased_task(owned(name), F::PARAMETERS.into(), work, Location::caller())
    }

    pub(super) fn erased_task(
        name: Cow<'static, str>,
        parameters: Cow<'static, [Parameter]>,
        work: Work,
        location: &'static Location<'static>,
    ) -> Self {
        let nothing = factory(|_| unreachable!("a task is spawned, and never built"));
        Self::erased(name, BeanType::of::<Task>(), parameters, nothing, location).with_work(work)
    }
}
