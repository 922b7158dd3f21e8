//! The statements that make a database, take it from its users, and drop it.

use std::thread;
use std::time::{Duration, Instant};

use beanbed_core::BoxError;

use super::admin::Admin;
use crate::postgres::session::{Session, literal};

const LONGEST_DISCONNECT: Duration = Duration::from_secs(10);

/// Statements that free the whole server of what the current database holds. Each of these would
/// keep its name from the next test, and the first two would keep the database from being dropped.
const RELEASES: &str = "
    SELECT format('ROLLBACK PREPARED %L', gid) FROM pg_prepared_xacts
    WHERE database = current_database();

    SELECT format(statement, subname) FROM pg_subscription JOIN pg_database d ON d.oid = subdbid,
        unnest(ARRAY['ALTER SUBSCRIPTION %I DISABLE', 'ALTER SUBSCRIPTION %I SET (slot_name = NONE)',
                     'DROP SUBSCRIPTION %I']) WITH ORDINALITY AS step (statement, position)
    WHERE datname = current_database() ORDER BY position;

    SELECT format('SELECT pg_drop_replication_slot(%L)', slot_name) FROM pg_replication_slots
    WHERE database = current_database()";

/// A database that the broker has made.
pub(super) struct Database {
    pub(super) oid: u32,
    pub(super) name: String,
}

impl Database {
    /// `options` are those of `CREATE DATABASE`.
    pub(super) fn create(
        admin: &Admin,
        session: &Session,
        template: &str,
        options: &str,
    ) -> Result<Self, BoxError> {
        // Copying files is the quicker way, unless its checkpoints have to reach the disk. Before
        // version 15 it is the only way.
        let is_by_files = admin.version >= 15 && !admin.has_fsync;
        let strategy = if is_by_files {
            "STRATEGY FILE_COPY"
        } else {
            ""
        };
        let name = admin.new_name();
        session.execute(&format!(
            "CREATE DATABASE {name} TEMPLATE {template} {strategy} {options}"
        ))?;
        let find = format!("SELECT oid FROM pg_database WHERE datname = '{name}'");
        let oid = session.value(&find)?.parse()?;
        Ok(Self { oid, name })
    }

    /// Ends all connections to it, and lets no new one in.
    pub(super) fn close_to_all(&self, admin: &Admin, session: &Session) -> Result<(), BoxError> {
        let Self { oid, name } = self;
        // An open transaction may hold the lock that `ALTER DATABASE` needs.
        self.disconnect(admin, session)?;
        session.execute(&format!("ALTER DATABASE {name} ALLOW_CONNECTIONS false"))?;
        // A client that is just logging in may have been let through. It is not listed as active
        // yet, but holds a lock on the database until it is.
        let logging_in = format!(
            "SELECT count(*) FROM pg_locks WHERE locktype = 'object' AND objid = {oid}
             AND classid = 'pg_database'::regclass AND mode = 'RowExclusiveLock'"
        );
        await_zero(session, &logging_in)?;
        self.disconnect(admin, session)
    }

    /// Ends all connections to it, and waits until they are gone.
    pub(super) fn disconnect(&self, admin: &Admin, session: &Session) -> Result<(), BoxError> {
        let (ours, is_superuser) = (self.filter(), admin.is_superuser);
        let end = format!(
            "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_get_activity(NULL)
             WHERE datid = ANY (ARRAY(SELECT oid FROM pg_database WHERE {ours}))
               AND ({is_superuser} OR pg_has_role(usesysid, 'USAGE'))"
        );
        await_zero(session, &end)
    }

    /// Ends all that its test has left running or waiting, which could get in another test's way.
    pub(super) fn cut_off(&self, admin: &Admin, session: &Session) -> Result<(), BoxError> {
        self.disconnect(admin, session)?;
        admin.restore_login(session)?;
        let holders = session.rows(&format!(
            "SELECT datname, quote_ident(datname) FROM pg_database WHERE {} AND oid = ANY (ARRAY(
                SELECT dbid FROM pg_prepared_xact()
                UNION ALL SELECT subdbid FROM pg_subscription
                UNION ALL SELECT datoid FROM pg_get_replication_slots()))",
            self.filter()
        ))?;
        for [name, quoted] in holders {
            session.execute(&format!("ALTER DATABASE {quoted} ALLOW_CONNECTIONS true"))?;
            let inside = admin.login.connect(&name)?;
            for statement in inside.column(RELEASES)? {
                inside.execute(&statement)?;
            }
        }
        Ok(())
    }

    /// Returns `Ok` only once the server has said that it is gone.
    pub(super) fn drop_on(&self, session: &Session) -> Result<(), BoxError> {
        let find = format!(
            "SELECT quote_ident(datname), datistemplate FROM pg_database WHERE {}",
            self.filter()
        );
        while let Some([name, is_template]) = session.rows(&find)?.pop() {
            if is_template == "t" {
                session.execute(&format!("ALTER DATABASE {name} IS_TEMPLATE false"))?;
            }
            let dropped = session.execute(&format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)"));
            dropped.map_err(|error| format!("cannot drop the database {name}: {error}"))?;
        }
        Ok(())
    }

    /// Finds it in `pg_database`. A test may have renamed it, or made another under its name.
    fn filter(&self) -> String {
        format!("(oid = {} OR datname = {})", self.oid, literal(&self.name))
    }

    /// Those of `pg_database` for which `condition` holds.
    pub(super) fn all_where(session: &Session, condition: &str) -> Result<Vec<Self>, BoxError> {
        let rows = session.rows(&format!(
            "SELECT oid, datname FROM pg_database WHERE {condition}"
        ))?;
        let database = |[oid, name]: [String; 2]| {
            Ok(Self {
                oid: oid.parse()?,
                name,
            })
        };
        rows.into_iter().map(database).collect()
    }
}

/// Repeats a query that counts connections, until it finds none.
fn await_zero(session: &Session, count: &str) -> Result<(), BoxError> {
    let started = Instant::now();
    while session.value(count)? != "0" {
        if started.elapsed() > LONGEST_DISCONNECT {
            return Err("the connections to a database do not end".into());
        }
        thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}
