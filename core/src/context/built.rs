//! One bean's life: its factory, its views and its destroy hook.

use std::sync::Arc;
use std::time::Duration;

use super::arguments::OwnedArguments;
use super::call::{CallError, attempt, attempt_async, wait, within};
use super::executor::{Executor, NO_RUNTIME, block_on};
use super::label::Step;
use crate::definition::{Argument, Arguments, BeanDefinition, BeanType, Factory, Hook, Instance};

pub(crate) struct Built {
    instance: Instance,
    /// The same bean as each type that it provides.
    views: Vec<(BeanType, Instance)>,
}

impl Built {
    /// A value that has no definition.
    pub(crate) fn of<T: Send + Sync + 'static>(value: T) -> Arc<Self> {
        Arc::new(Self {
            instance: Instance::new(Arc::new(value)),
            views: Vec::new(),
        })
    }

    #[inline]
    pub(crate) fn new(
        definition: &BeanDefinition,
        arguments: &[Argument<'_>],
        executor: &dyn Executor,
    ) -> Result<Arc<Self>, CallError> {
        match &definition.factory {
            Factory::Sync(make) => match attempt(|| make.call(&Arguments(arguments))) {
                Ok(instance) => Self::with_views(definition, instance),
                Err(error) => Err(with_runtime_hint(error, executor)),
            },
            Factory::Async(_) => wait(executor, || Self::new_async(definition, arguments, None)),
        }
    }

    /// As [`new`](Self::new), with a time limit.
    pub(super) fn new_within(
        limit: Duration,
        definition: &BeanDefinition,
        mut arguments: OwnedArguments,
        executor: &dyn Executor,
    ) -> Result<Arc<Self>, CallError> {
        if definition.factory.is_async() {
            let arguments = arguments.lend();
            return wait(executor, || {
                Self::new_async(definition, &arguments, Some(limit))
            });
        }
        let definition = definition.clone();
        let build = move || Self::new(&definition, &arguments.lend(), &NO_RUNTIME);
        within(limit, Box::new(build))
    }

    /// For an async factory.
    pub(super) async fn new_async(
        definition: &BeanDefinition,
        arguments: &[Argument<'_>],
        limit: Option<Duration>,
    ) -> Result<Arc<Self>, CallError> {
        let Factory::Async(make) = &definition.factory else {
            unreachable!("a sync factory is called")
        };
        let instance = attempt_async(make.call(&Arguments(arguments)), limit).await?;
        Self::with_views(definition, instance)
    }

    #[inline]
    fn with_views(definition: &BeanDefinition, instance: Instance) -> Result<Arc<Self>, CallError> {
        let mut views = Vec::new();
        for provision in definition.provisions() {
            let view = attempt(|| Ok((provision.convert)(&instance)))?;
            views.push((provision.bean_type, view));
        }
        Ok(Arc::new(Self { instance, views }))
    }

    #[inline]
    pub(crate) fn as_type(&self, wanted: BeanType) -> &Instance {
        for (provided, view) in &self.views {
            if *provided == wanted {
                return view;
            }
        }
        &self.instance
    }

    /// Whether it would outlive our dropping it.
    pub(super) fn is_held(self: &Arc<Self>) -> bool {
        Arc::strong_count(self) > 1 || self.instance.references() > Some(1 + self.views.len())
    }

    pub(crate) fn destroy(
        self: &Arc<Self>,
        definition: &BeanDefinition,
        executor: &dyn Executor,
        limit: Option<Duration>,
    ) -> Result<(), CallError> {
        match (definition.hook(), limit) {
            (None, _) => Ok(()),
            (Some(Hook::Sync(close)), None) => attempt(|| close(&self.instance)),
            (Some(Hook::Sync(close)), Some(limit)) => {
                let (bean, close) = (Arc::clone(self), close.clone());
                within(limit, Box::new(move || attempt(|| close(&bean.instance))))
            }
            (Some(Hook::Async(close)), _) => wait(executor, || {
                attempt_async(close.call(&self.instance), limit)
            }),
        }
    }

    pub(super) async fn destroy_async(
        self: &Arc<Self>,
        definition: &BeanDefinition,
        limit: Option<Duration>,
    ) -> Result<(), CallError> {
        match definition.hook() {
            Some(Hook::Async(close)) => attempt_async(close.call(&self.instance), limit).await,
            _ => self.destroy(definition, &NO_RUNTIME, limit),
        }
    }
}

/// Drops a bean whose hook has had this outcome, and tells `failed` what went wrong. A mock with an
/// unmet expectation panics when it is dropped.
pub(crate) fn release(
    bean: Arc<Built>,
    destroyed: Result<(), CallError>,
    failed: &mut dyn FnMut(Step, CallError),
) {
    if let Err(error) = destroyed {
        failed(Step::DestroyHook, error);
    }
    let dropping = || {
        drop(bean);
        Ok(())
    };
    if let Err(error) = attempt(dropping) {
        failed(Step::Drop, error);
    }
}

/// tokio's panic says that there is no runtime, and only the executor knows how to get one.
#[cold]
fn with_runtime_hint(error: CallError, executor: &dyn Executor) -> CallError {
    match error {
        CallError::Panicked(panic) if panic.contains("no reactor running") => {
            CallError::Panicked(match block_on(executor, || async {}) {
                Ok(()) => panic,
                Err(advice) => format!("{panic}\nhint: {advice}"),
            })
        }
        other => other,
    }
}
