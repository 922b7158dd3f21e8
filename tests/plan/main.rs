//! Which beans a context has, and what each is given.

mod builder;
mod early;
mod injection;
mod magic;
mod order;
mod problems;
mod scale;
mod spies;
mod support;
mod test_beans;
