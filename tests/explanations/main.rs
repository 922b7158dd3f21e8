//! Each kind of message, pinned in full.

mod assertions;
mod matrix;
mod problems;
mod reports;
mod secrets;
mod shop;
mod support;
mod tasks;
