//! Lets in only as many tests at a time as the server has connections for.

use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

use beanbed_core::BoxError;

use super::admin::{Admin, WORKERS};
use super::lock;

/// The default size of sqlx's pool, and of r2d2's.
const CONNECTIONS_OF_A_TEST: usize = 10;

/// When no test has left for this long, those inside may be waiting for a second seat, or be cached.
const STALL: Duration = Duration::from_secs(1);

/// After this long, a test goes in though the server is full, and its client says so.
const LONGEST_STALL: Duration = Duration::from_secs(30);

const FREE_CONNECTIONS: &str = "
    SELECT greatest(0, least(
        current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int
            - (SELECT count(*) FROM pg_stat_activity WHERE datid IS NOT NULL),
        (SELECT rolconnlimit - (SELECT count(*) FROM pg_stat_activity WHERE usename = rolname)
         FROM pg_roles WHERE rolname = session_user AND rolconnlimit >= 0 AND NOT rolsuper)))";

pub(super) struct Seats {
    state: Mutex<State>,
    freed: Condvar,
}

struct State {
    free: usize,
    /// When a seat was last taken.
    moved: Instant,
}

/// It is free again when this is dropped.
pub(super) struct Seat<'a>(&'a Seats);

impl Seats {
    pub(super) fn count(admin: &Admin) -> Result<Self, BoxError> {
        let (free, moved) = (room(admin)?.max(1), Instant::now());
        Ok(Self {
            state: Mutex::new(State { free, moved }),
            freed: Condvar::new(),
        })
    }

    pub(super) fn take(&self, admin: &Admin) -> Seat<'_> {
        let mut state = lock(&self.state);
        while state.free == 0 {
            let stall = state.moved.elapsed();
            if stall > LONGEST_STALL || stall >= STALL && !matches!(room(admin), Ok(0)) {
                state.free += 1;
            } else {
                let waited = self.freed.wait_timeout(state, STALL);
                state = waited.unwrap_or_else(|it| it.into_inner()).0;
            }
        }
        state.free -= 1;
        state.moved = Instant::now();
        Seat(self)
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).free += 1;
        self.0.freed.notify_one();
    }
}

/// For how many more tests the server has connections. Each of the broker's workers may need two.
fn room(admin: &Admin) -> Result<usize, BoxError> {
    let free: usize = admin.with(|session| Ok(session.value(FREE_CONNECTIONS)?.parse()?))?;
    Ok(free.saturating_sub(2 * WORKERS) / CONNECTIONS_OF_A_TEST)
}
