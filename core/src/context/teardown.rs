//! Closes a context's own beans, dependents first.

use std::io::{self, Write};
use std::sync::Arc;

use super::built::{Built, release};
use super::executor::{Executor, NoRuntime, enter};
use super::label::{BeanLabel, CallError};
use super::leftover::{Keeper, Leftover};
use crate::definition::LocalFuture;
use crate::error::{Error, ErrorKind};
use crate::panics::catch;
use crate::plan::{Graph, Id, Plan};
use crate::wording::outline;

/// Decides where and when a context is closed, if nobody awaits that.
pub trait Closer: Sync {
    /// Runs `teardown` for a caller who wants to know what went wrong.
    fn close(&self, teardown: Teardown) -> Vec<String>;

    /// Runs the teardown of a context whose last clone is being dropped.
    fn dropped(&self, teardown: Teardown) {
        drop(teardown);
    }
}

/// Closes on the calling thread.
pub(super) struct InPlace;

impl Closer for InPlace {
    fn close(&self, teardown: Teardown) -> Vec<String> {
        teardown.run(&NoRuntime)
    }
}

/// The beans of a context that is closing. If it is dropped before it has run to its end, it runs
/// the sync hooks that are left, and names the async ones on standard error.
pub struct Teardown {
    plan: Plan,
    /// Each after all that it needs.
    beans: Vec<(Id, Built)>,
    failures: Vec<String>,
    keeper: Option<Arc<dyn Keeper>>,
}

impl Teardown {
    pub(super) fn new(
        plan: Plan,
        beans: Vec<(Id, Built)>,
        failures: Vec<String>,
        keeper: Option<Arc<dyn Keeper>>,
    ) -> Self {
        Self {
            plan,
            beans,
            failures,
            keeper,
        }
    }

    /// Whether running it takes a runtime.
    pub fn has_async_hooks(&self) -> bool {
        let mut beans = self.beans.iter();
        beans.any(|&(id, _)| self.plan.0.definition(id).closes_async())
    }

    /// Runs the hooks, drops the beans, and says what went wrong.
    pub fn run(mut self, executor: &dyn Executor) -> Vec<String> {
        if !self.beans.is_empty() {
            enter(executor, || {
                while let Some(&(id, ref bean)) = self.beans.last() {
                    let destroyed = bean.destroy(self.plan.0.definition(id), executor);
                    self.release_last(destroyed);
                }
            });
        }
        self.finish()
    }

    /// As [`run`](Self::run), and awaits the async hooks.
    pub fn run_async(mut self) -> LocalFuture<'static, Vec<String>> {
        Box::pin(async move {
            // A bean stays listed until its hook has ended, in case this future is dropped.
            while let Some(&(id, ref bean)) = self.beans.last() {
                let destroyed = bean.destroy_async(self.plan.0.definition(id)).await;
                self.release_last(destroyed);
            }
            self.finish()
        })
    }

    #[inline]
    fn release_last(&mut self, destroyed: Result<(), CallError>) {
        let (id, bean) = self.beans.pop().expect("its hook has just run");
        let label = || BeanLabel::new(&self.plan.0, id);
        match &self.keeper {
            Some(keeper) if bean.is_held() => {
                release((), destroyed, label, &mut self.failures);
                let label = label();
                keeper.keep(Leftover { bean, label });
            }
            _ => release(bean, destroyed, label, &mut self.failures),
        }
    }

    fn finish(mut self) -> Vec<String> {
        let mut failures = std::mem::take(&mut self.failures);
        // The plan may hold the last reference to a mock.
        failures.extend(catch(|| drop(self)).err());
        failures
    }
}

impl Drop for Teardown {
    fn drop(&mut self) {
        let mut failures = std::mem::take(&mut self.failures);
        close_all(&self.plan.0, &mut self.beans, &NoRuntime, &mut failures);
        if let Err(error) = teardown_outcome(failures) {
            // `eprintln!` would panic if nobody reads.
            let _ = writeln!(
                io::stderr(),
                "beanbed: a context was dropped before it had closed, and {error}"
            );
        }
    }
}

pub(super) fn close_all(
    graph: &Graph,
    beans: &mut Vec<(Id, Built)>,
    executor: &dyn Executor,
    failures: &mut Vec<String>,
) {
    if beans.is_empty() {
        return;
    }
    enter(executor, || {
        while let Some((id, bean)) = beans.pop() {
            let destroyed = bean.destroy(graph.definition(id), executor);
            release(bean, destroyed, || BeanLabel::new(graph, id), failures);
        }
    });
}

/// One error for everything that went wrong in closing.
///
/// # Errors
///
/// Unless `failures` is empty.
pub fn teardown_outcome(mut failures: Vec<String>) -> Result<(), Error> {
    let message = match failures.len() {
        0 => return Ok(()),
        1 => failures.remove(0),
        count => outline(format!("closing went wrong {count} times"), failures),
    };
    Err(Error::new(ErrorKind::Teardown, message))
}
