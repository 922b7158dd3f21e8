//! Assertions and the matrix. They are here because `assert` is a method of the core's own types.

#[allow(dead_code)]
mod address;
mod assertions;
mod matrix;
mod unused;

pub use self::assertions::Assertions;
pub use self::matrix::Matrix;
