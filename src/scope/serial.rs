//! Holds the locks of serial_test on a test's behalf.

use std::cell::Cell;
use std::rc::Rc;

use super::outcome::Outcome;
use crate::runtime::watch;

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
    /// Calls a function while it holds the keys.
    pub hold: fn(fn()),
    /// The same, as `#[serial]` would hold them.
    pub hold_serially: fn(fn()),
}

impl Lock {
    fn shares_a_key(&self, other: &Self) -> bool {
        let same_place = self.is_file == other.is_file && self.file == other.file;
        same_place && self.keys.iter().any(|key| other.keys.contains(key))
    }

    fn named(&self) -> String {
        let named = |key: &&str| match *key {
            "" => "the default key".to_owned(),
            key => format!("the key `{key}`"),
        };
        self.keys
            .iter()
            .map(named)
            .collect::<Vec<_>>()
            .join(" and ")
    }
}

/// A plain `#[serial]`.
const DEFAULT: Lock = Lock {
    keys: &[""],
    file: None,
    is_file: false,
    is_serial: true,
    hold: |_| run_next_serially(),
    hold_serially: |_| run_next_serially(),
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
    for (position, &lock) in locks.iter().enumerate().rev() {
        // On one key, serial inside parallel hangs, and parallel inside serial lets others in.
        let is_serial = locks
            .iter()
            .any(|it| it.is_serial && it.shares_a_key(&lock));
        let hold = if is_serial {
            lock.hold_serially
        } else {
            lock.hold
        };
        let held = locks[..position].to_vec();
        work = Box::new(move || {
            let watchdog = watch(move || what_is_awaited(lock, &held));
            NEXT.set(Some(Box::new(move || {
                drop(watchdog);
                work();
            })));
            hold(run_next);
        });
    }
    work();
    outcome.take().expect("serial_test calls its function")
}

fn what_is_awaited(lock: Lock, held: &[Lock]) -> String {
    let what = format!("serial_test's lock on {}, before its start", lock.named());
    let others = held.iter().filter(|it| !it.shares_a_key(&lock));
    let others: Vec<_> = others.map(Lock::named).collect();
    if others.is_empty() {
        return what;
    }
    format!(
        "{what}\n  \
         it holds {}, so it will wait for ever if another test takes the two in the other order\n  \
         hint: #[test_env] takes the default key last, and a module's #[serial] comes after a test's; \
         name the same keys in the same order on both tests, or add #[own_process] to #[test_env]",
        others.join(" and ")
    )
}

fn run_next() {
    if let Some(work) = NEXT.take() {
        work();
    }
}

#[serial_test::serial]
fn run_next_serially() {
    run_next();
}
