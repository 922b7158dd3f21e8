//! An `Application` as a program runs it, and as its tests see it.

#[cfg(feature = "tokio")]
mod awaiting;
mod messages;
mod process;
mod profiles;
mod starting;
mod support;
mod under_test;
