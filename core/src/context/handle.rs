use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::thread;

use super::call::is_in_call;
use super::construct::Trigger;
use super::running::Running;
use super::store::Store;
use super::teardown::Teardown;
use crate::definition::{Argument, BeanType, Injectable, Instance, Parameter, Want};
use crate::environment::{Environment, Reads};
use crate::error::Error;
use crate::plan::{Graph, InjectionPoint, Link, Plan, Report, link};
use crate::threads::lock;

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
pub struct ApplicationContext(Arc<Owner>);

/// Closes the context when its last clone is dropped. The teardown may outlive that.
struct Owner(Arc<Running>);

impl ApplicationContext {
    /// Whether an active bean answers to `name`. [`report`](Self::report) also says why not.
    pub fn contains_bean(&self, name: impl AsRef<str>) -> bool {
        self.running().plan.contains_bean(name)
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
        Parameter::looking_up(BeanType::of::<T>(), Some(name.as_ref())).inject(self)
    }

    /// Every bean that is or provides a `T`, in declaration order.
    ///
    /// # Panics
    ///
    /// If one is lazy and its factory fails, or if the context has been closed.
    #[track_caller]
    pub fn beans<T: ?Sized + 'static>(&self) -> Vec<Arc<T>> {
        or_panic(Parameter::new("", Want::All(BeanType::of::<T>()), None, None).inject(self))
    }

    /// The names of the active beans, in declaration order.
    pub fn bean_names(&self) -> Vec<String> {
        self.running().plan.bean_names()
    }

    /// The profiles and properties.
    pub fn environment(&self) -> &Environment {
        self.running().plan.environment()
    }

    /// What became of every bean, and why.
    pub fn report(&self) -> Report {
        self.running().plan.report()
    }

    /// The plan that this context was started from.
    pub fn plan(&self) -> &Plan {
        &self.running().plan
    }

    /// Stops the tasks, then runs the destroy hooks and drops the beans, dependents first. A
    /// second call returns when the first has ended. In tests, shared beans and a cached context
    /// stay open until the process ends.
    ///
    /// # Errors
    ///
    /// With every task and hook that failed. The others have run all the same. A program needs
    /// [`close_async`](Self::close_async) for tasks and async hooks: here they count as failed.
    ///
    /// In a test this call blocks, so the tasks of a current-thread runtime that makes it stand
    /// still. If there are any, it waits five seconds at most for async hooks, which may need them.
    pub fn close(&self) -> Result<(), Error> {
        match self.outcome_at_once(true) {
            Some(outcome) => outcome,
            None => self.running().store.harness.close(self.teardown()),
        }
    }

    /// As [`close`](Self::close), and awaits tasks and async hooks on the caller's runtime. The
    /// future is not `Send`, because a hook's need not be.
    ///
    /// If the future is dropped, so is the hook that it was awaiting, which is named on standard
    /// error. The sync hooks that are left run at once, in case the program exits next, and the
    /// next call runs the async ones. So to limit the time, prefer
    /// [`close_timeout`](crate::Application::close_timeout). With it every hook keeps its turn,
    /// also after a cancelled call: the next one, or else the drop of the context, goes on.
    ///
    /// # Errors
    ///
    /// With every task and hook that failed. The others have run all the same.
    pub async fn close_async(&self) -> Result<(), Error> {
        match self.outcome_at_once(false) {
            Some(outcome) => outcome,
            None => self.teardown().run_async().await,
        }
    }

    pub(super) fn new(running: Running) -> Self {
        Self(Arc::new(Owner(Arc::new(running))))
    }

    #[inline]
    pub(super) fn running(&self) -> &Arc<Running> {
        &self.0.0
    }

    pub(super) fn teardown(&self) -> Teardown {
        Teardown::begin(self.running(), Store::take)
    }

    /// What a close gives that has nothing to do, or must not wait.
    fn outcome_at_once(&self, would_block: bool) -> Option<Result<(), Error>> {
        let Running { store, closing, .. } = &**self.running();
        if self.graph().catalog.policy.is_cached {
            let losses = Error::of_teardown(store.harness.check());
            return Some(Error::both(store.tasks.outcome(), losses));
        }
        // Whoever is closing may be waiting for this very hook, or need this thread.
        let closer = lock(closing).closer?;
        (is_in_call() || (would_block && closer == thread::current().id())).then_some(Ok(()))
    }

    /// The part of a look-up that is not compiled for each type.
    fn with_bean(&self, wanted: BeanType, receive: &mut dyn FnMut(&Instance)) -> Result<(), Error> {
        let graph = self.graph();
        match graph.resolver().pick(wanted, InjectionPoint::default()) {
            Ok(id) if !graph.catalog.has_tags => self.running().store.open(graph, |store| {
                store.bean(id, wanted, Trigger::LookUp).map(receive)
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
        self.running().store.open(self.graph(), |store| {
            if !matches!(link, Link::Broken(_)) {
                store.build(link.targets(), Trigger::LookUp)?;
            }
            receive(&store.argument(parameter, &link, &mut Reads::default())?);
            Ok(())
        })
    }

    #[inline]
    fn graph(&self) -> &Graph {
        &self.running().plan.0
    }
}

#[track_caller]
fn or_panic<T>(outcome: Result<T, Error>) -> T {
    match outcome {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

impl Parameter {
    /// Its value in `context`, where its type is `T`.
    ///
    /// # Errors
    ///
    /// As [`ApplicationContext::try_bean`], or if a property cannot be read.
    pub fn inject<T>(&self, context: &ApplicationContext) -> Result<T, Error>
    where
        T: for<'a> Injectable<Item<'a> = T>,
    {
        let mut value = None;
        context.with_argument(self, &mut |argument| value = Some(T::take(argument)))?;
        Ok(value.expect("an argument that was found is received"))
    }

    /// Awaits the lazy beans that [`inject`](Self::inject) would have to build. Nothing may close
    /// the context meanwhile.
    ///
    /// # Errors
    ///
    /// If a factory fails, or the context has been closed.
    #[cfg(feature = "checks")]
    pub fn build<'a>(
        &'a self,
        context: &'a ApplicationContext,
    ) -> crate::definition::LocalFuture<'a, Result<(), Error>> {
        Box::pin(async move {
            let (graph, store) = (context.graph(), &context.running().store);
            let link = link(graph, self);
            (store.build_async(graph, link.targets(), Trigger::LookUp)).await
        })
    }
}

#[cfg(feature = "checks")]
impl Teardown {
    /// Closes a cached context at the end of the process. It waits for no factory, which may be
    /// what has called `exit`.
    pub fn at_exit(context: &ApplicationContext) -> Self {
        Self::begin(context.running(), Store::take_at_once)
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        let teardown = Teardown::begin(&self.0, Store::take);
        self.0.store.harness.dropped(teardown);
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
