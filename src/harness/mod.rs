//! What tests use: the runner, the test scope, fixtures, assertions and the matrix.

mod assertions;
#[cfg(feature = "rstest")]
pub(crate) mod fixtures;
mod matrix;
mod process_env;
mod runner;
pub mod scope;

pub use self::assertions::Assertions;
pub use self::matrix::Matrix;
pub use self::runner::ContextRunner;
