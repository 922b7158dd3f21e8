//! Finds the sources of an environment, reads them and ranks them.

mod activation;
mod choice;
mod import;
mod loader;
mod location;
mod pass;
mod secret_folder;
mod serialized;
mod settings;
mod variables;

pub(crate) use self::loader::Loader;
pub(crate) use self::location::{Location, Root};
pub(crate) use self::serialized::Serialized;
pub(crate) use self::settings::{ConfigPath, EnvironmentSettings};
#[cfg(feature = "checks")]
pub(crate) use self::variables::check_variables;
pub(crate) use self::variables::{VariableNames, Variables};
