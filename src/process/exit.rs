//! Work for the end of the process. The test harness has no hook for that, so C's `atexit` serves.

use std::ffi::c_int;
use std::io::{self, Write};
use std::sync::mpsc::{RecvTimeoutError::Disconnected, channel};
use std::sync::{Arc, Mutex, Once, OnceLock};
use std::thread;
use std::time::Duration;

use beanbed_core::extend::Teardown;
use beanbed_core::extend::wording::catch;

use super::second_exit;
use crate::threads::lock;

/// What happens at exit, in this order. Within a stage the newest goes first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    CachedContexts,
    SharedBeans,
    Statistics,
}

type Callback = Box<dyn FnOnce(&mut Vec<String>) + Send>;

static CALLBACKS: Mutex<Vec<(Stage, Callback)>> = Mutex::new(Vec::new());

// SAFETY: both are declared as the C library defines them, and neither has a precondition.
#[allow(unsafe_code)]
unsafe extern "C" {
    safe fn atexit(callback: extern "C" fn()) -> c_int;
    safe fn _exit(status: c_int) -> !;
}

/// Runs `callback` when the process exits. Any failure that it adds fails the run.
pub(crate) fn at_exit(stage: Stage, callback: impl FnOnce(&mut Vec<String>) + Send + 'static) {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        if atexit(finish) != 0 {
            report("beanbed: shared beans will not be closed, because `atexit` failed");
        }
    });
    lock(&CALLBACKS).push((stage, Box::new(callback)));
}

extern "C" fn finish() {
    let mut callbacks = std::mem::take(&mut *lock(&CALLBACKS));
    let mut failures = Vec::new();
    for stage in [Stage::CachedContexts, Stage::SharedBeans, Stage::Statistics] {
        let due = Vec::from_iter(callbacks.extract_if(.., |(at, _)| *at == stage));
        for (_, callback) in due.into_iter().rev() {
            failures.extend(run(callback));
        }
    }
    if let Err(error) = Teardown::outcome(failures) {
        report(&format!("beanbed: at the end of the run, {error}"));
        let _ = io::stdout().flush();
        // The status was chosen before we were called; this is the only way to change it.
        _exit(101);
    }
}

/// This thread's thread-locals are gone by now, and hooks may need some.
fn run(callback: Callback) -> Vec<String> {
    let (sender, receiver) = channel();
    let status = Arc::new(OnceLock::new());
    let worker = thread::Builder::new().name("the end of the run".to_owned());
    let own_status = Arc::clone(&status);
    let _ = worker.spawn(move || {
        own_status.get_or_init(second_exit::own_status);
        let mut failures = Vec::new();
        let outcome = catch(|| callback(&mut failures));
        failures.extend(outcome.err());
        sender.send(failures)
    });
    let failure = loop {
        let status = status.get().and_then(Option::as_deref);
        match receiver.recv_timeout(Duration::from_millis(100)) {
            Ok(failures) => return failures,
            Err(Disconnected) => break "the thread that closes shared beans did not finish",
            Err(_) if status.is_some_and(second_exit::is_paused) => {
                break "a destroy hook called `process::exit`";
            }
            Err(_) => {}
        }
    };
    vec![failure.to_owned()]
}

/// Unlike `eprintln!`, this does not panic when nobody reads.
pub(crate) fn report(text: &str) {
    // One write, so that no other thread's output lands inside the line.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
