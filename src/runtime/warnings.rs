//! Lines for the user that must be seen though the test passes.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock};

use super::exit::report;
use crate::threads::lock;

/// In a test's own process, whose standard error ends up in the parent's capture.
static FOR_THE_PARENT: OnceLock<PathBuf> = OnceLock::new();

/// Writes past the harness's capture.
pub(crate) fn notice(text: &str) {
    let append = |path| {
        let mut file = File::options().create(true).append(true).open(path)?;
        file.write_all(format!("{text}\n").as_bytes())
    };
    if let Some(Ok(())) = FOR_THE_PARENT.get().map(append) {
        return;
    }
    #[cfg(unix)]
    if super::nextest::write_past_nextest(std::os::unix::process::parent_id(), text).is_some() {
        return;
    }
    report(text);
}

/// A notice that is given only once, since many tests share a configuration.
pub(crate) fn warn(text: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if lock(&SAID).insert(text.to_owned()) {
        notice(&format!("beanbed: warning: {text}"));
    }
}

/// Leaves this process's notices in a file.
pub(crate) fn send_notices_to(file: PathBuf) {
    FOR_THE_PARENT.get_or_init(|| file);
}
