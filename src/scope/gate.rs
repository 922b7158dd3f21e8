//! Keeps every other beanbed test out while one has changed the process environment.
//!
//! A waiting `#[test_env]` test holds nobody back, unlike a writer at an `RwLock`: a test that is
//! inside may be waiting for one that has yet to enter.

use std::cell::Cell;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::runtime::watch;
use crate::threads::lock;

static INSIDE: Mutex<Inside> = Mutex::new(Inside {
    tests: 0,
    exclusive: false,
});
static EMPTIED: Condvar = Condvar::new();

struct Inside {
    tests: usize,
    exclusive: bool,
}

thread_local! {
    /// Whether this thread's pass is exclusive, if it has one.
    static HELD: Cell<Option<bool>> = const { Cell::new(None) };
}

pub(super) struct Pass(());

/// Waits for a pass. A test that another calls on its own thread goes in on the caller's.
pub(super) fn pass(exclusive: bool) -> Result<Option<Pass>, String> {
    match HELD.get() {
        Some(false) if exclusive => {
            let message = "a function with #[test_env] was called from a test without it, which \
                           runs beside other tests; move #[test_env] to the calling test";
            return Err(message.to_owned());
        }
        Some(_) => return Ok(None),
        None => {}
    }
    let barred = |inside: &mut Inside| inside.tests > 0 && (exclusive || inside.exclusive);
    let mut inside = lock(&INSIDE);
    let _watchdog = barred(&mut inside).then(|| watch(move || what_is_awaited(exclusive)));
    let inside = EMPTIED.wait_while(inside, barred);
    let mut inside = inside.unwrap_or_else(PoisonError::into_inner);
    inside.tests += 1;
    inside.exclusive = exclusive;
    HELD.set(Some(exclusive));
    Ok(Some(Pass(())))
}

fn what_is_awaited(exclusive: bool) -> String {
    let whom = match exclusive {
        true => "every other beanbed test to end, as it has #[test_env]",
        false => "a #[test_env] test to end",
    };
    format!(
        "the lock on the process's variables, before its start\n  \
         it waits for {whom}\n  \
         hint: with #[own_process], a #[test_env] test neither waits nor holds others up"
    )
}

impl Drop for Pass {
    fn drop(&mut self) {
        HELD.set(None);
        let mut inside = lock(&INSIDE);
        inside.tests -= 1;
        if inside.tests == 0 {
            EMPTIED.notify_all();
        }
    }
}
