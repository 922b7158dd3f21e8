//! Keeps tests from seeing each other's environment variables.

pub(crate) mod process_env;
