//! Shared beans, cached and dirty contexts, dynamic properties, and the end of the process.
//!
//! Sharing is per process, so each test has definitions of its own.

mod cached;
mod dynamic;
mod exit;
mod shared;
#[path = "../common/specimen.rs"]
mod specimen;
mod suite;
