//! Decides conditions and resolves dependencies, before any factory runs.

mod catalog;
mod decision;
mod evaluate;
pub(crate) mod explain;
mod graph;
mod handle;
mod planner;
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
pub(crate) use self::request::{Request, Settings, Subject};
pub use self::request::{TestBeans, TestLayers};
pub(crate) use self::resolve::{InjectionPoint, link};
pub(crate) use self::wiring::{Link, LinkError, Problem};
