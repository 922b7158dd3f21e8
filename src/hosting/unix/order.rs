//! What a test tells a keeper, and the keeper its host, and how each is started.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::folder::{Folder, Root};
use super::run::Run;
use crate::hosting::{this_program, wire};

/// Tells this program, before `main`, that it is not to run tests.
pub(super) const ROLE_VARIABLE: &str = "BEANBED_ROLE";
pub(super) const KEEPER: &str = "keeper";

pub(super) const TIMEOUT_VARIABLE: &str = "BEANBED_HOST_TIMEOUT";

/// Comes before a keeper's answer, as other constructors may have printed something.
const ANSWER: &str = "[beanbed: the answer]";

/// It goes through a pipe, since its inputs may be secret.
pub(super) struct Order {
    pub(super) root: Root,
    pub(super) run: Run,
    /// What messages call the bean.
    pub(super) label: String,
    /// The position of the bean among this program's hosted ones.
    pub(super) site: usize,
    /// Stands for the bean and its inputs, in every program of the run.
    pub(super) key: String,
    /// The keys of the beans that must outlive it.
    pub(super) needs: Vec<String>,
    /// A transcript for each parameter.
    pub(super) inputs: Vec<Vec<u8>>,
    /// How long the factory may take.
    pub(super) timeout: Duration,
}

impl Order {
    pub(super) fn folder(&self) -> Folder {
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
            self.site.to_string().as_bytes(),
            self.key.as_bytes(),
            &wire::encode(&self.needs),
            &wire::encode(&self.inputs),
            self.timeout.as_secs().to_string().as_bytes(),
        ]);
        // The pipe stays open, so its end cannot say where the order's is.
        pipe.write_all(&fields.len().to_le_bytes())?;
        pipe.write_all(&fields)
    }

    /// `None` if the sender ended half way.
    pub(super) fn receive(pipe: &mut dyn Read) -> Option<Self> {
        let mut length = [0; size_of::<usize>()];
        pipe.read_exact(&mut length).ok()?;
        let mut message = vec![0; usize::from_le_bytes(length)];
        pipe.read_exact(&mut message).ok()?;
        let [root, run, label, site, key, needs, inputs, timeout] = wire::fields(&message)?;
        let (needs, inputs) = (wire::decode(needs)?, wire::decode(inputs)?);
        Some(Self {
            root: Root(OsStr::from_bytes(root).into()),
            run: wire::parse(run)?,
            label: wire::parse(label)?,
            site: wire::parse(site)?,
            key: wire::parse(key)?,
            needs: needs.into_iter().map(wire::parse).collect::<Option<_>>()?,
            inputs: inputs.into_iter().map(<[u8]>::to_vec).collect(),
            timeout: Duration::from_secs(wire::parse(timeout)?),
        })
    }
}

/// A keeper's answer: whether it is the first for its bean, or why there can be none.
pub(super) fn write_answer(answer: Result<bool, String>) {
    let answer = answer.map_or_else(|refusal| refusal, |is_first| is_first.to_string());
    // The test may be gone, and the others still want the bean.
    let _ = writeln!(io::stdout(), "{ANSWER}{answer}\0");
}

pub(super) fn read_answer(pipe: impl Read) -> Option<Result<bool, String>> {
    let output = BufReader::new(pipe).split(0).next()?.ok()?;
    let output = String::from_utf8_lossy(&output);
    let (_, answer) = output.split_once(ANSWER)?;
    Some(answer.parse().map_err(|_| answer.to_owned()))
}

/// Starts this program again. `purpose` is for whoever reads a list of processes.
pub(super) fn helper_process(purpose: &str) -> io::Result<Command> {
    let mut command = this_program()?;
    command.arg(format!("--beanbed-{purpose}"));
    command.stdin(Stdio::piped());
    Ok(command)
}
