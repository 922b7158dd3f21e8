//! A migrated database, and copies of it.

use beanbed_core::BoxError;
use tokio_postgres::error::SqlState;

use super::admin::{Admin, drop_database};
use super::baseline::Baseline;
use crate::postgres::session::{Session, literal};
use crate::postgres::setting::Setting;

/// A database that the broker has made.
pub(super) struct Database {
    pub(super) oid: String,
    pub(super) name: String,
}

impl Database {
    fn create(admin: &Admin, session: &Session, template: &str) -> Result<Self, BoxError> {
        // Copying files is the quicker way, unless its checkpoints have to reach the disk.
        let strategy = match admin.version >= 15 && !admin.has_fsync {
            true => "STRATEGY FILE_COPY",
            false => "",
        };
        let name = admin.new_name();
        session.execute(&format!(
            "CREATE DATABASE {name} TEMPLATE {template} {strategy}"
        ))?;
        let oid = session.value(&format!(
            "SELECT oid FROM pg_database WHERE datname = '{name}'"
        ))?;
        Ok(Self { oid, name })
    }

    /// Puts it out of the reach of all who have a connection to it, or its name.
    pub(super) fn withdraw(&mut self, admin: &Admin, session: &Session) -> Result<(), BoxError> {
        let (old, new) = (&self.name, admin.new_name());
        let rename = format!("ALTER DATABASE {old} RENAME TO {new}");
        let is_unused = format!("SELECT pg_stat_get_db_numbackends({}) = 0", self.oid);
        // The server renames a database only while it has no connection.
        if session.is_true(&is_unused)? {
            session.execute(&rename)?;
        } else {
            session.execute(&format!("ALTER DATABASE {old} ALLOW_CONNECTIONS false"))?;
            admin.disconnect(session, &self.oid)?;
            session.execute(&format!(
                "{rename}; ALTER DATABASE {new} ALLOW_CONNECTIONS true"
            ))?;
        }
        self.name = new;
        Ok(())
    }

    /// All that the server holds about it outside of it, but for its name and its age.
    pub(super) fn outside_state(&self, session: &Session) -> Result<String, BoxError> {
        let oid = &self.oid;
        Ok(session.value(&format!(
            "SELECT ROW(
                to_jsonb(d) - '{{datname, datfrozenxid, datminmxid}}'::text[],
                ARRAY(SELECT s::text FROM pg_db_role_setting s WHERE setdatabase = {oid} ORDER BY setrole),
                ARRAY(SELECT description FROM pg_shdescription WHERE objoid = {oid}),
                ARRAY(SELECT label FROM pg_shseclabel WHERE objoid = {oid}),
                ARRAY(SELECT subname FROM pg_subscription WHERE subdbid = {oid}),
                ARRAY(SELECT slot_name FROM pg_get_replication_slots() WHERE datoid = {oid}),
                ARRAY(SELECT gid FROM pg_prepared_xact() WHERE dbid = {oid}))
             FROM pg_database d WHERE oid = {oid}"
        ))?)
    }

    /// A failure leaves it to the end of the run.
    pub(super) fn discard(self, admin: &Admin) {
        let _ = admin.with(|session| drop_database(session, &self.oid));
    }
}

pub(super) struct Template {
    database: Database,
    /// What `CREATE DATABASE` does not copy: each statement before and after the copy's name.
    amendments: Vec<[String; 2]>,
    /// `None` if no copy can be shown to be clean.
    pub(super) baseline: Option<Baseline>,
}

impl Template {
    /// A database for the migrations to run on. `settings` are those that the server lacks.
    pub(super) fn draft(admin: &Admin, settings: &[Setting]) -> Result<Database, BoxError> {
        admin.with(|session| {
            // The first may hold extensions that only a superuser can add, but it may be in use.
            let draft = Database::create(admin, session, "template1")
                .or_else(|_| Database::create(admin, session, "template0"))?;
            for setting in settings {
                apply(setting, &draft, session)?;
            }
            Ok(draft)
        })
    }

    pub(super) fn seal(admin: &Admin, mut database: Database) -> Result<Self, BoxError> {
        admin.with(|session| {
            database.withdraw(admin, session)?;
            let baseline = Baseline::take(admin, &database.name).ok();
            let Database { oid, name } = &database;
            session.execute(&format!("ALTER DATABASE {name} ALLOW_CONNECTIONS false"))?;
            admin.disconnect(session, oid)?;
            Ok(Self {
                amendments: amendments(session, oid)?,
                database,
                baseline,
            })
        })
    }

    pub(super) fn copy(&self, admin: &Admin, session: &Session) -> Result<Database, BoxError> {
        let copy = Database::create(admin, session, &self.database.name)?;
        let amendments = self.amendments.iter();
        let amend = amendments.map(|[before, after]| format!("{before} {} {after};", copy.name));
        session.execute(&amend.collect::<String>())?;
        Ok(copy)
    }
}

/// Gives one database a setting, on a server that is not beanbed's to configure.
fn apply(setting: &Setting, database: &Database, session: &Session) -> Result<(), BoxError> {
    let alter = format!("ALTER DATABASE {} {}", database.name, setting.as_clause());
    let Err(error) = session.execute(&alter) else {
        return Ok(());
    };
    let (name, value) = (literal(&setting.name), literal(&setting.value));
    let has_it = format!("SELECT current_setting({name}, true) = {value}");
    if session.is_true(&has_it).unwrap_or(false) {
        return Ok(());
    }
    let is_for_servers = [
        SqlState::CANT_CHANGE_RUNTIME_PARAM,
        SqlState::INSUFFICIENT_PRIVILEGE,
    ];
    let hint = match is_for_servers.iter().any(|state| error.is(state)) {
        true => "\nhint: set it in the configuration of the server that TEST_POSTGRES_URL names",
        false => "",
    };
    Err(format!("cannot apply the setting {:?}: {error}{hint}", setting.name).into())
}

fn amendments(session: &Session, oid: &str) -> Result<Vec<[String; 2]>, BoxError> {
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
