//! What a test harness builds on. `beanbed` is one, and a program needs nothing here.
//!
//! A harness differs from a program in two things: a [`Policy`], which is a plain value, and what
//! it does as a [`Harness`]. With the feature `checks`, a `Launcher` starts contexts with both,
//! and a `Review` finds what a test says to no effect.
//!
//! This module serves the version of `beanbed` that is released with it, and may change with that.

#[cfg(feature = "checks")]
mod launcher;
#[cfg(feature = "checks")]
mod request;
#[cfg(feature = "checks")]
mod rules;
#[cfg(feature = "checks")]
mod shared;
#[cfg(feature = "checks")]
mod standalone;
pub mod wording;

#[cfg(feature = "checks")]
pub use self::{
    launcher::{ContextKey, Launcher},
    shared::{BeanKey, SharedBean},
    standalone::StandaloneBean,
};
#[cfg(feature = "checks")]
pub use crate::checks::{Finding, Review};
pub use crate::context::{
    BeanLabel, BeanRequest, Executor, ExternalBean, Harness, Job, Leftover, Step, Teardown,
};
pub use crate::definition::{DuplicateHint, Parameter};
pub use crate::environment::decode_file;
pub use crate::plan::Policy;
pub use crate::watchdog::Watchdog;
