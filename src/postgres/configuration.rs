//! What a user says about a database.

use beanbed_core::__private::ConfigImport;
use beanbed_core::{Configuration, IntoConfiguration};

use super::beans;
use super::lease::{DEFAULT_NAME, Request};
use super::migration::Step;
use super::setting::Setting;

/// A configuration with one server and one migrated template for the run, and a database for each
/// context.
///
/// ```test_harness
/// use beanbed::postgres::{self, Postgres};
/// use beanbed::prelude::*;
///
/// fn suite() -> ContextRunner {
///     ContextRunner::new()
///         .configuration(Postgres::new().sql("examples/service/migrations/postgres"))
///         .property("database.url", "${postgres.url}")
/// }
///
/// #[context_from(suite)]
/// #[enabled_if(postgres::is_available)]
/// #[tokio::test]
/// async fn starts_empty(#[value("${database.url}")] url: String) -> Result<(), BoxError> {
///     let (client, connection) = tokio_postgres::connect(&url, tokio_postgres::NoTls).await?;
///     tokio::spawn(connection);
///     assert!(client.query("SELECT email FROM members", &[]).await?.is_empty());
///     Ok(())
/// }
/// ```
///
/// The database is in the properties `postgres.url`, and `postgres.host`, `.port`, `.user`,
/// `.password` and `.name`. If nothing reads the URL or the name, the start fails, since the service
/// would be on some other database.
///
/// # The server
///
/// beanbed starts PostgreSQL 13 or later from the installed programs. It listens on 127.0.0.1 and has
/// a random password, and root has the user `nobody` run it. Its time zone is UTC, it runs without
/// `fsync` and autovacuum, and text sorts as in `en_US` unless [`locale`](Self::locale) says otherwise.
///
/// If `TEST_POSTGRES_URL` is set, the server that it names is used instead, without TLS. Its role
/// needs `CREATEDB`. beanbed touches only the databases that it has made, and lends only as many at a
/// time as the server has ten connections for.
///
/// Each context's database is a new one, so nothing that an earlier test did is in it. But all tests
/// have the one server, and share what is not in a database, such as roles. The
/// [manual](crate::manual::postgres) has more.
///
/// # When a test fails
///
/// It shows what beanbed's server logged for its database, and the path of a dump under `target/`,
/// where the newest twenty are kept. A cached context has no test, and does neither.
#[derive(Clone, Debug)]
#[must_use]
pub struct Postgres {
    name: String,
    pub(super) steps: Vec<Step>,
    settings: Vec<Setting>,
    locale: Option<String>,
}

impl Default for Postgres {
    fn default() -> Self {
        Self::new()
    }
}

impl Postgres {
    /// An empty database. Steps that migrate it run once for the run, in the order written.
    pub fn new() -> Self {
        Self::named(DEFAULT_NAME)
    }

    /// Another database for the same test, on the same server. Its properties start with `name`, as
    /// in `${billing.url}`, and something must read them too. [`new`](Self::new) is
    /// `named("postgres")`.
    ///
    /// ```test_harness
    /// use beanbed::postgres::{self, Postgres, sql};
    /// use beanbed::prelude::*;
    ///
    /// fn suite() -> ContextRunner {
    ///     ContextRunner::new()
    ///         .configuration(Postgres::new())
    ///         .configuration(Postgres::named("billing").sql("tests/postgres/sql/members.sql"))
    /// }
    ///
    /// #[context_from(suite)]
    /// #[enabled_if(postgres::is_available)]
    /// #[sql("tests/postgres/sql/grace.sql", on = "billing")]
    /// #[test]
    /// fn has_two(#[value("${postgres.url}")] main: String, #[value("${billing.url}")] billing: String) {
    ///     assert_ne!(main, billing);
    /// }
    /// ```
    pub fn named(name: impl AsRef<str>) -> Self {
        Self {
            name: name.as_ref().to_owned(),
            steps: Vec::new(),
            settings: Vec::new(),
            locale: None,
        }
    }

    /// How the database sorts text, and which characters are letters. Its encoding is UTF-8.
    ///
    /// The name is `"C"`, or that of a locale on the server's machine, such as `"de_DE.UTF-8"`. From
    /// PostgreSQL 15 on it may also be one of ICU's, such as `"de-DE"`, which needs none installed.
    ///
    /// ```
    /// let sorted_by_bytes = beanbed::postgres::Postgres::new().locale("C");
    /// ```
    pub fn locale(mut self, name: impl AsRef<str>) -> Self {
        self.locale = Some(name.as_ref().to_owned());
        self
    }

    /// A setting of the server. Tests with other settings get another server. The databases of one
    /// context share theirs, which has the settings of all.
    ///
    /// On the server of `TEST_POSTGRES_URL` it is set for each database. One that only a whole
    /// server can have must have this value there already.
    pub fn setting(mut self, name: impl AsRef<str>, value: impl ToString) -> Self {
        self.settings
            .push(Setting::new(name.as_ref(), &value.to_string()));
        self
    }
}

/// For a condition on it, or a function that an attribute can name.
///
/// ```
/// use beanbed::{postgres::Postgres, prelude::*};
///
/// fn database() -> Configuration {
///     Configuration::from(Postgres::new()).annotate(Profile::new(["postgres"]))
/// }
///
/// let context = ContextRunner::new().configuration(database).start()?;
/// assert!(!context.environment().contains_property("postgres.url"));
/// # Ok::<(), beanbed::Error>(())
/// ```
impl From<Postgres> for Configuration {
    fn from(postgres: Postgres) -> Self {
        beans::database(Request {
            name: postgres.name,
            steps: postgres.steps,
            settings: postgres.settings,
            locale: postgres.locale,
        })
    }
}

#[diagnostic::do_not_recommend]
impl IntoConfiguration for Postgres {
    fn into_import(self) -> ConfigImport {
        Configuration::from(self).into_import()
    }
}
