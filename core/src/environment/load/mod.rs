//! Finds the sources of an environment, reads them and ranks them.

mod activation;
mod import;
mod loader;
mod location;
mod variables;

pub(crate) use self::loader::{EnvironmentSettings, Loader};
pub(crate) use self::location::{Location, Root};
pub(crate) use self::variables::Variables;
pub use self::variables::{VariableChange, check_variables};
