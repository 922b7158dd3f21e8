//! Turns a panic in users' code into its message.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs users' code, and gives the message of its panic.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| panic_message(&*payload).to_owned())
}

/// The text of a panic.
pub fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    owned
        .or_else(|| payload.downcast_ref::<&str>().copied())
        .unwrap_or("(the panic has no message)")
}
