//! beanbed's one panic hook. It is set once, and passes on what it has no business with.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::cell::{Cell, RefCell};
use std::panic::{self, PanicHookInfo};
use std::sync::Once;
use std::thread;

use beanbed_core::extend::Step;
use beanbed_core::extend::wording::catch;

use crate::threads::current_test;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    /// Where the last quiet panic was.
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

pub(crate) fn install_panic_hook() {
    static INSTALL: Once = Once::new();
    // A thread that panics cannot change the hook.
    if INSTALL.is_completed() || thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if IS_QUIET.get() {
                PLACE.set(
                    panic
                        .location()
                        .map(|at| format!("{}:{}", at.file(), at.line())),
                );
            } else if Step::is_under_way() {
                show_place(panic);
            } else {
                #[cfg(feature = "tokio")]
                super::spawned::hear_of(panic);
                previous(panic);
            }
        }));
    });
}

/// Its text comes in an error, once and without secrets.
fn show_place(panic: &PanicHookInfo<'_>) {
    let place = panic.location().map(|at| format!(" at {at}"));
    let (thread, place) = (current_test(), place.unwrap_or_default());
    eprintln!("thread '{thread}' panicked in a bean's code{place}");
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        eprint!("{backtrace}");
    }
}

/// The message of the panic in `work`, with its place. Nothing is printed.
pub(crate) fn catch_quietly(work: &mut dyn FnMut()) -> Result<(), String> {
    install_panic_hook();
    let was_quiet = IS_QUIET.replace(true);
    let outcome = catch(work);
    IS_QUIET.set(was_quiet);
    match (outcome, PLACE.take()) {
        (Err(message), Some(place)) => Err(format!("{message}\n  asserted at {place}")),
        (outcome, _) => outcome,
    }
}
