//! Catches an assertion's panic without printing it, or a matrix would print one per scenario.

use std::cell::{Cell, RefCell};
use std::panic;
use std::sync::Once;

use crate::panics;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// The message of the panic in `work`, with its place.
pub(super) fn catch(work: impl FnOnce()) -> Result<(), String> {
    // The hook is global, so ours passes on every panic of other threads and other times.
    static INSTALL: Once = Once::new();
    if !std::thread::panicking() {
        INSTALL.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| match info.location() {
                Some(at) if IS_QUIET.get() => {
                    PLACE.set(Some(format!("{}:{}", at.file(), at.line())))
                }
                _ => previous(info),
            }));
        });
    }
    let was_quiet = IS_QUIET.replace(true);
    let outcome = panics::catch(work);
    IS_QUIET.set(was_quiet);
    match (outcome, PLACE.take()) {
        (Err(message), Some(place)) => Err(format!("{message}\n  asserted at {place}")),
        (outcome, _) => outcome,
    }
}
