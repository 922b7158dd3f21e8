//! Closing on another thread, for when this one is needed by the tasks of a test's own runtime.
//!
//! sqlx, for one, hands a connection back in a task that it spawns wherever the query ran. To
//! block that runtime's only thread until the pool has closed is to wait for ever.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use beanbed_core::Error;
use beanbed_core::extend::wording::outline;
use beanbed_core::extend::{Closer, Teardown, teardown_outcome};

use super::driver::{blocking_stalls_tasks, may_stall_tasks};
use super::executors::SharedRuntime;
use super::exit::{Stage, at_exit};
use crate::threads::current_test;

/// How long a caller who wants the outcome may hold up its runtime.
const PATIENCE: Duration = Duration::from_secs(5);

/// How long a drop does so. Most hooks need none of those tasks, and have finished by then.
const GRACE: Duration = Duration::from_millis(250);

thread_local! {
    /// What the test on this thread has left unfinished, if it has a scope that waits for it.
    static UNFINISHED: RefCell<Option<Vec<Closing>>> = const { RefCell::new(None) };
}

/// Closes a test's context without hanging, and fails the test if a drop goes wrong.
pub(crate) struct TestCloser;

impl Closer for TestCloser {
    fn close(&self, teardown: Teardown) -> Vec<String> {
        run(teardown, Closing::wait_briefly)
    }

    fn dropped(&self, teardown: Teardown) {
        let failures = run(teardown, Closing::wait_or_leave);
        // tokio would swallow a task's panic, and the test would pass.
        #[cfg(feature = "tokio")]
        if !failures.is_empty() && tokio::task::try_id().is_some() {
            return Closing::ended(failures).leave();
        }
        match teardown_outcome(failures) {
            // A second panic would abort the process, and hide the first.
            Err(error) if thread::panicking() => eprintln!("also, {error}"),
            Err(error) => panic!("{error}"),
            Ok(()) => {}
        }
    }
}

/// Uses another thread only where closing on this one could hang.
fn run(teardown: Teardown, wait: fn(Closing) -> Vec<String>) -> Vec<String> {
    match teardown.has_async_hooks() && may_stall_tasks() {
        true => wait(Closing::begin(teardown)),
        false => teardown.run(&SharedRuntime),
    }
}

/// A context that is being closed, and what went wrong once it is.
struct Closing(Receiver<Vec<String>>);

impl Closing {
    fn begin(teardown: Teardown) -> Self {
        let (sender, receiver) = channel();
        thread::Builder::new()
            .name(current_test())
            .spawn(move || sender.send(teardown.run(&SharedRuntime)))
            .expect("beanbed could not start a thread");
        Self(receiver)
    }

    #[cfg(feature = "tokio")]
    fn ended(failures: Vec<String>) -> Self {
        let (sender, receiver) = channel();
        sender.send(failures).expect("the receiver is right here");
        Self(receiver)
    }

    /// Blocks for the outcome, but gives up where that looks like a deadlock.
    fn wait_briefly(self) -> Vec<String> {
        self.0.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            if !blocking_stalls_tasks() {
                return self.wait();
            }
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
    fn wait_or_leave(self) -> Vec<String> {
        self.0.recv_timeout(GRACE).unwrap_or_else(|_| {
            if !blocking_stalls_tasks() {
                return self.wait();
            }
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
