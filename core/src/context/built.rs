//! One bean's life: its factory, its views and its destroy hook.

use std::future::poll_fn;
use std::task::Poll;

use super::executor::{Executor, block_on};
use super::label::{BeanLabel, CallError};
use crate::definition::{
    Argument, Arguments, BeanDefinition, BeanType, Factory, Hook, Instance, LocalFuture,
};
use crate::error::{BoxError, Error, ErrorKind};
use crate::panics::catch;
use crate::plan::explain::caused_by;
use crate::plan::{Graph, Id};

pub(super) struct Built {
    instance: Instance,
    /// The same bean as each type that it provides.
    views: Vec<(BeanType, Instance)>,
}

impl Built {
    pub(super) fn new(
        graph: &Graph,
        id: Id,
        arguments: &[Argument<'_>],
        executor: &dyn Executor,
    ) -> Result<Self, Error> {
        Self::call(graph.definition(id), arguments, executor).map_err(|it| failed(graph, id, it))
    }

    #[inline]
    pub(super) fn call(
        definition: &BeanDefinition,
        arguments: &[Argument<'_>],
        executor: &dyn Executor,
    ) -> Result<Self, CallError> {
        let arguments = &Arguments(arguments);
        let made = match &definition.factory {
            Factory::Sync(make) => attempt(|| make.call(arguments)),
            Factory::Async(make) => wait(executor, || make.call(arguments)),
        };
        Self::with_views(definition, made?)
    }

    pub(super) async fn new_async(
        graph: &Graph,
        id: Id,
        arguments: &[Argument<'_>],
    ) -> Result<Self, Error> {
        let arguments = &Arguments(arguments);
        let made = match &graph.definition(id).factory {
            Factory::Sync(make) => attempt(|| make.call(arguments)),
            Factory::Async(make) => attempt_async(make.call(arguments)).await,
        };
        made.and_then(|instance| Self::with_views(graph.definition(id), instance))
            .map_err(|failure| failed(graph, id, failure))
    }

    #[inline]
    fn with_views(definition: &BeanDefinition, instance: Instance) -> Result<Self, CallError> {
        let mut views = Vec::new();
        for provision in definition.provisions() {
            let view = catch(|| (provision.convert)(&instance)).map_err(CallError::Panicked)?;
            views.push((provision.bean_type, view));
        }
        Ok(Self { instance, views })
    }

    #[inline]
    pub(super) fn as_type(&self, wanted: BeanType) -> &Instance {
        for (provided, view) in &self.views {
            if *provided == wanted {
                return view;
            }
        }
        &self.instance
    }

    /// Whether it would outlive our dropping it.
    pub(super) fn is_held(&self) -> bool {
        self.instance.references() > Some(1 + self.views.len())
    }

    pub(super) fn destroy(
        &self,
        definition: &BeanDefinition,
        executor: &dyn Executor,
    ) -> Result<(), CallError> {
        match definition.hook() {
            None => Ok(()),
            Some(Hook::Sync(close)) => attempt(|| close(&self.instance)),
            Some(Hook::Async(close)) => wait(executor, || close.call(&self.instance)),
        }
    }

    pub(super) async fn destroy_async(&self, definition: &BeanDefinition) -> Result<(), CallError> {
        match definition.hook() {
            None => Ok(()),
            Some(Hook::Sync(close)) => attempt(|| close(&self.instance)),
            Some(Hook::Async(close)) => attempt_async(close.call(&self.instance)).await,
        }
    }
}

fn failed(graph: &Graph, id: Id, failure: CallError) -> Error {
    let message = BeanLabel::new(graph, id).word("the factory of", &failure);
    let error = Error::new(ErrorKind::Factory, message);
    match failure {
        CallError::Failed(source) => caused_by(error, &graph.environment, source),
        _ => error,
    }
}

/// Drops a bean whose hook has had this outcome, and adds what went wrong to `failures`. A mock
/// with an unmet expectation panics when it is dropped.
pub(super) fn release<B>(
    bean: B,
    destroyed: Result<(), CallError>,
    label: impl Fn() -> BeanLabel,
    failures: &mut Vec<String>,
) {
    if let Err(error) = destroyed {
        failures.push(label().word("the destroy hook of", &error));
    }
    if let Err(panic) = catch(|| drop(bean)) {
        failures.push(label().word("dropping", &CallError::Panicked(panic)));
    }
}

fn attempt<T>(work: impl FnOnce() -> Result<T, BoxError>) -> Result<T, CallError> {
    catch(work)
        .map_err(CallError::Panicked)?
        .map_err(CallError::Failed)
}

async fn attempt_async<T>(mut work: LocalFuture<'_, Result<T, BoxError>>) -> Result<T, CallError> {
    let poll = poll_fn(|context| match catch(|| work.as_mut().poll(context)) {
        Ok(progress) => progress.map_err(CallError::Failed),
        Err(panic) => Poll::Ready(Err(CallError::Panicked(panic))),
    });
    poll.await
}

fn wait<'a, T: Send>(
    executor: &dyn Executor,
    start: impl FnOnce() -> LocalFuture<'a, Result<T, BoxError>> + Send,
) -> Result<T, CallError> {
    let outcome = catch(|| block_on(executor, || attempt_async(start())));
    outcome
        .map_err(CallError::Panicked)?
        .map_err(CallError::NotAwaited)?
}
