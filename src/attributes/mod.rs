//! The attributes, with their documentation.

mod beans;
mod tests;

pub use self::beans::*;
pub use self::tests::*;
