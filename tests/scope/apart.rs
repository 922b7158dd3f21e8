//! For the tests that watch locks and variables.
//!
//! Such a test calls attributed functions on threads that it controls. It does so in a process of
//! its own, where no other test competes for the locks.

use beanbed::prelude::*;

use crate::specimen::Run;

/// A property as a runner with no attributes sees it.
pub(crate) fn seen_by_a_bare_runner(key: &str) -> Option<String> {
    let context = ContextRunner::new().start().unwrap();
    context.environment().property(key).unwrap()
}

/// Runs the calling test again, as the only one in its process.
/// Returns whether this is that process.
pub(crate) fn alone() -> bool {
    let name = std::thread::current().name().unwrap().to_owned();
    if std::env::args().any(|argument| argument == "--exact") {
        return true;
    }
    let run = Run::of(&name);
    assert!(run.output.contains("1 passed"), "{}", run.output);
    false
}
