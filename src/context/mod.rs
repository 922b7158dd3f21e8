//! Starts, shares and closes beans.

mod background;
mod build;
mod built;
mod cache;
mod exit;
mod shared;
mod start;
mod stats;
mod store;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::thread;

use self::background::Closing;
pub(crate) use self::background::awaiting_closings;
use self::built::teardown_outcome;
pub(crate) use self::start::{Sharing, plan, start};
use self::store::Store;
use crate::definition::{BeanType, Injectable, Parameter, Want};
use crate::environment::{Environment, Reads};
use crate::error::Error;
use crate::plan::{Graph, Link, Plan, Report, Seeker};
use crate::runtime;

/// The running beans whose conditions hold, with their environment. Clones share the same beans.
///
/// It closes when its test ends, when its last clone is dropped, or on [`close`](Self::close).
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

struct Running {
    plan: Plan,
    store: Store,
    is_cached: bool,
}

impl ApplicationContext {
    /// Whether an active bean answers to `name`. [`assert`](Self::assert) also says why not.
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
        let (graph, wanted) = (self.graph(), BeanType::of::<T>());
        match graph.roster().pick(wanted, Seeker::default()) {
            Ok(id) => self
                .0
                .store
                .open(graph, |store| Ok(Arc::clone(store.bean(id, wanted)?.get()))),
            Err(_) => self.inject(&Parameter::looking_up(wanted, None)),
        }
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
        self.inject(&Parameter::looking_up(
            BeanType::of::<T>(),
            Some(name.as_ref()),
        ))
    }

    /// Every bean that is or provides a `T`, in declaration order.
    ///
    /// # Panics
    ///
    /// If one is lazy and its factory fails, or if the context has been closed.
    #[track_caller]
    pub fn beans<T: ?Sized + 'static>(&self) -> Vec<Arc<T>> {
        or_panic(self.inject(&Parameter::new(
            "",
            Want::All(BeanType::of::<T>()),
            None,
            None,
        )))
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

    /// Runs the destroy hooks and drops the beans, dependents first. Shared beans, and a cached
    /// context, stay open until the process ends. A second call does nothing.
    ///
    /// # Errors
    ///
    /// With every hook that failed. The others have run all the same.
    ///
    /// This call blocks, so the tasks of a current-thread runtime that makes it stand still. If
    /// there are any, it waits five seconds at most for async hooks, which may need them.
    pub fn close(&self) -> Result<(), Error> {
        if self.0.is_cached {
            return Ok(());
        }
        teardown_outcome(match self.0.close_in_background() {
            Some(closing) => closing.wait_briefly(),
            None => self.0.close(),
        })
    }

    /// The value for a parameter of a test.
    pub(crate) fn inject<T>(&self, parameter: &Parameter) -> Result<T, Error>
    where
        T: for<'a> Injectable<Item<'a> = T>,
    {
        let graph = self.graph();
        let link = graph.link(parameter);
        self.0.store.open(graph, |store| {
            if !matches!(link, Link::Broken(_)) {
                store.build(link.targets())?;
            }
            Ok(T::take(&store.argument(
                parameter,
                &link,
                &mut Reads::default(),
            )?))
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

impl Running {
    fn close(&self) -> Vec<String> {
        self.store.close(&self.plan.0)
    }

    /// Only where closing on this thread could hang.
    fn close_in_background(&self) -> Option<Closing> {
        let could_hang = runtime::blocking_stalls_tasks() && self.store.closes_async(&self.plan.0);
        could_hang.then(|| Closing::begin(self.store.take(), self.plan.clone()))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let failures = match self.close_in_background() {
            Some(closing) => closing.wait_or_leave(),
            None => self.close(),
        };
        match teardown_outcome(failures) {
            // A second panic would abort the process, and hide the first.
            Err(error) if thread::panicking() => eprintln!("also, {error}"),
            Err(error) => panic!("{error}"),
            Ok(()) => {}
        }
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
