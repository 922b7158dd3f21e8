//! The feature `postgres`. Without PostgreSQL's programs, the tests that need them skip themselves.
#![cfg(feature = "postgres")]

mod support;

mod databases;
mod migrations;
mod outside;
#[cfg(unix)]
mod processes;
mod reuse;
