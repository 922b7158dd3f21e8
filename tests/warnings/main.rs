//! What a test says has an effect, or the user hears of it.

mod address;
mod assertions;
mod beans;
mod fakes;
mod levels;
mod matrix;
mod profiles;
mod properties;
#[path = "../common/specimen.rs"]
mod specimen;
mod support;
mod variables;
