//! A migrated database, and the two ways in which a test gets a copy of it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use beanbed_core::BoxError;

use super::admin::Admin;
use super::database::Database;
use super::draft::{Draft, LastCrash};
use super::restored::{Files, KeptFolder};
use crate::postgres::server::Storage;
use crate::postgres::session::Session;
use crate::postgres::setting::Setting;
use crate::threads::lock;

/// How many plain copies are made before a test asks for them.
const COPIES_AHEAD: usize = 2;

pub(super) const EMPTIED: &str = "the server has crashed, which has emptied its unlogged tables";

/// The catalogs that migrations add to and that tests read. The first reader of a new row marks it as
/// committed. If that were left to the tests, each would change these files, which are large.
const USUAL_CATALOGS: [&str; 12] = [
    "pg_attrdef",
    "pg_attribute",
    "pg_class",
    "pg_constraint",
    "pg_depend",
    "pg_enum",
    "pg_index",
    "pg_proc",
    "pg_rewrite",
    "pg_sequence",
    "pg_trigger",
    "pg_type",
];

const CONTENTS: &str = "
    SELECT EXISTS (SELECT FROM pg_class WHERE relpersistence = 'u'),
           EXISTS (SELECT FROM pg_class WHERE reltablespace <> 0 AND NOT relisshared)
           OR spcname <> 'pg_default'
    FROM pg_database JOIN pg_tablespace t ON t.oid = dattablespace WHERE datname = current_database()";

/// One test's database.
pub(super) struct TemplateCopy {
    pub(super) database: Database,
    /// `None` for a plain copy.
    pub(super) kept: Option<KeptFolder>,
}

impl From<Database> for TemplateCopy {
    fn from(database: Database) -> Self {
        Self {
            database,
            kept: None,
        }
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
    /// As it was before the migrations, if a later crash would empty some of its tables.
    last_crash: Option<LastCrash>,
    /// `None` until the first test has had its copy. A run of one test needs no more.
    ahead: Mutex<Option<VecDeque<BegunCopy>>>,
}

type BegunCopy = JoinHandle<Result<TemplateCopy, BoxError>>;

impl Template {
    /// Copies `draft`, which the caller then drops. `storage` is where files can be restored, or the
    /// reason why they cannot.
    ///
    /// The copy is safe from a client that the migrations have left behind, which does not know its
    /// name. It is also safe from autovacuum, since the server has counted no writes to it.
    pub(super) fn seal(
        admin: &Admin,
        draft: &Draft,
        storage: Result<&Storage, &str>,
    ) -> Result<Self, BoxError> {
        let Draft {
            database: migrated,
            last_crash,
        } = draft;
        let inside = admin.login.connect(&migrated.name)?;
        inside.execute(
            &USUAL_CATALOGS
                .map(|name| format!("SELECT count(xmin) FROM {name};"))
                .concat(),
        )?;
        let contents = inside.rows(CONTENTS)?.pop();
        drop(inside);
        let [has_unlogged_tables, has_tablespace] =
            contents.unwrap_or_default().map(|it| it == "t");
        let storage = if has_tablespace {
            Err("the template uses a tablespace")
        } else {
            storage
        };
        admin.with(|session| {
            migrated.close_to_all(admin, session)?;
            let database =
                Database::create(admin, session, &migrated.name, "ALLOW_CONNECTIONS false")?;
            let files = match storage {
                Ok(storage) => Files::take_over(storage, &database, admin, session)?
                    .map_err(|error| format!("restoring files failed its trial: {error}")),
                Err(reason) => Err(reason.to_owned()),
            };
            if has_unlogged_tables && LastCrash::read(session)? != *last_crash {
                return Err(EMPTIED.into());
            }
            let method = match files {
                Ok(files) => Method::Restored(files),
                Err(reason) => Method::Plain(Plain {
                    reason,
                    last_crash: has_unlogged_tables.then(|| last_crash.clone()),
                    ahead: Mutex::default(),
                }),
            };
            Ok(Self {
                database,
                amendments: amendments(session, migrated.oid)?,
                method,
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
            }) => admin.with(|session| Ok(LastCrash::read(session)? == *known)),
            _ => Ok(true),
        }
    }

    pub(super) fn take_copy(
        self: &Arc<Self>,
        admin: &Arc<Admin>,
    ) -> Result<TemplateCopy, BoxError> {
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

    fn copy(&self, admin: &Admin) -> Result<TemplateCopy, BoxError> {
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
            Ok(TemplateCopy { database, kept })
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
