//! Closing on another thread, for when this one is needed by the tasks of a test's own runtime.
//!
//! sqlx, for one, hands a connection back in a task that it spawns wherever the query ran. To
//! block that runtime's only thread until the pool has closed is to wait for ever.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use super::built::teardown_outcome;
use super::exit::{Stage, at_exit};
use super::store::Store;
use crate::error::Error;
use crate::panics::catch;
use crate::plan::Plan;
use crate::threads::current_test;
use crate::wording::outline;

/// How long a caller who wants the outcome may hold up its runtime.
const PATIENCE: Duration = Duration::from_secs(5);

/// How long a drop does so. Most hooks need none of those tasks, and have finished by then.
const GRACE: Duration = Duration::from_millis(250);

thread_local! {
    /// What the test on this thread has left unfinished, if it has a scope that waits for it.
    static UNFINISHED: RefCell<Option<Vec<Closing>>> = const { RefCell::new(None) };
}

/// A store that is being closed, and what went wrong once it is.
pub(super) struct Closing(Receiver<Vec<String>>);

impl Closing {
    pub(super) fn begin(store: Store, plan: Plan) -> Self {
        let (sender, receiver) = channel();
        thread::Builder::new()
            .name(current_test())
            .spawn(move || {
                let failures = store.close(&plan.0);
                // The plan may hold the last reference to a mock.
                let dropped = catch(|| drop(plan));
                sender.send(failures.into_iter().chain(dropped.err()).collect())
            })
            .expect("beanbed could not start a thread");
        Self(receiver)
    }

    /// Blocks for the outcome, but gives up where that looks like a deadlock.
    pub(super) fn wait_briefly(self) -> Vec<String> {
        self.0.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            self.leave();
            let heading = format!("the context has not closed after {PATIENCE:?}");
            let details = [
                "an async destroy hook may be waiting for a task of this test's runtime, \
                 which cannot run during `close`",
                "drop the context instead, or write #[tokio::test(flavor = \"multi_thread\")]",
            ];
            vec![outline(heading, details.map(str::to_owned))]
        })
    }

    /// The outcome if it comes soon. Otherwise it is left for later.
    pub(super) fn wait_or_leave(self) -> Vec<String> {
        self.0.recv_timeout(GRACE).unwrap_or_else(|_| {
            self.leave();
            Vec::new()
        })
    }

    /// Leaves the outcome to the end of the test, or else of the process.
    fn leave(self) {
        let mut closing = Some(self);
        let _ = UNFINISHED.try_with(|unfinished| {
            if let Some(unfinished) = &mut *unfinished.borrow_mut() {
                unfinished.extend(closing.take());
            }
        });
        if let Some(closing) = closing {
            let test = current_test();
            at_exit(Stage::CachedContexts, move |failures| {
                let named = |failure| format!("in {test}, {failure}");
                failures.extend(closing.wait().into_iter().map(named));
            });
        }
    }

    fn wait(self) -> Vec<String> {
        let lost = |_| vec!["the thread that closes a context did not finish".to_owned()];
        self.0.recv().unwrap_or_else(lost)
    }
}

/// Runs a test, which must not unwind. Then waits for the contexts that it left closing, and says
/// what went wrong with them.
pub(crate) fn awaiting_closings<T>(test: impl FnOnce() -> T) -> (T, Result<(), Error>) {
    let outer = UNFINISHED.replace(Some(Vec::new()));
    let outcome = test();
    let unfinished = UNFINISHED.replace(outer).into_iter().flatten();
    let failures = unfinished.flat_map(Closing::wait).collect();
    (outcome, teardown_outcome(failures))
}
