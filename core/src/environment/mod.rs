//! Profiles, property sources, placeholders, file formats and binding.

mod api;
mod bind;
mod cursor;
mod explain;
mod format;
#[cfg(feature = "checks")]
mod journal;
mod key;
mod load;
mod origin;
mod placeholder;
mod profile_expression;
mod profiles;
mod properties;
mod scalar;
mod secrets;
mod source;
mod tree;
#[cfg(feature = "checks")]
mod usage;

pub use self::api::Environment;
pub(crate) use self::bind::{Expression, Reads};
pub use self::format::decode_file;
pub(crate) use self::format::read_text;
pub(crate) use self::load::{
    ConfigPath, EnvironmentSettings, Loader, Location, Root, Serialized, VariableNames, Variables,
};
pub use self::origin::Origin;
pub(crate) use self::profile_expression::{profile_expression_flaw, profile_names};
pub(crate) use self::properties::Lookup;
pub(crate) use self::secrets::{is_secret, shown};
#[cfg(feature = "checks")]
pub(crate) use self::usage::{Unread, Usage};
#[cfg(feature = "checks")]
pub(crate) use self::{bind::Target, load::check_variables, secrets::Text};
