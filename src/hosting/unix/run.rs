//! A run: the process whose life bounds that of the hosts.

use std::fmt;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::str::FromStr;

use super::process::{self, Process};
use super::system::Pid;
use crate::process::NEXTEST;

#[derive(Clone, PartialEq)]
pub(super) struct Run {
    id: Pid,
    start_time: String,
    /// Containers may have one temporary folder, and each its own process numbers.
    namespace: u64,
}

impl Run {
    /// The nearest `cargo` or `cargo-nextest` above this process, or else this process.
    pub(super) fn find() -> Option<Self> {
        let find = |id| Some((id, Process::find(id).ok()??));
        let ancestors = std::iter::successors(find(process::parent_id()), |it| find(it.1.parent));
        let mut runners = ancestors.filter(|(_, it)| is_runner(&it.name));
        let (id, process) = runners.next().or_else(|| find(process::own_id()))?;
        Some(Self {
            id,
            start_time: process.start_time,
            namespace: namespace(),
        })
    }

    /// Whether [`is_over`](Self::is_over) can tell.
    pub(super) fn is_visible(&self) -> bool {
        self.namespace == namespace()
    }

    /// It goes on until the system says otherwise, so a failure to ask closes no bean.
    pub(super) fn is_over(&self) -> bool {
        Process::find(self.id)
            .is_ok_and(|found| found.is_none_or(|it| it.start_time != self.start_time))
    }
}

/// Nix renames a program that it wraps to `.cargo-wrapped`, and Debian has `cargo-1.89`.
fn is_runner(name: &str) -> bool {
    let name = name.trim_start_matches('.');
    let prefixes = [NEXTEST, "cargo-wrapped", "cargo-1."];
    name == "cargo" || prefixes.iter().any(|prefix| name.starts_with(prefix))
}

fn namespace() -> u64 {
    fs::metadata("/proc/self/ns/pid").map_or(0, |namespace| namespace.ino())
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-{}", self.id, self.start_time, self.namespace)
    }
}

impl FromStr for Run {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let [id, start_time, namespace] = text.split('-').collect::<Vec<_>>()[..] else {
            return Err(());
        };
        Ok(Self {
            id: id.parse().map_err(drop)?,
            start_time: start_time.to_owned(),
            namespace: namespace.parse().map_err(drop)?,
        })
    }
}
