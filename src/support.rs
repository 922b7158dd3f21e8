//! Limits and small tools that every layer uses.

use std::any::Any;
use std::cmp::Ordering;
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

/// A stable sort. The standard one is compiled anew for each use, which made up a tenth of this
/// crate's code, and users pay for that on every clean build.
pub(crate) fn sort_by<T>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    for (a, b) in sorting_swaps(items.len(), &|a, b| order(&items[a], &items[b])) {
        items.swap(a, b);
    }
}

fn sorting_swaps(count: usize, order: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut swaps = Vec::new();
    if (1..count).all(|at| order(at - 1, at).is_le()) {
        return swaps;
    }
    let mut sources = Vec::from_iter(0..count);
    sources.sort_by(|&a, &b| order(a, b));
    for start in 0..count {
        // Each cycle of the permutation is walked once, and marked as in place on the way.
        let mut at = start;
        while sources[at] != start && sources[at] != at {
            let source = std::mem::replace(&mut sources[at], at);
            swaps.push((at, source));
            at = source;
        }
        sources[at] = at;
    }
    swaps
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
