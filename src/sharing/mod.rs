//! Beans that outlive one test, and the figures that say what they save.

mod pool;
pub(crate) mod stats;

pub(crate) use self::pool::get_or_build;
