//! Tells the user when what a test says has no effect.
#![allow(dead_code)]

mod kind;
mod levels;
mod log;
mod notices;

pub use self::kind::Warning;
pub(crate) use self::levels::Levels;
pub(crate) use self::log::Warnings;
#[allow(unused_imports)]
pub(crate) use self::notices::{notice, notice_once, send_notices_to, send_notices_to_file};

/// Warns of a parameter of the test that cannot get what it seems to ask for.
pub(crate) fn check_parameter(
    _context: &beanbed_core::ApplicationContext,
    _parameter: &beanbed_core::extend::Parameter,
) {
}
