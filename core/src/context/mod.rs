//! Builds and closes beans, and runs tasks.

mod arguments;
mod built;
mod call;
mod construct;
mod executor;
mod handle;
mod harness;
mod label;
mod launch;
mod leftover;
#[cfg(all(feature = "tokio", any(unix, windows)))]
mod run;
mod running;
mod schedule;
#[cfg(all(feature = "tokio", any(unix, windows)))]
mod signals;
mod slot;
mod steps;
mod store;
#[cfg_attr(not(feature = "tokio"), path = "no_tasks.rs")]
mod tasks;
mod teardown;

pub use self::executor::{Executor, Job};
pub use self::handle::ApplicationContext;
pub(crate) use self::harness::Program;
pub use self::harness::{BeanRequest, ExternalBean, Harness};
pub use self::label::{BeanLabel, Step};
pub(crate) use self::launch::Launch;
pub use self::leftover::Leftover;
#[cfg(all(feature = "tokio", any(unix, windows)))]
pub(crate) use self::run::run;
pub use self::teardown::Teardown;
#[cfg(feature = "checks")]
pub(crate) use self::{
    built::{Built, release},
    call::CallError,
    construct::Trigger,
    executor::enter,
    slot::{Handle, Held},
};
