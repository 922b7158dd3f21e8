//! Runs ignored tests of this binary in another process, to see what they print and how they end.

use std::env;
use std::process::Command;

/// Whether the process succeeded, and all that it printed.
pub(crate) fn run(filter: &str, variables: &[(&str, &str)]) -> (bool, String) {
    let output = Command::new(env::current_exe().unwrap())
        .args([filter, "--ignored", "--test-threads=8"])
        .env_remove("BEANBED_WARNINGS")
        .env("RUST_BACKTRACE", "0")
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.success(), text)
}

#[track_caller]
pub(crate) fn assert_has(message: impl ToString, part: &str) {
    let message = message.to_string();
    assert!(message.contains(part), "no {part:?} in:\n{message}");
}
