//! The empty database on which the migrations run.

use beanbed_core::BoxError;
use tokio_postgres::error::SqlState;

use super::admin::Admin;
use super::database::Database;
use crate::postgres::session::{Session, SqlError, literal};
use crate::postgres::setting::Setting;

pub(super) struct Draft {
    pub(super) database: Database,
    /// As it was before the migrations.
    pub(super) last_crash: LastCrash,
}

impl Draft {
    /// `locale` is empty for the server's own, and `settings` are those that the server lacks.
    pub(super) fn create(
        admin: &Admin,
        locale: &str,
        settings: &[Setting],
    ) -> Result<Self, BoxError> {
        admin.with(|session| {
            let database = match locale {
                "" => copy_of_default(admin, session, "")?,
                locale => with_locale(admin, session, locale)?,
            };
            for setting in settings {
                apply(setting, &database, session)?;
            }
            let last_crash = LastCrash::read(session)?;
            Ok(Self {
                database,
                last_crash,
            })
        })
    }
}

/// A value that changes when the server recovers from a crash, which empties all unlogged tables.
#[derive(Clone, PartialEq)]
pub(super) struct LastCrash(String);

impl LastCrash {
    /// Recovery resets the server's statistics, and any role may ask when that was.
    pub(super) fn read(session: &Session) -> Result<Self, SqlError> {
        let time =
            session.value("SELECT extract(epoch FROM pg_stat_get_bgwriter_stat_reset_time())");
        time.map(Self)
    }
}

/// `template1` may hold extensions that only a superuser can add. But it cannot be copied while it
/// is in use, or into another locale.
fn copy_of_default(admin: &Admin, session: &Session, options: &str) -> Result<Database, BoxError> {
    Database::create(admin, session, "template1", options)
        .or_else(|_| Database::create(admin, session, "template0", options))
}

fn with_locale(admin: &Admin, session: &Session, locale: &str) -> Result<Database, BoxError> {
    let name = literal(locale);
    // ICU takes any text for a name, so only those count for which the server has a collation.
    let language = locale.split("-u-").next().unwrap_or(locale);
    let collation = literal(&format!("{language}-x-icu"));
    let is_of_icu = format!("SELECT true FROM pg_collation WHERE collname = {collation}");
    let options = match admin.version {
        ..15 => format!("LOCALE {name}"),
        _ if session.is_true(&is_of_icu)? => format!("LOCALE_PROVIDER icu ICU_LOCALE {name}"),
        _ => format!("LOCALE_PROVIDER libc LOCALE {name}"),
    };
    copy_of_default(admin, session, &format!("ENCODING 'UTF8' {options}")).map_err(|error| {
        let is_unknown = (error.downcast_ref::<SqlError>())
            .is_some_and(|error| error.is(&SqlState::WRONG_OBJECT_TYPE));
        let mut message = format!("cannot use the locale {locale:?}: {error}");
        if is_unknown {
            message += "\nhint: `locale -a` on the server's machine lists those that are installed; \
                from PostgreSQL 15 on, a name of ICU's such as \"de-DE\" needs none";
        }
        message.into()
    })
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
    let mut message = format!("cannot apply the setting {:?}: {error}", setting.name);
    if error.is(&SqlState::CANT_CHANGE_RUNTIME_PARAM) || error.is(&SqlState::INSUFFICIENT_PRIVILEGE)
    {
        message += "\nhint: set it in the configuration of the server that TEST_POSTGRES_URL names";
    }
    Err(message.into())
}
