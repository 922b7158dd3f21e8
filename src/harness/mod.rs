//! What tests use: the runner, the test scope, fixtures, assertions and the matrix.

mod assertions;
mod process_env;
mod runner;

pub use self::assertions::Assertions;
pub use self::runner::ContextRunner;
