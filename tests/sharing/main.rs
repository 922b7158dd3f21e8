//! Shared beans, cached and dirty contexts, dynamic properties, and the end of the process.
//!
//! Sharing is per process, so each test has definitions of its own.

mod cached;
mod dynamic;
mod exit;
#[cfg(unix)]
mod hosted;
#[cfg(unix)]
mod hosted_inputs;
mod shared;
mod suite;
