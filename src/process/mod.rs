//! The test process itself: its end, and ways to the user that no test runner captures.

mod exit;
#[cfg(unix)]
mod nextest;
mod second_exit;

pub(crate) use self::exit::{Stage, at_exit, report};
#[cfg(unix)]
pub(crate) use self::nextest::{NEXTEST, write_past_nextest};
