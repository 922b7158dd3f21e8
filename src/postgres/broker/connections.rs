//! A few connections that the broker's threads take turns on, and what to say when a login fails.

use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use beanbed_core::BoxError;
use tokio_postgres::error::SqlState;

use crate::postgres::address::{Address, NO_TLS};
use crate::postgres::session::{Session, SqlError, outside_runtime};
use crate::threads::lock;

/// A database's or a role's own settings must not get in the way of beanbed's statements.
const NEUTRAL: &str = "-c search_path=pg_catalog -c role=none -c statement_timeout=0 \
    -c lock_timeout=0 -c default_transaction_read_only=off -c standard_conforming_strings=on";

/// How long a server may take to recover after one of its processes has crashed.
const LONGEST_RECOVERY: Duration = Duration::from_secs(30);

/// Where and as whom the broker logs in.
#[derive(Clone)]
pub(super) struct Login {
    pub(super) address: Address,
    /// It starts the name of each database of this run, and is the `application_name` of each of the
    /// broker's connections. That is how other runs know that these databases are in use.
    pub(super) run: String,
    pub(super) is_own_server: bool,
}

impl Login {
    pub(super) fn connect(&self, database: &str) -> Result<Session, BoxError> {
        let mut config = self.address.of_database(database).config(NEUTRAL);
        config.application_name(&self.run);
        let started = Instant::now();
        loop {
            let error = match Session::connect(&config) {
                Ok(session) => return Ok(session),
                Err(error) => error,
            };
            if !is(&error, &SqlState::CANNOT_CONNECT_NOW) || started.elapsed() > LONGEST_RECOVERY {
                let Address { host, port, .. } = &self.address;
                let refusal = format!("cannot connect to PostgreSQL at {host}, port {port}");
                let hint = self.hint(&error).map(|hint| format!("\nhint: {hint}"));
                return Err(format!("{refusal}: {error}{}", hint.unwrap_or_default()).into());
            }
            thread::sleep(Duration::from_millis(20));
        }
    }

    fn hint(&self, error: &BoxError) -> Option<String> {
        let cause = error.to_string();
        let says = |words: &[&str]| words.iter().any(|word| cause.contains(word));
        let hint = if self.is_own_server {
            let has_answered = error.downcast_ref().and_then(SqlError::reported).is_some();
            has_answered.then_some(
                "a test that changes the server or its superuser needs #[dirties_context]",
            )?
        } else if is(error, &SqlState::INVALID_PASSWORD) || says(&["password missing"]) {
            "give the user and the password as in postgres://user:password@host; \
             PGUSER, PGPASSWORD and .pgpass are not read"
        } else if says(&["unsupported startup parameter", "no such database"]) {
            "this looks like PgBouncer; name the server behind it, since each test needs a new database"
        } else if says(&["no encryption", "SSL", "TLS"]) {
            return Some(format!("the server may demand TLS, and {NO_TLS}"));
        } else if is(error, &SqlState::INVALID_CATALOG_NAME)
            || is(error, &SqlState::INSUFFICIENT_PRIVILEGE)
        {
            "end the URL with any database that the role may connect to; it is left as it is"
        } else if self.address.user.is_none() && says(&["role \"", "Missing record"]) {
            // The second is what tokio-postgres says of a user who is not in /etc/passwd.
            "the URL names no user, so the system's was tried; write postgres://user@host"
        } else {
            return None;
        };
        Some(hint.to_owned())
    }
}

fn is(error: &BoxError, state: &SqlState) -> bool {
    (error.downcast_ref::<SqlError>()).is_some_and(|error| error.is(state))
}

pub(super) struct Connections {
    login: Login,
    /// A slot is `None` until its connection is first needed. The one that was used last is on top.
    idle: Mutex<Vec<Option<Session>>>,
    freed: Condvar,
}

impl Connections {
    pub(super) fn new(login: Login, count: usize) -> Self {
        Self {
            login,
            idle: Mutex::new((0..count).map(|_| None).collect()),
            freed: Condvar::new(),
        }
    }

    /// Waits for a free connection, and lends it to `work`. A test may end any connection to see how
    /// its service copes, so `work` runs once more if it has failed for that reason.
    pub(super) fn with<T>(
        &self,
        work: impl Fn(&Session) -> Result<T, BoxError>,
    ) -> Result<T, BoxError> {
        let mut slot = Slot::take(self);
        if let Some(session) = &slot.session {
            let outcome = work(session);
            if outcome.is_ok() || session.execute("").is_ok() {
                return outcome;
            }
            slot.session = None;
        }
        let session = self.login.connect(&self.login.address.database)?;
        // Version 13 has no such setting.
        let _ = session.execute("SET idle_session_timeout = 0");
        work(slot.session.insert(session))
    }
}

impl Drop for Connections {
    /// A session's runtime must not be dropped inside another, where a context may be closing.
    fn drop(&mut self) {
        outside_runtime(|| lock(&self.idle).clear());
    }
}

/// One of the connections, until it is dropped.
struct Slot<'a> {
    connections: &'a Connections,
    session: Option<Session>,
}

impl<'a> Slot<'a> {
    fn take(connections: &'a Connections) -> Self {
        let idle = (connections.freed).wait_while(lock(&connections.idle), |idle| idle.is_empty());
        let session = idle.unwrap_or_else(PoisonError::into_inner).pop().flatten();
        Self {
            connections,
            session,
        }
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        let mut idle = lock(&self.connections.idle);
        // A login can fail where an open connection still works, so the open ones go first.
        match self.session.take() {
            Some(session) => idle.push(Some(session)),
            None => idle.insert(0, None),
        }
        self.connections.freed.notify_one();
    }
}
