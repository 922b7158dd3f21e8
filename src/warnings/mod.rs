//! Tells the user when what a test says has no effect.

mod kind;
mod levels;
mod log;
mod notices;
mod reviewer;

pub use self::kind::Warning;
pub(crate) use self::levels::Levels;
pub(crate) use self::log::Warnings;
pub(crate) use self::notices::{notice, notice_once, send_notices_to_file};
pub(crate) use self::reviewer::{Reviewer, check_parameter, judge};
