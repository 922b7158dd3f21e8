//! The attributes of tests: what they set, how they keep tests apart, and how they compose with
//! other crates' attributes.

mod apart;
#[cfg(feature = "rstest")]
mod assumptions;
mod attributes;
mod beans;
mod context_from;
mod enabled_if;
mod idle_test_beans;
mod inheritance;
#[cfg(feature = "rstest")]
mod late_runner;
mod levels;
mod lints;
mod lock_order;
mod locks;
mod names;
mod orders;
mod own_process;
mod parameters;
#[cfg(feature = "tokio")]
mod shared_runtime;
mod should_panic;
#[path = "../common/specimen.rs"]
mod specimen;
mod start;
mod stress;
#[cfg(feature = "tokio")]
mod tasks;
mod teardown;
#[cfg(feature = "tokio")]
mod test_runtime;
mod variables;
mod waits;
#[cfg(feature = "rstest")]
mod with_rstest;
