//! Where beans run in tests, and how they close.

mod closing;
mod current_test;
mod driver;
mod executors;
mod leftovers;
mod panics;
#[cfg(feature = "tokio")]
mod spawned;
#[cfg(feature = "tokio")]
mod stalls;

use beanbed_core::extend::Watchdog;

pub(crate) use self::closing::{awaiting_closings, close, close_dropped};
pub use self::current_test::CurrentTest;
pub(crate) use self::driver::{has_shared_tasks, outside_any_runtime, staying_on_this_thread};
pub(crate) use self::executors::{CallersRuntime, SharedRuntime};
#[cfg(unix)]
pub(crate) use self::panics::send_panics_to;
pub(crate) use self::panics::{catch_quietly, install_panic_hook};
#[cfg(feature = "tokio")]
pub(crate) use self::spawned::Spawner;
use crate::warnings::notice;

/// Says what this thread waits for, if the guard still lives after five seconds.
pub(crate) fn watch(what: impl Fn() -> String + Send + 'static) -> Watchdog {
    Watchdog::new(Box::new(move |_| what()), notice)
}
