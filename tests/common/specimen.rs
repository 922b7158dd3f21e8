//! Runs tests of this binary in another process, to see how they fail and what they print.

#![allow(dead_code, reason = "each test program uses a part")]

use std::env;
use std::process::Command;

pub(crate) struct Run {
    pub(crate) passed: bool,
    pub(crate) output: String,
}

impl Run {
    /// Runs one test, even an ignored one.
    pub(crate) fn of(test: &str) -> Self {
        Self::with(&["--exact", test, "--include-ignored"])
    }

    pub(crate) fn with(arguments: &[&str]) -> Self {
        Self::from(&mut command(arguments))
    }

    /// Runs the ignored tests whose names contain `filter`, side by side.
    pub(crate) fn ignored(filter: &str, variables: &[(&str, &str)]) -> Self {
        let mut command = command(&[filter, "--ignored", "--test-threads=8"]);
        Self::from(command.envs(variables.iter().copied()))
    }

    pub(crate) fn from(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            passed: output.status.success(),
            output: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        }
    }

    #[track_caller]
    pub(crate) fn failed_with(&self, text: &str) {
        let Self { passed, output } = self;
        assert!(!passed && output.contains("1 failed"), "{output}");
        assert!(output.contains(text), "{text:?} is not in:\n{output}");
    }
}

/// This binary, with only the variables that no other test changes.
pub(crate) fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.env_clear().args(arguments);
    for name in ["LD_LIBRARY_PATH", "SYSTEMROOT", "TMP", "TMPDIR"] {
        command.envs(env::var_os(name).map(|value| (name, value)));
    }
    command
}

/// The tests whose names contain `filter`.
pub(crate) fn listed(filter: &str) -> Vec<String> {
    let list = Run::with(&["--list", filter]).output;
    let names = list.lines().filter_map(|line| line.strip_suffix(": test"));
    names.map(str::to_owned).collect()
}
