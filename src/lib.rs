//! x
#![allow(dead_code, unused_imports, unreachable_pub)]
mod environment;
mod error;
mod support;
mod wording;
