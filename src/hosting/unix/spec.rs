//! What a test tells a keeper, and the keeper its host.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use super::folder::HostFolder;
use super::root::HostsRoot;
use super::run::Run;
use crate::hosting::wire;

pub(super) const TIMEOUT_VARIABLE: &str = "BEANBED_HOST_TIMEOUT";

/// It goes through a pipe, since its inputs may be secret.
pub(super) struct HostSpec {
    pub(super) root: HostsRoot,
    pub(super) run: Run,
    /// What messages call the bean.
    pub(super) label: String,
    /// The position of the bean among this program's hosted ones.
    pub(super) position: usize,
    /// Stands for the bean and its inputs, in every program of the run.
    pub(super) key: String,
    /// The keys of the beans that must outlive it.
    pub(super) needs: Vec<String>,
    /// A transcript for each parameter.
    pub(super) inputs: Vec<Vec<u8>>,
    /// How long the factory may take.
    pub(super) timeout: Duration,
}

impl HostSpec {
    pub(super) fn folder(&self) -> HostFolder {
        self.root.folder(&self.run, &self.key)
    }

    pub(super) fn about_host(&self, predicate: &str) -> String {
        format!("the host of {} {predicate}", self.label)
    }

    pub(super) fn send(&self, pipe: &mut dyn Write) -> io::Result<()> {
        let fields = wire::encode([
            self.root.0.as_os_str().as_bytes(),
            self.run.to_string().as_bytes(),
            self.label.as_bytes(),
            self.position.to_string().as_bytes(),
            self.key.as_bytes(),
            &wire::encode(&self.needs),
            &wire::encode(&self.inputs),
            self.timeout.as_secs().to_string().as_bytes(),
        ]);
        // The pipe stays open, so its end cannot say where the message's is.
        pipe.write_all(&fields.len().to_le_bytes())?;
        pipe.write_all(&fields)
    }

    /// `None` if the sender ended half way.
    pub(super) fn receive(pipe: &mut dyn Read) -> Option<Self> {
        let mut length = [0; size_of::<usize>()];
        pipe.read_exact(&mut length).ok()?;
        let mut message = vec![0; usize::from_le_bytes(length)];
        pipe.read_exact(&mut message).ok()?;
        let [root, run, label, position, key, needs, inputs, timeout] = wire::fields(&message)?;
        let (needs, inputs) = (wire::decode(needs)?, wire::decode(inputs)?);
        Some(Self {
            root: HostsRoot(OsStr::from_bytes(root).into()),
            run: wire::parse(run)?,
            label: wire::parse(label)?,
            position: wire::parse(position)?,
            key: wire::parse(key)?,
            needs: needs.into_iter().map(wire::parse).collect::<Option<_>>()?,
            inputs: inputs.into_iter().map(<[u8]>::to_vec).collect(),
            timeout: Duration::from_secs(wire::parse(timeout)?),
        })
    }
}
