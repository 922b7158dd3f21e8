//! Puts what the planner decided into words and diagrams.

mod absence;
mod building;
mod cause;
mod forgotten;
mod grounds;
mod mermaid;
mod problem;
mod profiles;
mod report;
mod trace;

pub(crate) use self::absence::*;
pub(crate) use self::building::{cannot_wait, refuse_async, with_needers};
pub use self::cause::with_sources;
pub(crate) use self::cause::{cause, caused_by};
#[cfg(feature = "checks")]
pub(crate) use self::forgotten::{Forgotten, forgotten};
#[cfg(feature = "checks")]
pub(crate) use self::grounds::Explainer;
pub(crate) use self::mermaid::draw;
pub(crate) use self::problem::*;
pub(crate) use self::profiles::*;
pub use self::report::{BeanStatus, Report, ReportEntry};
#[cfg(feature = "checks")]
pub(crate) use self::trace::is_rejected;
