use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::construct::Occasion;
use super::store::Store;
use super::teardown::{Teardown, teardown_outcome};
use crate::definition::{Argument, BeanType, Injectable, Instance, LocalFuture, Parameter, Want};
use crate::environment::{Environment, Reads};
use crate::error::Error;
use crate::plan::{Graph, InjectionPoint, Link, Plan, Report, link};

/// The running beans whose conditions hold, with their environment. Clones share the same beans.
///
/// It closes on [`close`](Self::close) or [`close_async`](Self::close_async), when its last clone
/// is dropped, or when its test ends.
///
/// ```
/// use beanbed::prelude::*;
///
/// struct Clock(u64);
///
/// let app = Configuration::new("app").bean(BeanDefinition::new("clock", || Clock(12)));
/// let context = ContextRunner::new().configuration(app).start()?;
///
/// assert!(context.contains_bean("clock"));
/// assert_eq!(context.bean::<Clock>().0, 12);
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone)]
pub struct ApplicationContext(Arc<Running>);

pub(super) struct Running {
    pub(super) plan: Plan,
    pub(super) store: Store,
    is_kept: AtomicBool,
}

impl ApplicationContext {
    /// Whether an active bean answers to `name`. [`report`](Self::report) also says why not.
    pub fn contains_bean(&self, name: impl AsRef<str>) -> bool {
        self.0.plan.contains_bean(name)
    }

    /// The bean that injection of `T` would pick.
    ///
    /// # Panics
    ///
    /// With the error of [`try_bean`](Self::try_bean).
    #[track_caller]
    pub fn bean<T: ?Sized + 'static>(&self) -> Arc<T> {
        or_panic(self.try_bean())
    }

    /// The bean that injection of `T` would pick.
    ///
    /// # Errors
    ///
    /// If it is missing or ambiguous, if it is lazy and its factory fails, or if the context has
    /// been closed.
    pub fn try_bean<T: ?Sized + 'static>(&self) -> Result<Arc<T>, Error> {
        let mut bean = None;
        self.with_bean(BeanType::of::<T>(), &mut |it| {
            bean = Some(Arc::clone(it.get()))
        })?;
        Ok(bean.expect("a bean that was found is received"))
    }

    /// The `T` that answers to `name`.
    ///
    /// # Panics
    ///
    /// With the error of [`try_bean_named`](Self::try_bean_named).
    #[track_caller]
    pub fn bean_named<T: ?Sized + 'static>(&self, name: impl AsRef<str>) -> Arc<T> {
        or_panic(self.try_bean_named(name))
    }

    /// The `T` that answers to `name`.
    ///
    /// # Errors
    ///
    /// As [`try_bean`](Self::try_bean), and if the bean of that name is no `T`.
    pub fn try_bean_named<T: ?Sized + 'static>(
        &self,
        name: impl AsRef<str>,
    ) -> Result<Arc<T>, Error> {
        inject(
            self,
            &Parameter::looking_up(BeanType::of::<T>(), Some(name.as_ref())),
        )
    }

    /// Every bean that is or provides a `T`, in declaration order.
    ///
    /// # Panics
    ///
    /// If one is lazy and its factory fails, or if the context has been closed.
    #[track_caller]
    pub fn beans<T: ?Sized + 'static>(&self) -> Vec<Arc<T>> {
        or_panic(inject(
            self,
            &Parameter::new("", Want::All(BeanType::of::<T>()), None, None),
        ))
    }

    /// The names of the active beans, in declaration order.
    pub fn bean_names(&self) -> Vec<String> {
        self.0.plan.bean_names()
    }

    /// The profiles and properties.
    pub fn environment(&self) -> &Environment {
        self.0.plan.environment()
    }

    /// What became of every bean, and why.
    pub fn report(&self) -> Report {
        self.0.plan.report()
    }

    /// The plan that this context was started from.
    pub fn plan(&self) -> &Plan {
        &self.0.plan
    }

    /// Runs the destroy hooks and drops the beans, dependents first. A second call does nothing.
    /// In tests, shared beans and a cached context stay open until the process ends.
    ///
    /// # Errors
    ///
    /// With every hook that failed. The others have run all the same. A program needs
    /// [`close_async`](Self::close_async) for async hooks: here they count as failed.
    ///
    /// In a test this call blocks, so the tasks of a current-thread runtime that makes it stand
    /// still. If there are any, it waits five seconds at most for async hooks, which may need them.
    pub fn close(&self) -> Result<(), Error> {
        if self.0.is_kept.load(Relaxed) {
            return Ok(());
        }
        teardown_outcome(self.0.store.extensions.closer.close(self.0.teardown()))
    }

    /// As [`close`](Self::close), and awaits async hooks on the caller's runtime. The future is
    /// not `Send`, because a hook's need not be.
    ///
    /// # Errors
    ///
    /// With every hook that failed. The others have run all the same.
    pub async fn close_async(&self) -> Result<(), Error> {
        if self.0.is_kept.load(Relaxed) {
            return Ok(());
        }
        teardown_outcome(self.0.teardown().run_async().await)
    }

    /// The part of a look-up that is not compiled for each type.
    fn with_bean(&self, wanted: BeanType, receive: &mut dyn FnMut(&Instance)) -> Result<(), Error> {
        let graph = self.graph();
        match graph.resolver().pick(wanted, InjectionPoint::default()) {
            Ok(id) if !graph.catalog.hosted.contains(&id) => self.0.store.open(graph, |store| {
                store.bean(id, wanted, Occasion::LookUp).map(receive)
            }),
            _ => self.with_argument(&Parameter::looking_up(wanted, None), &mut |argument| {
                if let Argument::One(bean) = argument {
                    receive(bean);
                }
            }),
        }
    }

    fn with_argument(
        &self,
        parameter: &Parameter,
        receive: &mut dyn FnMut(&Argument<'_>),
    ) -> Result<(), Error> {
        let link = link(self.graph(), parameter);
        self.0.store.open(self.graph(), |store| {
            if !matches!(link, Link::Broken(_)) {
                store.build(link.targets(), Occasion::LookUp)?;
            }
            receive(&store.argument(parameter, &link, &mut Reads::default())?);
            Ok(())
        })
    }

    #[inline]
    fn graph(&self) -> &Graph {
        &self.0.plan.0
    }
}

#[track_caller]
fn or_panic<T>(outcome: Result<T, Error>) -> T {
    match outcome {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// The value for a parameter of a test, whose type is `T`.
///
/// # Errors
///
/// As [`ApplicationContext::try_bean`], or if a property cannot be read.
pub fn inject<T>(context: &ApplicationContext, parameter: &Parameter) -> Result<T, Error>
where
    T: for<'a> Injectable<Item<'a> = T>,
{
    let mut value = None;
    context.with_argument(parameter, &mut |argument| value = Some(T::take(argument)))?;
    Ok(value.expect("an argument that was found is received"))
}

/// Awaits the lazy beans that [`inject`] would have to build for `parameter`. Nothing may close
/// the context meanwhile.
///
/// # Errors
///
/// If a factory fails, or the context has been closed.
pub fn build_for<'a>(
    context: &'a ApplicationContext,
    parameter: &'a Parameter,
) -> LocalFuture<'a, Result<(), Error>> {
    Box::pin(async move {
        let (graph, store) = (context.graph(), &context.0.store);
        store
            .build_async(graph, link(graph, parameter).targets(), Occasion::LookUp)
            .await
    })
}

/// Checks that the hosted beans of `context` are still up.
///
/// # Errors
///
/// With what has become of the first that is not.
pub fn check_hosts(context: &ApplicationContext) -> Result<(), Error> {
    let losses = context.0.store.losses(context.graph());
    losses.into_iter().next().map_or(Ok(()), Err)
}

/// Makes `close` do nothing for `context` and its clones. The function takes its beans instead.
pub fn keep_open(context: &ApplicationContext) -> impl FnOnce() -> Teardown + Send + use<> {
    let running = Arc::clone(&context.0);
    running.is_kept.store(true, Relaxed);
    move || running.teardown()
}

impl Running {
    pub(super) fn new(plan: Plan, store: Store) -> Self {
        let is_kept = AtomicBool::new(false);
        Self {
            plan,
            store,
            is_kept,
        }
    }

    pub(super) fn into_context(self) -> ApplicationContext {
        ApplicationContext(Arc::new(self))
    }

    pub(super) fn teardown(&self) -> Teardown {
        let losses = self.store.losses(&self.plan.0);
        let failures = losses.iter().map(Error::to_string).collect();
        let keeper = (self.store.extensions.keeper)();
        Teardown::new(self.plan.clone(), self.store.take(), failures, keeper)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.store.extensions.closer.dropped(self.teardown());
    }
}

impl fmt::Debug for ApplicationContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ApplicationContext")
            .field("active_profiles", &self.environment().active_profiles())
            .field("beans", &self.bean_names())
            .finish()
    }
}

impl UnwindSafe for ApplicationContext {}
impl RefUnwindSafe for ApplicationContext {}
