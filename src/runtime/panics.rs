//! beanbed's one panic hook. It is set once, and passes on what it has no business with.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::cell::{Cell, RefCell};
use std::panic::{self, PanicHookInfo};
use std::sync::{Once, OnceLock};
use std::thread;

use beanbed_core::extend::Step;
use beanbed_core::extend::wording::catch;

use crate::threads::current_test;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    /// Where the last quiet panic was.
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

type Listener = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

static LISTENER: OnceLock<Listener> = OnceLock::new();

/// For a host, which has no test to warn. `listener` hears of each panic that no error will report.
#[cfg(unix)]
pub(crate) fn send_panics_to(listener: Listener) {
    LISTENER.get_or_init(|| listener);
    install_panic_hook();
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
                match LISTENER.get() {
                    Some(listener) => listener(panic),
                    #[cfg(feature = "tokio")]
                    None => super::spawned::hear_of(panic),
                    #[cfg(not(feature = "tokio"))]
                    None => {}
                }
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
