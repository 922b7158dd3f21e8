//! Tasks that stand still while the thread that runs them waits for us.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use tokio::runtime::{Handle, RuntimeFlavor};

use super::panics::catch_quietly;
use crate::threads::{current_test, on_new_thread};
use crate::warnings::notice_once;

/// How long a wait may take before we say what it may be for.
const SUSPICION: Duration = Duration::from_secs(3);

/// Whether this thread has tasks that no other can run. It is slow if the runtime counts none.
pub(crate) fn blocking_stalls_tasks() -> bool {
    has_counted_tasks() || is_in_local_set()
}

fn has_counted_tasks() -> bool {
    Handle::try_current().is_ok_and(|runtime| {
        runtime.runtime_flavor() == RuntimeFlavor::CurrentThread
            && runtime.metrics().num_alive_tasks() > 0
    })
}

/// No runtime counts the tasks of a `LocalSet`, such as actix's. All that tells of one is that
/// `spawn_local` panics without it.
fn is_in_local_set() -> bool {
    // A second panic would abort the process.
    let cannot_ask = thread::panicking() || cfg!(panic = "abort");
    cannot_ask || catch_quietly(&mut || drop(tokio::task::spawn_local(async {}))).is_ok()
}

/// Runs `work` here, and warns if it holds up this thread's tasks for long.
pub(super) fn watching<T>(work: impl FnOnce() -> T) -> T {
    if !has_counted_tasks() {
        return work();
    }
    let ((_working, ended), test) = (channel(), current_test());
    thread::spawn(move || lasts(&ended).then(|| warn_of_stall(&test)));
    work()
}

/// Runs `work` on a thread that drives no runtime, and warns if it holds up a `LocalSet` for long.
pub(super) fn elsewhere<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let (working, ended) = channel();
    let work = move || {
        let _working = working;
        work()
    };
    on_new_thread(work, || {
        if lasts(&ended) && is_in_local_set() {
            warn_of_stall(&current_test());
        }
    })
}

fn lasts(ended: &Receiver<()>) -> bool {
    ended.recv_timeout(SUSPICION) == Err(RecvTimeoutError::Timeout)
}

fn warn_of_stall(test: &str) {
    notice_once(&format!(
        "beanbed: {test} has waited {SUSPICION:?} for a factory or a hook, and its own tasks cannot run \
         meanwhile\n  \
         if that needs one of them, such as a mock server, it will wait for ever\n  \
         hint: use `start_async` or #[test_runtime], and do not share a bean that needs the \
         test's tasks"
    ));
}
