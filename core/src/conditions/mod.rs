//! The built-in conditions. They decide through the public API alone, as a user's own would.

mod bean;
mod package;
mod profile;
mod property;

pub use self::bean::{OnBean, OnMissingBean, OnSingleCandidate};
pub use self::package::{OnFeature, OnLibrary, OnMissingLibrary, OnResource};
pub use self::profile::{Profile, ProfileCondition};
pub use self::property::OnProperty;
