//! Where beans run in tests, and when they close.

mod closing;
mod driver;
mod executors;
mod exit;
mod leftovers;
#[cfg(unix)]
mod nextest;
#[cfg(feature = "tokio")]
mod stalls;

pub(crate) use self::closing::{TestCloser, awaiting_closings};
pub(crate) use self::driver::{outside_any_runtime, staying_on_this_thread};
pub(crate) use self::executors::{CallersRuntime, SharedRuntime};
pub(crate) use self::exit::{Stage, at_exit, report};
pub(crate) use self::leftovers::Leftovers;
#[cfg(unix)]
pub(crate) use self::nextest::{NEXTEST, write_past_nextest};
pub(crate) use crate::warnings::{notice, send_notices_to};
