//! The benchmarks, a module for each section.

// A chain of 100 types is deeper than the compiler follows by default.
#![recursion_limit = "1024"]

pub mod binding;
pub mod cargo;
pub mod compile;
pub mod growth;
pub mod hosted;
pub mod matrix;
pub mod postgres;
pub mod service;
pub mod start;
pub mod suite;
pub mod table;
pub mod timing;

include!(concat!(env!("OUT_DIR"), "/plain.rs"));

/// The profile that this code was built with.
pub const PROFILE: &str = if cfg!(debug_assertions) {
    "debug"
} else {
    "release"
};
