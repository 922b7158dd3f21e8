//! A migrated database, and the two ways in which a test gets a copy of it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use beanbed_core::BoxError;

use super::admin::Admin;
use super::database::Database;
use super::restored::{Files, KeptFolder};
use crate::postgres::server::Storage;
use crate::postgres::session::Session;
use crate::postgres::setting::Setting;
use crate::threads::lock;

/// How many plain copies are made before a test asks for them.
const COPIES_AHEAD: usize = 2;

const CONTENTS: &str = "
    SELECT EXISTS (SELECT FROM pg_class WHERE relpersistence = 'u'),
           EXISTS (SELECT FROM pg_class WHERE reltablespace <> 0 AND NOT relisshared)
           OR spcname <> 'pg_default'
    FROM pg_database JOIN pg_tablespace t ON t.oid = dattablespace WHERE datname = current_database()";

/// The server starts its statistics anew when it recovers from a crash.
const LAST_CRASH: &str = "SELECT extract(epoch FROM pg_stat_get_bgwriter_stat_reset_time())";

/// One test's database.
pub(super) struct Copy {
    pub(super) database: Database,
    /// `None` for a plain copy.
    pub(super) kept: Option<KeptFolder>,
}

impl From<Database> for Copy {
    fn from(database: Database) -> Self {
        let kept = None;
        Self { database, kept }
    }
}

pub(super) struct Template {
    database: Database,
    /// What `CREATE DATABASE` does not copy: each statement before and after the copy's name.
    amendments: Vec<[String; 2]>,
    method: Method,
}

enum Method {
    Restored(Arc<Files>),
    Plain(Plain),
}

struct Plain {
    /// Why its files are not restored.
    reason: String,
    /// The answer to [`LAST_CRASH`] when it was made, if it has unlogged tables, which a crash empties.
    last_crash: Option<String>,
    /// `None` until the first test has had its copy. A run of one test needs no more.
    ahead: Mutex<Option<VecDeque<BegunCopy>>>,
}

type BegunCopy = JoinHandle<Result<Copy, BoxError>>;

impl Template {
    /// Copies `draft`, which the caller then drops. `storage` is where files can be restored, or the
    /// reason why they cannot.
    ///
    /// The copy is safe from a client that the migrations have left behind, which does not know its
    /// name. It is also safe from autovacuum, since the server has counted no writes to it.
    pub(super) fn seal(
        admin: &Admin,
        draft: &Database,
        storage: Result<&Storage, &str>,
    ) -> Result<Self, BoxError> {
        let (contents, last_crash) = admin.unless_closed(|| {
            let inside = admin.login.connect(&draft.name)?;
            let contents = inside.rows(CONTENTS)?.pop().unwrap_or_default();
            let last_crash = (contents[0] == "t").then(|| inside.value(LAST_CRASH));
            Ok((contents, last_crash.transpose()?))
        })?;
        let [_, has_tablespace] = contents;
        admin.with(|session| {
            draft.close_to_all(admin, session)?;
            let database =
                Database::create(admin, session, &draft.name, "ALLOW_CONNECTIONS false")?;
            let files = match storage {
                Err(reason) => Err(reason.to_owned()),
                Ok(_) if has_tablespace == "t" => Err("the template uses a tablespace".to_owned()),
                Ok(storage) => Files::take_over(storage, &database, admin, session)?
                    .map_err(|error| format!("restoring files failed its trial: {error}")),
            };
            let plain = |reason| Plain {
                reason,
                last_crash: last_crash.clone(),
                ahead: Mutex::default(),
            };
            Ok(Self {
                database,
                amendments: amendments(session, draft.oid)?,
                method: files.map_or_else(|reason| Method::Plain(plain(reason)), Method::Restored),
            })
        })
    }

    /// How its copies are made, and why.
    pub(super) fn method(&self) -> String {
        match &self.method {
            Method::Restored(_) => "restored files".to_owned(),
            Method::Plain(plain) => format!("plain copies, since {}", plain.reason),
        }
    }

    /// False once a crash of the server has emptied some of its tables.
    pub(super) fn is_whole(&self, admin: &Admin) -> Result<bool, BoxError> {
        match &self.method {
            Method::Plain(Plain {
                last_crash: Some(known),
                ..
            }) => admin.with(|session| Ok(session.value(LAST_CRASH)? == *known)),
            _ => Ok(true),
        }
    }

    pub(super) fn take_copy(self: &Arc<Self>, admin: &Arc<Admin>) -> Result<Copy, BoxError> {
        // With `fsync`, each checkpoint would have to write the copies that wait, which costs more
        // than they save.
        let (Method::Plain(plain), false) = (&self.method, admin.has_fsync) else {
            return self.copy(admin);
        };
        let begun = {
            let mut ahead = lock(&plain.ahead);
            let wanted = if ahead.is_some() { COPIES_AHEAD } else { 0 };
            let ahead = ahead.get_or_insert_default();
            let begun = ahead.pop_front();
            for _ in ahead.len()..wanted {
                let (template, admin) = (Arc::clone(self), Arc::clone(admin));
                ahead.extend(thread::Builder::new().spawn(move || template.copy(&admin)));
            }
            begun
        };
        match begun.map(JoinHandle::join) {
            Some(Ok(Ok(copy))) => Ok(copy),
            // What went wrong with a copy that was begun earlier may be over by now.
            _ => self.copy(admin),
        }
    }

    fn copy(&self, admin: &Admin) -> Result<Copy, BoxError> {
        admin.with(|session| {
            let database = Database::create(admin, session, &self.database.name, "")?;
            if !self.amendments.is_empty() {
                let amend =
                    |[before, after]: &[_; 2]| format!("{before} {} {after};", database.name);
                session.execute(&self.amendments.iter().map(amend).collect::<String>())?;
            }
            let kept = match &self.method {
                Method::Restored(files) => Some(files.attach(&database)?),
                Method::Plain(_) => None,
            };
            Ok(Copy { database, kept })
        })
    }
}

fn amendments(session: &Session, oid: u32) -> Result<Vec<[String; 2]>, BoxError> {
    let mut amendments = session.rows(&format!(
        "SELECT 'ALTER DATABASE', 'OWNER TO ' || datdba::regrole FROM pg_database
         WHERE oid = {oid} AND pg_get_userbyid(datdba) <> current_user;

         SELECT 'ALTER DATABASE', 'CONNECTION LIMIT ' || datconnlimit FROM pg_database
         WHERE oid = {oid} AND datconnlimit >= 0;

         SELECT 'COMMENT ON DATABASE', 'IS ' || quote_literal(description) FROM pg_shdescription
         WHERE objoid = {oid} AND classoid = 'pg_database'::regclass;

         SELECT 'REVOKE ALL ON DATABASE', 'FROM PUBLIC, ' || datdba::regrole FROM pg_database
         WHERE oid = {oid} AND datacl IS NOT NULL;

         SELECT 'GRANT ' || privilege_type || ' ON DATABASE',
                'TO ' || CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
                      || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
         FROM pg_database, aclexplode(datacl) WHERE oid = {oid}"
    ))?;
    let settings = session.rows(&format!(
        "SELECT nullif(setrole, 0)::regrole, unnest(setconfig) FROM pg_db_role_setting
         WHERE setdatabase = {oid}"
    ))?;
    for [role, setting] in settings {
        let (name, value) = setting.split_once('=').unwrap_or((&setting, ""));
        let before = match role.as_str() {
            "" => "ALTER DATABASE".to_owned(),
            role => format!("ALTER ROLE {role} IN DATABASE"),
        };
        amendments.push([before, Setting::new(name, value).as_clause()]);
    }
    Ok(amendments)
}
