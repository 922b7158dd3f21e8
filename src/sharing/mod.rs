//! What outlives one test: shared beans and cached contexts.

mod cache;
mod pool;
pub(crate) mod stats;

pub(crate) use self::cache::get_or_start;
pub(crate) use self::pool::ProcessPool;
pub(crate) use self::stats::observer;
