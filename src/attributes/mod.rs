//! The attributes that only tests have, with their documentation.

mod on_tests;

pub use self::on_tests::*;
