//! Limits and small tools that every layer uses.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

use crate::error::{Error, ErrorKind};

/// How deep anything that users write may nest.
pub(crate) const MAX_DEPTH: usize = 64;

/// The largest property file, and the largest value once its placeholders are expanded.
pub(crate) const MAX_BYTES: usize = 16 << 20;

/// How much text one expansion, of placeholders or of a nested file, may produce on the way.
pub(crate) const MAX_EXPANDED_BYTES: usize = 128 << 20;

pub(crate) fn too_deep(what: impl std::fmt::Display) -> Error {
    let message = format!("{what} past the limit of {MAX_DEPTH} levels");
    Error::new(ErrorKind::Limit, message)
}

/// Locks through poison: one test's panic must not fail the others.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn cells<T>(count: usize) -> Vec<OnceLock<T>> {
    let mut cells = Vec::new();
    cells.resize_with(count, OnceLock::new);
    cells
}

/// Runs users' code, and gives the message of its panic.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| panic_message(&*payload).to_owned())
}

pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    owned
        .or_else(|| payload.downcast_ref::<&str>().copied())
        .unwrap_or("(the panic has no message)")
}

/// The test harness names each test's thread after it.
pub(crate) fn current_test() -> String {
    thread::current()
        .name()
        .unwrap_or("an unnamed thread")
        .to_owned()
}

/// Runs `work` on a new stack and waits for it. The thread keeps the name of this one, which is
/// the test's name.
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
