//! What the clones of a context and its teardown have in common.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex};
use std::task::Waker;
use std::thread::ThreadId;

use super::executor::{NO_RUNTIME, NoRuntime};
use super::harness::print;
use super::store::{OwnBeans, Store};
use crate::error::Error;
use crate::plan::Plan;
use crate::threads::lock;

pub(super) struct Running {
    pub(super) plan: Plan,
    pub(super) store: Store,
    /// From the end of a start that has succeeded, until the harness has heard of the close.
    pub(super) is_up: AtomicBool,
    pub(super) closing: Mutex<Closing>,
    /// Notified when `closing` has no closer any more.
    pub(super) is_idle: Condvar,
}

/// How far closing has come. One caller at a time takes it further.
#[derive(Default)]
pub(super) struct Closing {
    pub(super) has_begun: bool,
    /// What is left to do, unless the closer has it.
    pub(super) remains: Remains,
    pub(super) closer: Option<ThreadId>,
    /// The futures that wait for the closer.
    pub(super) waiting: Vec<Waker>,
}

#[derive(Default)]
pub(super) struct Remains {
    pub(super) beans: OwnBeans,
    /// What has gone wrong, and nobody has heard yet.
    pub(super) failures: Vec<String>,
}

impl Running {
    pub(super) fn new(plan: Plan, store: Store) -> Self {
        Self {
            plan,
            store,
            is_up: AtomicBool::new(false),
            closing: Mutex::default(),
            is_idle: Condvar::new(),
        }
    }
}

/// Nobody can finish closing any more. So this runs the sync hooks, and names the async ones.
impl Drop for Running {
    fn drop(&mut self) {
        let Remains {
            beans,
            mut failures,
        } = std::mem::take(&mut lock(&self.closing).remains);
        let executor = match self.is_up.load(Relaxed) {
            true => NO_RUNTIME,
            false => NoRuntime(
                "its start was cancelled; to limit a start, use `start_timeout`, which closes all",
            ),
        };
        let graph = &self.plan.0;
        self.store.tasks.abandon(graph, executor.0, &mut failures);
        failures.extend(self.store.close(graph, beans, &executor));
        if let Err(error) = Error::of_teardown(failures) {
            print(&format!(
                "beanbed: a context was dropped before it had closed, and {error}"
            ));
        }
    }
}
