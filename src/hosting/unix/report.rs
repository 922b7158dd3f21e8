//! Tells a test what has happened in a host while the test had its bean.

use std::collections::BTreeSet;

use beanbed_core::extend::wording::outline;

use super::client::{HostClient, output};
use crate::warnings::{Warning, Warnings};

/// A server may panic at every request, and each time in other words.
const MOST_PANICS: usize = 3;

/// How far one context has read its host's files.
pub(super) struct Bookmark {
    log: u64,
    panics: u64,
}

impl Bookmark {
    /// For a bean that is up. A panic that nobody has reported counts however early it was.
    pub(super) fn new(host: &HostClient) -> Self {
        let folder = host.spec.folder();
        Self {
            log: folder.log_length(),
            panics: folder.first_unreported_panic(),
        }
    }

    /// Warns of new panics. After one, or if the test has failed, it adds the host's output to the
    /// test's, which the runner shows only if that fails.
    pub(super) fn report(&mut self, host: &HostClient, has_failed: bool, warnings: &Warnings) {
        let (folder, label) = (host.spec.folder(), &host.label);
        let (panics, mut seen) = (folder.take_panics(&mut self.panics), BTreeSet::new());
        for panic in panics
            .iter()
            .filter(|&it| seen.insert(it))
            .take(MOST_PANICS)
        {
            let hint = "hint: all tests have this host, so another may have caused it";
            let text = outline(label.scrub(panic), [hint.to_owned()]);
            warnings.raise(Warning::PanickedTask, &text);
        }
        // The failure of a host comes with all of its output.
        if (has_failed || !panics.is_empty()) && folder.has_bean() {
            let start = std::mem::replace(&mut self.log, folder.log_length());
            let heading = format!("meanwhile, the host of {} printed:", label.name());
            if let Some(output) = output(&folder, start, &heading) {
                eprintln!("{}", label.scrub(&output));
            }
        }
    }
}
