//! Locks and helper threads.

use std::panic::resume_unwind;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

/// Locks through poison: a panic in one factory must not fail later look-ups.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn cells<T>(count: usize) -> Vec<OnceLock<T>> {
    let mut cells = Vec::new();
    cells.resize_with(count, OnceLock::new);
    cells
}

/// Runs `work` on a new stack and waits for it. The thread keeps the name of this one, which
/// panics print.
pub(crate) fn on_new_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut builder = thread::Builder::new().stack_size(32 << 20);
    if let Some(name) = thread::current().name() {
        builder = builder.name(name.to_owned());
    }
    thread::scope(|scope| {
        let helper = builder.spawn_scoped(scope, work);
        let outcome = helper.expect("beanbed could not start a thread").join();
        outcome.unwrap_or_else(|payload| resume_unwind(payload))
    })
}
