//! Work for the end of the process. The test harness has no hook for that, so C's `atexit` serves.

use std::ffi::c_int;
use std::io::{self, Write};
use std::sync::{Mutex, Once};
use std::thread;

use beanbed_core::extend::teardown_outcome;
use beanbed_core::extend::wording::catch;

use crate::threads::lock;

/// What happens at exit, in this order. Within a stage the newest goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    CachedContexts,
    SharedBeans,
    Statistics,
}

type Task = Box<dyn FnOnce(&mut Vec<String>) + Send>;

static TASKS: Mutex<Vec<(Stage, Task)>> = Mutex::new(Vec::new());

// SAFETY: both are declared as the C library defines them, and neither has a precondition.
#[allow(unsafe_code)]
unsafe extern "C" {
    safe fn atexit(callback: extern "C" fn()) -> c_int;
    safe fn _exit(status: c_int) -> !;
}

/// Runs `task` when the process exits. Any failure that it adds fails the run.
pub(crate) fn at_exit(stage: Stage, task: impl FnOnce(&mut Vec<String>) + Send + 'static) {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        if atexit(finish) != 0 {
            report("beanbed: shared beans will not be closed, because `atexit` failed");
        }
    });
    lock(&TASKS).push((stage, Box::new(task)));
}

extern "C" fn finish() {
    // This thread's thread-locals are gone by now, and hooks may need some.
    let worker = thread::Builder::new().name("beanbed-exit".to_owned());
    let failures = match worker.spawn(run_tasks).map(thread::JoinHandle::join) {
        Ok(Ok(failures)) => failures,
        _ => vec!["the thread that closes shared beans did not finish".to_owned()],
    };
    if let Err(error) = teardown_outcome(failures) {
        report(&format!("beanbed: at the end of the run, {error}"));
        let _ = io::stdout().flush();
        // The status was chosen before we were called; this is the only way to change it.
        _exit(101);
    }
}

fn run_tasks() -> Vec<String> {
    let mut tasks = std::mem::take(&mut *lock(&TASKS));
    tasks.reverse();
    tasks.sort_by_key(|(stage, _)| *stage);
    let mut failures = Vec::new();
    for (_, task) in tasks {
        let outcome = catch(|| task(&mut failures));
        failures.extend(outcome.err());
    }
    failures
}

/// Unlike `eprintln!`, this does not panic when nobody reads.
pub(crate) fn report(text: &str) {
    // One write, so that no other thread's output lands inside the line.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
