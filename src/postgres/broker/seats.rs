//! Lets in only as many tests at a time as the server has connections for.
//!
//! A server refuses logins beyond its `max_connections`, and a test's client then fails for no fault
//! of that test. So each database that is lent takes one *seat*, which stands for a full pool.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use beanbed_core::BoxError;

use super::admin::Admin;
use crate::threads::lock;

/// The default size of sqlx's pool, and of r2d2's.
const CONNECTIONS_OF_A_SEAT: usize = 10;

/// If no test has left for this long, those inside may be waiting for one that is outside, as the
/// threads of one test can. One more then goes in each second, if the server has room at that moment.
const STALL: Duration = Duration::from_secs(10);

/// After this long, a test goes in though the server is full, and its client says so.
const LONGEST_STALL: Duration = Duration::from_secs(30);

const INTERVAL: Duration = Duration::from_secs(1);

const FREE_CONNECTIONS: &str = "
    SELECT greatest(0, least(
        current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int
            - (SELECT count(*) FROM pg_stat_activity WHERE datid IS NOT NULL),
        (SELECT rolconnlimit - (SELECT count(*) FROM pg_stat_activity WHERE usename = rolname)
         FROM pg_roles WHERE rolname = session_user AND rolconnlimit >= 0 AND NOT rolsuper)))";

/// How many more logins the server would take now.
pub(super) fn free_connections(admin: &Admin) -> Result<usize, BoxError> {
    admin.with(|session| Ok(session.value(FREE_CONNECTIONS)?.parse()?))
}

pub(super) struct Seats {
    count: usize,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    /// The thread of each seat that is taken. It is empty for a cached context.
    seated: Vec<String>,
    waiting: Vec<String>,
    last_entry: Instant,
    last_exit: Instant,
}

/// The seats of one context. They are free again when this is dropped.
pub(super) struct Taken<'a> {
    seats: &'a Seats,
    thread: String,
    count: usize,
}

impl Seats {
    /// `connections` is how many the tests may have.
    pub(super) fn new(connections: usize) -> Self {
        Self {
            count: connections / CONNECTIONS_OF_A_SEAT,
            state: Mutex::new(State {
                seated: Vec::new(),
                waiting: Vec::new(),
                last_entry: Instant::now(),
                last_exit: Instant::now(),
            }),
            changed: Condvar::new(),
        }
    }

    /// Waits for `count` seats at once, so that no two contexts each have a part of what they need.
    pub(super) fn take(&self, admin: &Admin, thread: String, count: usize) -> Taken<'_> {
        let arrival = Instant::now();
        let has_room =
            || free_connections(admin).is_ok_and(|it| it >= count * CONNECTIONS_OF_A_SEAT);
        let mut state = lock(&self.state);
        state.waiting.push(thread.clone());
        while state.seated.len() + count > self.count && !state.is_deadlocked() {
            let stall = state.last_exit.max(arrival).elapsed();
            let is_due = stall > STALL && state.last_entry.elapsed() >= INTERVAL;
            if is_due && (stall > LONGEST_STALL || has_room()) {
                break;
            }
            let waited = self.changed.wait_timeout(state, INTERVAL);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        remove(&mut state.waiting, &thread, 1);
        state.seated.extend(vec![thread.clone(); count]);
        state.last_entry = Instant::now();
        Taken {
            seats: self,
            thread,
            count,
        }
    }
}

impl State {
    /// True if no seat can come free: each belongs to a cached context, or to a thread that waits
    /// for one more.
    fn is_deadlocked(&self) -> bool {
        let stays = |thread: &String| thread.is_empty() || self.waiting.contains(thread);
        self.seated.iter().all(stays)
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.seats.state);
        remove(&mut state.seated, &self.thread, self.count);
        state.last_exit = Instant::now();
        self.seats.changed.notify_all();
    }
}

fn remove(threads: &mut Vec<String>, thread: &str, count: usize) {
    let entries = threads.extract_if(.., |other| other == thread);
    entries.take(count).for_each(drop);
}
