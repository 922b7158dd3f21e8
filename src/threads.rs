//! Locks and helper threads.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// Locks through poison: one test's panic must not fail the others.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The test harness names each test's thread after it.
pub(crate) fn current_test() -> String {
    thread::current()
        .name()
        .unwrap_or("an unnamed thread")
        .to_owned()
}

/// Runs `work` on a new stack, and `meanwhile` on this one. The thread keeps the name of this one,
/// which is the test's name.
pub(crate) fn on_new_thread<T: Send>(
    work: impl FnOnce() -> T + Send,
    meanwhile: impl FnOnce(),
) -> T {
    let mut builder = thread::Builder::new().stack_size(32 << 20);
    if let Some(name) = thread::current().name() {
        builder = builder.name(name.to_owned());
    }
    thread::scope(|scope| {
        let helper = builder.spawn_scoped(scope, work);
        let helper = helper.expect("beanbed could not start a thread");
        meanwhile();
        let outcome = helper.join();
        outcome.unwrap_or_else(|payload| std::panic::resume_unwind(payload))
    })
}
