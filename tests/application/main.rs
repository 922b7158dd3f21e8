//! An `Application` as a program runs it, and as its tests see it.

#[cfg(feature = "tokio")]
mod awaiting;
mod messages;
mod process;
mod profiles;
#[path = "../common/specimen.rs"]
mod specimen;
mod starting;
mod support;
#[path = "../common/text.rs"]
mod text;
mod under_test;
