//! The process as its runner started it. A host inherits this, and nothing that a test has changed.

use std::collections::BTreeMap;
use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

use super::run::Run;
use super::system;
use crate::hosting::wire;

/// Tells the process of an `#[own_process]` test how its parent was started.
const VARIABLE: &str = "BEANBED_INVOCATION";

static INVOCATION: OnceLock<Invocation> = OnceLock::new();

pub(super) struct Invocation {
    pub(super) variables: BTreeMap<OsString, OsString>,
    pub(super) directory: PathBuf,
    run: OnceLock<Option<Run>>,
}

impl Invocation {
    /// The first call must come from a constructor.
    pub(super) fn get() -> &'static Self {
        INVOCATION.get_or_init(|| {
            let handed_down = env::var_os(VARIABLE).inspect(|_| system::remove_variable(VARIABLE));
            let mut invocation = Self {
                variables: env::vars_os().collect(),
                directory: env::current_dir().unwrap_or_else(|_| ".".into()),
                run: OnceLock::new(),
            };
            handed_down.and_then(|parent| invocation.restore(parent.as_bytes()));
            invocation
        })
    }

    pub(super) fn run(&self) -> Option<&Run> {
        self.run.get_or_init(Run::find).as_ref()
    }

    pub(super) fn variable(&self, name: &str) -> Option<&OsStr> {
        let value = self.variables.get(OsStr::new(name))?;
        (!value.is_empty()).then_some(value)
    }

    pub(super) fn temp_dir(&self) -> PathBuf {
        let folder = self.variable("TMPDIR").unwrap_or("/tmp".as_ref());
        self.directory.join(folder)
    }

    fn restore(&mut self, parent: &[u8]) -> Option<()> {
        let [run, directory, changes] = wire::fields(parent)?;
        self.run = OnceLock::from(wire::parse(run));
        self.directory = OsStr::from_bytes(directory).into();
        for change in wire::decode(changes)? {
            let change = wire::decode(change)?;
            let mut parts = change.into_iter().map(OsStr::from_bytes);
            match (parts.next()?, parts.next()) {
                (name, Some(value)) => self.variables.insert(name.into(), value.into()),
                (name, None) => self.variables.remove(name),
            };
        }
        Some(())
    }
}

/// Gives this process's invocation to `command`, which starts this program with variables that are
/// all set one by one. A program without hosted beans has none.
pub(crate) fn hand_down(command: &mut Command) {
    let Some(invocation) = INVOCATION.get() else {
        return;
    };
    let given = command.get_envs();
    let given: BTreeMap<_, _> = given.filter_map(|(name, it)| Some((name, it?))).collect();
    let names = invocation.variables.keys().map(OsString::as_os_str);
    let changes = names.chain(given.keys().copied()).filter_map(|name| {
        let original = invocation.variables.get(name).map(OsString::as_os_str);
        let change = std::iter::once(name).chain(original).map(OsStr::as_bytes);
        (given.get(name).copied() != original).then(|| wire::encode(change))
    });
    let run = invocation.run().map(Run::to_string).unwrap_or_default();
    let directory = invocation.directory.as_os_str().as_bytes();
    let parent = wire::encode([run.as_bytes(), directory, &wire::encode(changes)]);
    command.env(VARIABLE, OsStr::from_bytes(&parent));
}
