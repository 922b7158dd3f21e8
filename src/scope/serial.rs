//! Holds the locks of serial_test on a test's behalf.

use std::cell::Cell;
use std::rc::Rc;

use super::outcome::Outcome;

/// A `#[serial]` or `#[parallel]` on a test.
#[derive(Clone, Copy)]
pub struct Lock {
    /// Its keys, where the default is `""`.
    pub keys: &'static [&'static str],
    /// The path of a file lock.
    pub file: Option<&'static str>,
    /// Whether it is a file lock, whose keys are apart from the others'.
    pub is_file: bool,
    /// Whether it is `#[serial]`.
    pub is_serial: bool,
    /// The function that its macro calls.
    pub as_written: Core,
    /// The function that `#[serial]` would call.
    pub as_serial: Core,
}

impl Lock {
    fn shares_a_key(&self, other: &Self) -> bool {
        let same_place = self.is_file == other.is_file && self.file == other.file;
        same_place && self.keys.iter().any(|key| other.keys.contains(key))
    }
}

type Core = fn(Vec<&str>, Option<&str>, fn());

/// A plain `#[serial]`.
const DEFAULT: Lock = Lock {
    keys: &[""],
    file: None,
    is_file: false,
    is_serial: true,
    as_written: serial_test::local_serial_core,
    as_serial: serial_test::local_serial_core,
};

type Work = Box<dyn FnOnce()>;

thread_local! {
    /// serial_test calls a plain `fn()`, so the closure reaches it through here.
    static NEXT: Cell<Option<Work>> = const { Cell::new(None) };
}

/// Runs `work` under `locks`. If `exclusive`, it also keeps out all tests of the default key.
pub(super) fn holding(
    mut locks: Vec<Lock>,
    exclusive: bool,
    work: impl FnOnce() -> Outcome + 'static,
) -> Outcome {
    if exclusive {
        // Where the user has the default key too, their order stands: their other tests use it.
        // Otherwise it is the last, as it is in a `#[serial]` module, whose tests may add keys.
        let theirs = locks.iter().position(|lock| lock.shares_a_key(&DEFAULT));
        locks.insert(theirs.unwrap_or(locks.len()), DEFAULT);
    }

    let outcome = Rc::new(Cell::new(None));
    let result = Rc::clone(&outcome);
    let mut work: Work = Box::new(move || result.set(Some(Outcome::catching(work))));
    for &lock in locks.iter().rev() {
        // On one key, serial inside parallel hangs, and parallel inside serial lets others in.
        let serial = locks.iter().any(|l| l.is_serial && l.shares_a_key(&lock));
        let core = if serial {
            lock.as_serial
        } else {
            lock.as_written
        };
        work = Box::new(move || {
            NEXT.set(Some(work));
            core(lock.keys.to_vec(), lock.file, run_next);
        });
    }
    work();
    outcome.take().expect("serial_test calls its function")
}

fn run_next() {
    if let Some(work) = NEXT.take() {
        work();
    }
}
