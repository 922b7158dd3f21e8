//! Assertions, the matrix, and the review behind warnings. They are here because they read the
//! plan's graph, and `assert` is a method of the core's own types.

mod assertions;
mod matrix;
mod review;
mod skip;
mod unused;

pub use self::assertions::Assertions;
pub use self::matrix::Matrix;
pub use self::review::{Finding, Review};
