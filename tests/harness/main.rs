//! The attributes of tests: what they set, and how they compose with other crates' attributes.

mod attributes;
mod beans;
mod inheritance;
mod lints;
mod orders;
mod parameters;
#[path = "../isolation/specimen.rs"]
mod specimen;
mod teardown;
#[cfg(feature = "rstest")]
mod with_rstest;
