//! The broker's own connections, through which it makes and drops databases.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Condvar, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use beanbed_core::BoxError;
use tokio_postgres::error::SqlState;

use super::lock;
use crate::postgres::address::{Address, NO_TLS};
use crate::postgres::machine::random_text;
use crate::postgres::server::programs::OLDEST_VERSION;
use crate::postgres::session::{Session, SqlError};

/// How many databases are copied, cleaned or dropped at a time.
pub(super) const WORKERS: usize = 6;

/// A database's or a role's own settings must not get in the way of beanbed's statements.
pub(super) const NEUTRAL: &str = "-c search_path=pg_catalog -c statement_timeout=0 \
    -c lock_timeout=0 -c default_transaction_read_only=off -c standard_conforming_strings=on";

const FACTS: &str = "
    SELECT current_setting('server_version_num')::int / 10000, session_user, rolsuper,
           rolsuper OR rolcreatedb, current_setting('fsync')
    FROM pg_roles WHERE rolname = current_user";

/// The databases of runs that no longer have a connection.
const ABANDONED: &str = "
    SELECT oid FROM pg_database
    WHERE datname ~ '^beanbed_[0-9a-f]{16}_[0-9]+$' AND pg_has_role(datdba, 'USAGE')
      AND left(datname, 24) NOT IN
          (SELECT application_name FROM pg_stat_activity WHERE application_name IS NOT NULL)";

pub(super) struct Admin {
    pub(super) address: Address,
    pub(super) user: String,
    pub(super) version: u32,
    pub(super) is_superuser: bool,
    pub(super) has_fsync: bool,
    /// Starts the name of each database, and is the `application_name` of each connection. That is
    /// how other runs know that these databases are in use.
    prefix: String,
    names: AtomicU64,
    /// A slot is `None` until its connection is first needed.
    idle: Mutex<Vec<Option<Session>>>,
    freed: Condvar,
    is_closed: AtomicBool,
}

impl Admin {
    pub(super) fn connect(address: Address) -> Result<Self, BoxError> {
        let prefix = format!("beanbed_{}", random_text());
        let session = connect(&address, &prefix).map_err(|error| refusal(&address, &error))?;
        let facts = session.rows(FACTS)?.pop().unwrap_or_default();
        let [version, user, is_superuser, may_create, fsync] = facts;
        let version = version.parse()?;
        if version < OLDEST_VERSION {
            let needed = format!("beanbed needs {OLDEST_VERSION} or later");
            return Err(format!("the server is PostgreSQL {version}, and {needed}").into());
        }
        if may_create != "t" {
            let hint = format!("hint: have a superuser run `ALTER ROLE {user:?} CREATEDB`");
            return Err(format!("the role {user:?} may not create databases\n{hint}").into());
        }
        let mut idle: Vec<_> = (1..WORKERS).map(|_| None).collect();
        idle.push(Some(session));
        Ok(Self {
            address,
            user,
            version,
            is_superuser: is_superuser == "t",
            has_fsync: fsync == "on",
            prefix,
            names: AtomicU64::new(1),
            idle: Mutex::new(idle),
            freed: Condvar::new(),
            is_closed: AtomicBool::new(false),
        })
    }

    /// A name that no database has had.
    pub(super) fn new_name(&self) -> String {
        let number = self.names.fetch_add(1, Ordering::Relaxed);
        format!("{}_{number}", self.prefix)
    }

    /// Waits for a free connection, and lends it to `work`.
    pub(super) fn with<T>(
        &self,
        work: impl FnOnce(&Session) -> Result<T, BoxError>,
    ) -> Result<T, BoxError> {
        let mut slot = Slot::take(self);
        if self.is_closed.load(Ordering::Relaxed) {
            return Err("the run has ended".into());
        }
        work(slot.session()?)
    }

    /// Another run may be at it too, and a failure is no fault of this run's tests.
    pub(super) fn drop_abandoned(&self) {
        let abandoned = self.with(|session| Ok(session.column(ABANDONED)?));
        for oid in abandoned.unwrap_or_default() {
            let _ = self.with(|session| drop_database(session, &oid));
        }
    }

    /// Lets the work under way end, and refuses any more.
    pub(super) fn close(&self, drops_databases: bool) -> Result<(), BoxError> {
        self.is_closed.store(true, Ordering::Relaxed);
        let mut slots: Vec<_> = (0..WORKERS).map(|_| Slot::take(self)).collect();
        let mut drop_all = || {
            let (session, prefix) = (slots[0].session()?, &self.prefix);
            let ours = format!("SELECT oid FROM pg_database WHERE left(datname, 24) = '{prefix}'");
            let ours = session.column(&ours)?;
            let outcomes = ours.iter().map(|oid| drop_database(session, oid));
            outcomes.fold(Ok(()), Result::and)
        };
        let outcome = if drops_databases { drop_all() } else { Ok(()) };
        // A server that has stopped with the run is no failure. The next run drops what is left.
        let outcome = outcome.or_else(|error| slots[0].session().map_or(Ok(()), |_| Err(error)));
        slots.iter_mut().for_each(|slot| slot.session = None);
        outcome
    }

    /// Ends all connections to a database, and waits until they are gone.
    pub(super) fn disconnect(&self, session: &Session, oid: &str) -> Result<(), BoxError> {
        let is_superuser = self.is_superuser;
        let end = format!(
            "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_get_activity(NULL)
             WHERE datid = {oid} AND ({is_superuser} OR pg_has_role(usesysid, 'USAGE'))"
        );
        let started = Instant::now();
        while session.value(&end)? != "0" {
            if started.elapsed() > Duration::from_secs(10) {
                return Err("the connections to a database do not end".into());
            }
            thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }
}

/// One of the [`WORKERS`] connections, until it is dropped.
struct Slot<'a> {
    admin: &'a Admin,
    session: Option<Session>,
}

impl<'a> Slot<'a> {
    fn take(admin: &'a Admin) -> Self {
        let idle = admin
            .freed
            .wait_while(lock(&admin.idle), |it| it.is_empty());
        let session = idle.unwrap_or_else(|it| it.into_inner()).pop().flatten();
        Self { admin, session }
    }

    /// A test may have ended the connection, to see how its service copes.
    fn session(&mut self) -> Result<&Session, BoxError> {
        let Admin {
            address, prefix, ..
        } = self.admin;
        let session = match self.session.take().filter(|it| it.execute("").is_ok()) {
            Some(session) => session,
            None => connect(address, prefix).map_err(|error| refusal(address, &error))?,
        };
        Ok(self.session.insert(session))
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        lock(&self.admin.idle).push(self.session.take());
        self.admin.freed.notify_one();
    }
}

/// By its number, since a test may have renamed it.
pub(super) fn drop_database(session: &Session, oid: &str) -> Result<(), BoxError> {
    let find =
        format!("SELECT quote_ident(datname), datistemplate FROM pg_database WHERE oid = {oid}");
    for [name, is_template] in session.rows(&find)? {
        if is_template == "t" {
            session.execute(&format!("ALTER DATABASE {name} IS_TEMPLATE false"))?;
        }
        let dropped = session.execute(&format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)"));
        dropped.map_err(|error| format!("cannot drop the database {name}: {error}"))?;
    }
    Ok(())
}

fn connect(address: &Address, prefix: &str) -> Result<Session, BoxError> {
    let session = Session::connect(address.config(NEUTRAL).application_name(prefix))?;
    // Version 13 has no such setting.
    let _ = session.execute("SET idle_session_timeout = 0");
    Ok(session)
}

fn refusal(address: &Address, error: &BoxError) -> String {
    let (cause, reported) = (error.to_string(), error.downcast_ref::<SqlError>());
    let is = |state| reported.is_some_and(|error| error.is(state));
    let hint = if is(&SqlState::INVALID_PASSWORD) || cause.contains("password missing") {
        "\nhint: give the user and the password as in postgres://user:password@host".to_owned()
    } else if ["no encryption", "SSL", "TLS"]
        .iter()
        .any(|it| cause.contains(it))
    {
        format!("\nhint: the server may demand TLS, and {NO_TLS}")
    } else if is(&SqlState::INVALID_CATALOG_NAME) || is(&SqlState::INSUFFICIENT_PRIVILEGE) {
        "\nhint: end the URL with any database that the role may connect to; it is left as it is"
            .to_owned()
    } else {
        String::new()
    };
    let Address { host, port, .. } = address;
    format!("cannot connect to PostgreSQL at {host}, port {port}: {cause}{hint}")
}
