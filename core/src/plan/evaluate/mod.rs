//! Runs conditions, and records what they ask.

mod decider;
mod evaluation;
mod scope;

pub(crate) use self::decider::decide_each;
pub(crate) use self::evaluation::{EarlyBuilder, Evaluation};
