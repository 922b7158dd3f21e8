//! Which beans a context has, what each is given, and how they are closed.

#[cfg(feature = "tokio")]
mod asynchronous;
mod builder;
mod early;
mod injection;
mod magic;
mod order;
mod problems;
mod scale;
mod spies;
mod support;
mod teardown;
mod test_beans;
