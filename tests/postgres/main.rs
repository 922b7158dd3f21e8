//! The feature `postgres`. Without PostgreSQL's programs, the tests that need them skip themselves.
#![cfg(feature = "postgres")]

mod support;

#[cfg(unix)]
mod crashes;
mod databases;
mod fresh;
mod leftovers;
mod locales;
mod migrations;
mod named;
#[cfg(unix)]
mod output;
mod outside;
#[cfg(unix)]
mod processes;
