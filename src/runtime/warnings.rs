//! Lines for the user that must be seen though the test passes.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::exit::report;
use crate::threads::lock;

/// Writes past the harness's capture, and only once, since many tests share a configuration.
pub(crate) fn warn(text: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if lock(&SAID).insert(text.to_owned()) {
        report(&format!("beanbed: warning: {text}"));
    }
}
