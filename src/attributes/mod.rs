//! The attributes, with their documentation.

mod beans;
mod on_tests;

pub use self::beans::*;
pub use self::on_tests::*;
