//! `#[test_env]` takes the default key where a `#[serial]` module does: after the test's own.

use beanbed::prelude::*;
use serial_test::serial;
use std::sync::Barrier;
use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;

use crate::apart::alone;

static HAS_THE_KEY: Barrier = Barrier::new(2);

/// What `#[serial(db)]` in a `#[serial]` module comes to, with a pause between the two locks.
#[serial(db)]
fn plain() {
    #[serial]
    fn inner() {}

    HAS_THE_KEY.wait();
    thread::sleep(Duration::from_millis(100));
    inner();
}

#[test_env("LOCKS" = 1)]
#[serial(db)]
fn writer() {}

#[test]
fn a_test_with_a_key_does_not_deadlock_with_a_serial_module() {
    if alone() {
        let (sender, ended) = channel();
        thread::spawn(plain);
        HAS_THE_KEY.wait();
        thread::spawn(move || {
            writer();
            sender.send(())
        });
        ended.recv_timeout(Duration::from_secs(30)).unwrap();
    }
}
