//! Each kind of message, pinned in full.

mod assertions;
mod matrix;
mod problems;
mod reports;
mod secrets;
mod shop;
#[path = "../common/specimen.rs"]
mod specimen;
mod support;
mod tasks;
