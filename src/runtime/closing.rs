//! Closing on another thread, for when this one is needed by the tasks of a test's own runtime.
//!
//! sqlx, for one, hands a connection back in a task that it spawns wherever the query ran. To
//! block that runtime's only thread until the pool has closed is to wait for ever.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use beanbed_core::Error;
use beanbed_core::extend::Teardown;
use beanbed_core::extend::wording::outline;

use super::driver::{blocking_stalls_tasks, may_stall_tasks};
use super::executors::SharedRuntime;
use crate::process::{Stage, at_exit};
use crate::threads::current_test;

/// How long a caller who wants the outcome may hold up its runtime.
const PATIENCE: Duration = Duration::from_secs(5);

/// How long a drop does so. Most hooks need none of those tasks, and have finished by then.
const GRACE: Duration = Duration::from_millis(250);

thread_local! {
    /// What the test on this thread has left unfinished, if it has a scope that waits for it.
    static UNFINISHED: RefCell<Option<Vec<Closing>>> = const { RefCell::new(None) };
}

/// Closes a test's context without hanging.
pub(crate) fn close(teardown: Teardown) -> Result<(), Error> {
    run(teardown, Closing::wait_briefly)
}

/// The same for one that is being dropped. A failure fails the test.
pub(crate) fn close_dropped(teardown: Teardown) {
    let Err(error) = run(teardown, Closing::wait_or_leave) else {
        return;
    };
    // tokio would swallow a task's panic, and the test would pass.
    #[cfg(feature = "tokio")]
    if super::driver::is_in_task(tokio::runtime::Handle::try_current().is_ok()) {
        return Closing::failed(error).leave();
    }
    // A second panic would abort the process, and hide the first.
    assert!(thread::panicking(), "{error}");
    eprintln!("also, {error}");
}

/// Uses another thread only where closing on this one could hang.
fn run(teardown: Teardown, wait: fn(Closing) -> Result<(), Error>) -> Result<(), Error> {
    match teardown.is_async() && may_stall_tasks() {
        true => wait(Closing::begin(teardown)),
        false => teardown.run(&SharedRuntime),
    }
}

/// A context that is being closed, and what went wrong once it is.
struct Closing(Receiver<Result<(), Error>>);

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
    fn failed(error: Error) -> Self {
        let (sender, receiver) = channel();
        sender.send(Err(error)).expect("the receiver is right here");
        Self(receiver)
    }

    /// Blocks for the outcome, but gives up where that looks like a deadlock.
    fn wait_briefly(self) -> Result<(), Error> {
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
            Teardown::outcome(vec![outline(heading, details.map(str::to_owned))])
        })
    }

    /// The outcome if it comes soon. Otherwise it is left for later.
    fn wait_or_leave(self) -> Result<(), Error> {
        self.0.recv_timeout(GRACE).unwrap_or_else(|_| {
            if !blocking_stalls_tasks() {
                return self.wait();
            }
            self.leave();
            Ok(())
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
                failures.extend(closing.wait().err().map(named));
            });
        }
    }

    fn wait(self) -> Result<(), Error> {
        let lost = "the thread that closes a context did not finish";
        (self.0.recv()).unwrap_or_else(|_| Teardown::outcome(vec![lost.to_owned()]))
    }
}

/// Runs a test, which must not unwind. Then waits for the contexts that it left closing, and says
/// what went wrong with them.
pub(crate) fn awaiting_closings<T>(test: impl FnOnce() -> T) -> (T, Result<(), Error>) {
    let outer = UNFINISHED.replace(Some(Vec::new()));
    let outcome = test();
    let unfinished = UNFINISHED.replace(outer).into_iter().flatten();
    let failures = unfinished.filter_map(|it| Some(it.wait().err()?.to_string()));
    (outcome, Teardown::outcome(failures.collect()))
}
