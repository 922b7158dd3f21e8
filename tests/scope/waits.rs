//! No wait for a lock is silent.

use beanbed::prelude::*;
use serial_test::serial;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::OnceLock;
use std::sync::mpsc::{Sender, channel};
use std::thread;
use std::time::Duration;

use crate::specimen;

/// Holds up a thread for ever, once it has said so.
fn stay() {
    HAS_ARRIVED.get().unwrap().send(()).unwrap();
    // The process ends even if nobody kills it.
    thread::sleep(Duration::from_secs(60));
    std::process::exit(1);
}

static HAS_ARRIVED: OnceLock<Sender<()>> = OnceLock::new();

/// Calls `waiter` once `holder` stays.
fn contend(holder: fn(), waiter: fn()) {
    let (sender, arrived) = channel();
    HAS_ARRIVED.set(sender).unwrap();
    thread::spawn(holder);
    arrived.recv().unwrap();
    waiter();
}

#[test_env("WAITS" = 1)]
#[serial(db)]
fn writer() {}

#[test]
#[ignore = "a specimen that hangs on purpose"]
fn for_the_gate() {
    #[context_configuration]
    fn reader() {
        stay();
    }

    contend(reader, writer);
}

#[test]
#[ignore = "a specimen that hangs on purpose"]
fn for_a_key() {
    /// A plain `#[serial]` test in a `#[serial(db)]` module, between its two locks.
    #[serial]
    fn plain() {
        stay();
    }

    contend(plain, writer);
}

#[test]
#[ignore = "a specimen that hangs on purpose"]
fn for_temp_env() {
    contend(|| temp_env::with_var("WAITS", Some("2"), stay), writer);
}

/// The three run side by side, since each takes five seconds.
#[test]
fn a_notice_names_the_lock_and_the_step() {
    let notices = [
        (
            "for_the_gate",
            "the lock on the process's variables, before its start",
            "#[test_env]",
        ),
        (
            "for_a_key",
            "serial_test's lock on the default key, before its start",
            "it holds the key `db`",
        ),
        (
            "for_temp_env",
            "temp-env's lock, to set the variables of #[test_env]",
            "for ever",
        ),
    ];
    let children = notices.map(|(test, ..)| {
        let mut command = specimen::command(&["--exact", &format!("waits::{test}"), "--ignored"]);
        let command = command.stdout(Stdio::null()).stderr(Stdio::piped());
        command.spawn().unwrap()
    });
    let heard = children.map(|mut child| {
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let lines: Vec<_> = lines.map(Result::unwrap).take(2).collect();
        child.kill().unwrap();
        child.wait().unwrap();
        lines
    });
    for ((test, lock, detail), lines) in notices.into_iter().zip(heard) {
        assert_eq!(
            lines[0],
            format!("beanbed: waits::{test} has waited 5s for {lock}")
        );
        assert!(lines[1].contains(detail), "{lines:?}");
    }
}
