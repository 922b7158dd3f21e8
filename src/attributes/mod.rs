//! The attributes, with their documentation.

mod beans;

pub use self::beans::*;
