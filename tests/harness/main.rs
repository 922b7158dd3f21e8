//! The attributes of tests: what they set, and how they compose with other crates' attributes.

mod attributes;
mod beans;
mod context_from;
mod enabled_if;
mod idle_test_beans;
mod inheritance;
mod levels;
mod lints;
mod orders;
mod parameters;
#[cfg(feature = "tokio")]
mod shared_runtime;
mod should_panic;
#[path = "../isolation/specimen.rs"]
mod specimen;
mod start;
mod teardown;
#[cfg(feature = "tokio")]
mod test_runtime;
#[cfg(feature = "rstest")]
mod with_rstest;
