//! The process environment: how a context reads it, and how `#[test_env]` changes it.

use std::ffi::OsString;
use std::sync::Mutex;
use std::thread::{self, Thread};

use crate::runtime::watch;
use crate::threads::lock;

/// Sets a variable, or with `None` removes it.
pub(crate) type VariableChange = (OsString, Option<OsString>);

type Snapshot = Vec<(OsString, OsString)>;

/// The `#[test_env]` that is in force. It is only set while its thread holds temp-env's lock.
static IN_FORCE: Mutex<Option<Change>> = Mutex::new(None);

struct Change {
    thread: Thread,
    before: Snapshot,
}

impl Change {
    /// A thread that runs part of a test, for rstest's timeouts or for us, has that test's name.
    fn is_by_this_test(&self) -> bool {
        let current = thread::current();
        current.id() == self.thread.id()
            || current.name().is_some() && current.name() == self.thread.name()
    }
}

/// The variables as this thread should see them, without any that another has set for a while.
pub(crate) fn variables() -> Snapshot {
    // The test that holds temp-env's lock may be waiting for this thread.
    match &*lock(&IN_FORCE) {
        Some(change) if change.is_by_this_test() => return live(),
        Some(change) => return change.before.clone(),
        None => {}
    }
    under_lock("to read the process's variables", live)
}

/// The names of the process's own variables, without any `#[test_env]`. It waits for no lock.
pub(crate) fn inherited_names() -> Vec<OsString> {
    let in_force = lock(&IN_FORCE);
    let variables = in_force.as_ref().map_or_else(live, |it| it.before.clone());
    variables.into_iter().map(|(name, _)| name).collect()
}

/// Runs `work` with variables changed, which must have been checked.
pub(crate) fn with_changes<T>(changes: &[VariableChange], work: impl FnOnce() -> T) -> T {
    struct Withdraw;

    impl Drop for Withdraw {
        fn drop(&mut self) {
            *lock(&IN_FORCE) = None;
        }
    }

    under_lock("to set the variables of #[test_env]", || {
        let mut in_force = lock(&IN_FORCE);
        // If one is in force, it is this thread's own, further out.
        let _withdraw = in_force.is_none().then(|| {
            *in_force = Some(Change {
                thread: thread::current(),
                before: live(),
            });
            Withdraw
        });
        drop(in_force);
        temp_env::with_vars(changes, work)
    })
}

fn under_lock<T>(step: &'static str, work: impl FnOnce() -> T) -> T {
    let watchdog = watch(move || {
        format!(
            "temp-env's lock, {step}\n  \
             it will wait for ever if the closure of a `temp_env` call is waiting for this thread"
        )
    });
    temp_env::with_vars_unset::<&str, _, _>([], || {
        drop(watchdog);
        work()
    })
}

fn live() -> Snapshot {
    std::env::vars_os().collect()
}
