//! A run: the process whose life bounds that of the hosts.

use std::fmt;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::str::FromStr;

use super::process::{self, Process};
use super::system::Pid;

const NEXTEST: &str = "cargo-nextest";

#[derive(Clone, PartialEq)]
pub(super) struct Run {
    id: Pid,
    birth: String,
    /// Containers may have one temporary folder, and each its own process numbers.
    namespace: u64,
}

impl Run {
    /// The nearest `cargo` or `cargo-nextest` above this process, or else this process.
    pub(super) fn find() -> Option<Self> {
        let find = |id| Some((id, Process::find(id)?));
        let ancestors = std::iter::successors(find(process::parent_id()), |it| find(it.1.parent));
        let mut runners = ancestors.filter(|(_, it)| it.name == "cargo" || it.name == NEXTEST);
        let (id, process) = runners.next().or_else(|| find(process::own_id()))?;
        Some(Self {
            id,
            birth: process.birth,
            namespace: namespace(),
        })
    }

    /// Whether [`is_over`](Self::is_over) can tell.
    pub(super) fn is_visible(&self) -> bool {
        self.namespace == namespace()
    }

    pub(super) fn is_over(&self) -> bool {
        Process::find(self.id).is_none_or(|process| process.birth != self.birth)
    }

    /// Writes a line where the person who started the run sees it, even if the test passes.
    pub(super) fn announce(&self, text: &str) {
        let line = format!("beanbed: {text}\n");
        if self.write_past_nextest(&line).is_none() {
            let _ = io::stderr().write_all(line.as_bytes());
        }
    }

    /// nextest keeps all that a passing test prints to itself.
    fn write_past_nextest(&self, line: &str) -> Option<()> {
        Process::find(self.id).filter(|it| it.name == NEXTEST && it.birth == self.birth)?;
        let stderr = format!("/proc/{}/fd/2", self.id);
        // In a plain file, nextest would write over the line.
        let kind = fs::metadata(&stderr).ok()?.file_type();
        (kind.is_fifo() || kind.is_char_device()).then_some(())?;
        let mut options = OpenOptions::new();
        let options = options
            .write(true)
            .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
        options.open(stderr).ok()?.write_all(line.as_bytes()).ok()
    }
}

fn namespace() -> u64 {
    fs::metadata("/proc/self/ns/pid").map_or(0, |namespace| namespace.ino())
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-{}", self.id, self.birth, self.namespace)
    }
}

impl FromStr for Run {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let [id, birth, namespace] = text.split('-').collect::<Vec<_>>()[..] else {
            return Err(());
        };
        Ok(Self {
            id: id.parse().map_err(drop)?,
            birth: birth.to_owned(),
            namespace: namespace.parse().map_err(drop)?,
        })
    }
}
