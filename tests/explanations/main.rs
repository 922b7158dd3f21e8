//! Each kind of message, pinned in full.

mod assertions;
mod matrix;
mod problems;
mod reports;
mod shop;
mod support;
