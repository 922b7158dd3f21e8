//! Keeps the last reference to the beans that a test's tasks hold, until its runtime has gone.
//!
//! A bean that nothing else holds any more is dropped at once, as it would be in a program: a
//! later destroy hook may be waiting for that.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use beanbed_core::Error;
use beanbed_core::extend::{Keeper, Leftover, teardown_outcome};

use super::driver::within;
use crate::threads::{current_test, lock};

/// Nothing announces that a reference was dropped, so we look this often.
const INTERVAL: Duration = Duration::from_millis(2);

thread_local! {
    static CURRENT: RefCell<Option<Arc<Leftovers>>> = const { RefCell::new(None) };
}

/// Those of one test. Its thread starts with the first.
#[derive(Default)]
pub(crate) struct Leftovers(Mutex<Option<(Sender<Leftover>, JoinHandle<Kept>)>>);

#[derive(Default)]
struct Kept {
    beans: Vec<Leftover>,
    failures: Vec<String>,
}

impl Leftovers {
    /// Makes these the current thread's, and gives back the former.
    pub(crate) fn replace_current(leftovers: Option<Arc<Self>>) -> Option<Arc<Self>> {
        CURRENT.replace(leftovers)
    }

    pub(crate) fn current() -> Option<Arc<dyn Keeper>> {
        let current = CURRENT.try_with(|current| current.borrow().clone());
        Some(current.ok()??)
    }

    /// Drops all that is left, and says what went wrong with any of them.
    pub(crate) fn release(&self) -> Result<(), Error> {
        let Some((sender, sweeper)) = lock(&self.0).take() else {
            return Ok(());
        };
        drop(sender);
        let mut kept = sweeper.join().expect("it catches the panics of drops");
        kept.release(|_| true);
        teardown_outcome(kept.failures)
    }
}

impl Keeper for Leftovers {
    fn keep(&self, bean: Leftover) {
        let mut sweeper = lock(&self.0);
        let (sender, _) = sweeper.get_or_insert_with(|| {
            let (sender, receiver) = channel();
            let thread = thread::Builder::new().name(current_test());
            let thread = thread.spawn(move || sweep(&receiver));
            (sender, thread.expect("beanbed could not start a thread"))
        });
        let _ = sender.send(bean);
    }
}

fn sweep(receiver: &Receiver<Leftover>) -> Kept {
    let mut kept = Kept::default();
    loop {
        match receiver.recv_timeout(INTERVAL) {
            Ok(bean) => kept.beans.push(bean),
            Err(RecvTimeoutError::Timeout) => kept.release(|bean| !bean.is_held()),
            Err(RecvTimeoutError::Disconnected) => return kept,
        }
    }
}

impl Kept {
    fn release(&mut self, is_due: fn(&Leftover) -> bool) {
        for bean in self.beans.extract_if(.., |bean| is_due(bean)) {
            // Its `Drop` may spawn a task.
            within(|| bean.release(&mut self.failures));
        }
    }
}
