//! How a context builds its beans, runs its tasks, and closes.

#[cfg(feature = "tokio")]
mod asynchronous;
#[cfg(feature = "tokio")]
mod closing;
mod current_test;
#[cfg(feature = "tokio")]
mod random_lives;
#[cfg(feature = "tokio")]
mod spawned;
#[path = "../common/specimen.rs"]
mod specimen;
#[path = "../plan/support.rs"]
mod support;
#[cfg(feature = "tokio")]
mod tasks;
mod teardown;
#[path = "../common/text.rs"]
mod text;
#[cfg(feature = "tokio")]
mod timeouts;
mod waits;
