//! Locks and helper threads.

use std::panic::resume_unwind;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

/// Locks through poison: a panic in one factory must not fail later look-ups.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn cells<T>(count: usize) -> Vec<OnceLock<T>> {
    let mut cells = Vec::new();
    cells.resize_with(count, OnceLock::new);
    cells
}

/// Hands the latest value to another thread. Each type of channel would add 5,000 lines of LLVM
/// IR, or one percent, to every user's build.
pub(crate) struct Mailbox<T>(Mutex<Option<T>>, Condvar);

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self(Mutex::new(None), Condvar::new())
    }
}

impl<T> Mailbox<T> {
    pub(crate) fn put(&self, value: T) {
        *lock(&self.0) = Some(value);
        self.1.notify_one();
    }

    pub(crate) fn take_within(&self, limit: Duration) -> Option<T> {
        let waited = (self.1).wait_timeout_while(lock(&self.0), limit, |it| it.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }
}

/// A thread with a large stack. It has the name of this one, which panics print.
pub(crate) fn namesake() -> thread::Builder {
    let builder = thread::Builder::new().stack_size(32 << 20);
    match thread::current().name() {
        Some(name) => builder.name(name.to_owned()),
        None => builder,
    }
}

/// Runs `work` on a new stack and waits for it.
pub(crate) fn on_new_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let helper = namesake().spawn_scoped(scope, work);
        let outcome = helper.expect("beanbed could not start a thread").join();
        outcome.unwrap_or_else(|payload| resume_unwind(payload))
    })
}
