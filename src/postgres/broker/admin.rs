//! The broker's side of one server: what it knows about it, and its connections for quick work.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};

use beanbed_core::BoxError;

use super::connections::{Connections, Login};
use crate::postgres::address::Address;
use crate::postgres::machine::random_text;
use crate::postgres::server::programs::OLDEST_VERSION;
use crate::postgres::session::{Session, literal};

/// How many databases are made at a time.
pub(super) const WORKERS: usize = 4;

const FACTS: &str = "
    SELECT current_setting('server_version_num')::int / 10000, session_user, rolsuper,
           rolsuper OR rolcreatedb, current_setting('fsync')
    FROM pg_roles WHERE rolname = current_user";

const PASSWORD_IF_USABLE: &str = "
    SELECT rolpassword FROM pg_authid
    WHERE rolname = session_user AND rolcanlogin AND coalesce(rolvaliduntil > now(), true)";

pub(super) struct Admin {
    pub(super) login: Login,
    pub(super) user: String,
    pub(super) version: u32,
    pub(super) is_superuser: bool,
    pub(super) has_fsync: bool,
    /// As the server stores it. It is known only on beanbed's own server.
    password_hash: Option<String>,
    names: AtomicU64,
    /// They never drop a database, since that can wait for any client of the server.
    workers: Connections,
    /// Work that makes a database or a file holds this for reading.
    is_open: RwLock<bool>,
}

impl Admin {
    pub(super) fn connect(address: Address, is_own_server: bool) -> Result<Self, BoxError> {
        let login = Login {
            address,
            run: format!("beanbed_{}", random_text()),
            is_own_server,
        };
        let workers = Connections::new(login.clone(), WORKERS);
        let facts = workers.with(|session| Ok(session.rows(FACTS)?.pop()))?;
        let [version, user, is_superuser, may_create, fsync] = facts.unwrap_or_default();
        let version = version.parse()?;
        if version < OLDEST_VERSION {
            let needed = format!("beanbed needs {OLDEST_VERSION} or later");
            return Err(format!("the server is PostgreSQL {version}, and {needed}").into());
        }
        if may_create != "t" {
            let hint = format!("hint: have a superuser run `ALTER ROLE {user:?} CREATEDB`");
            return Err(format!("the role {user:?} may not create databases\n{hint}").into());
        }
        let read_hash = || workers.with(|session| Ok(session.value(PASSWORD_IF_USABLE)?));
        Ok(Self {
            password_hash: is_own_server.then(read_hash).transpose()?,
            login,
            user,
            version,
            is_superuser: is_superuser == "t",
            has_fsync: fsync == "on",
            names: AtomicU64::new(1),
            workers,
            is_open: RwLock::new(true),
        })
    }

    /// A name that no database has had.
    pub(super) fn new_name(&self) -> String {
        let number = self.names.fetch_add(1, Ordering::Relaxed);
        format!("{}_{number}", self.login.run)
    }

    /// Lends a connection to `work`, which may run twice. It must not call the admin in this way again.
    pub(super) fn with<T>(
        &self,
        work: impl Fn(&Session) -> Result<T, BoxError>,
    ) -> Result<T, BoxError> {
        self.unless_closed(|| self.workers.with(work))
    }

    /// Runs `work`, and makes [`close`](Self::close) wait for it.
    pub(super) fn unless_closed<T>(
        &self,
        work: impl FnOnce() -> Result<T, BoxError>,
    ) -> Result<T, BoxError> {
        let is_open = self.is_open.read().unwrap_or_else(PoisonError::into_inner);
        if !*is_open {
            return Err("the run has ended".into());
        }
        work()
    }

    /// Undoes what a test has done to the login that all tests share.
    pub(super) fn restore_login(&self, session: &Session) -> Result<(), BoxError> {
        if let Some(hash) = &self.password_hash
            && session.value(PASSWORD_IF_USABLE)? != *hash
        {
            let login = format!("LOGIN PASSWORD {} VALID UNTIL 'infinity'", literal(hash));
            session.execute(&format!("ALTER ROLE SESSION_USER {login}"))?;
        }
        Ok(())
    }

    /// Lets the work under way end, and refuses any more.
    pub(super) fn close(&self) {
        *self.is_open.write().unwrap_or_else(PoisonError::into_inner) = false;
    }
}
