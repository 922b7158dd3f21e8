//! Lines for the user that must be seen though the test passes.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::sync::{Mutex, OnceLock};

use crate::process::report;
use crate::threads::lock;

/// In a test's own process, whose standard error ends up in the parent's capture.
static FOR_THE_PARENT: OnceLock<File> = OnceLock::new();

/// Tells the user something, past the test runner's capture. It never fails a test.
pub(crate) fn notice(text: &str) {
    let append = |mut file: &File| file.write_all(format!("{text}\n").as_bytes());
    if let Some(Ok(())) = FOR_THE_PARENT.get().map(append) {
        return;
    }
    #[cfg(unix)]
    if crate::process::write_past_nextest(std::os::unix::process::parent_id(), text).is_some() {
        return;
    }
    report(text);
}

/// A [`notice`] that is given once in a process, since many tests share a configuration.
pub(crate) fn notice_once(text: &str) {
    if is_news(text) {
        notice(text);
    }
}

/// Whether this is the first time that the process meets `cause`.
pub(super) fn is_news(cause: &str) -> bool {
    static TOLD: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    lock(&TOLD).insert(cause.to_owned())
}

/// Leaves this process's notices in a file.
pub(crate) fn send_notices_to_file(file: File) {
    FOR_THE_PARENT.get_or_init(|| file);
}
