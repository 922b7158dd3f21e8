//! Decides conditions and resolves dependencies, before any factory runs.

mod catalog;
mod decision;
mod evaluate;
pub(crate) mod explain;
mod graph;
mod handle;
mod planner;
mod policy;
mod request;
mod resolve;
mod roots;
mod wiring;

pub(crate) use self::catalog::{Catalog, Id};
#[cfg(feature = "checks")]
pub(crate) use self::decision::Observation;
pub(crate) use self::evaluate::EarlyBuilder;
pub use self::explain::{BeanStatus, Report, ReportEntry};
pub(crate) use self::graph::Graph;
pub use self::handle::Plan;
pub(crate) use self::planner::{Aborted, Planner};
pub use self::policy::Policy;
#[cfg(feature = "checks")]
pub(crate) use self::request::TestBeans;
pub(crate) use self::request::{Request, Spec, Timeouts};
pub(crate) use self::resolve::{InjectionPoint, link};
pub(crate) use self::wiring::{Link, LinkError, Problem, Refusal};
