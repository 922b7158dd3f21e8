//! A clean PostgreSQL database for each test, for any client. Start at [`Postgres`].

// A test's `lease` talks by `protocol` to the `broker`, a hosted bean that owns the `server`.
mod address;
mod beans;
mod broker;
mod evidence;
mod lease;
mod machine;
mod migration;
mod protocol;
mod server;
mod session;
mod setting;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use beanbed_core::__private::ConfigImport;
use beanbed_core::{BoxError, ConditionContext, Configuration, IntoConfiguration};

use self::beans::{URL_VARIABLE, outside_url};
use self::migration::{Function, Step};
use self::server::programs::Programs;
use self::setting::Setting;

/// Runs files on the test's database, before the beans that use it start.
///
/// On a module it holds for each test. A module's files run first, unless the test says
/// `inherit = false`. Paths and files are as for [`Postgres::sql`].
///
/// ```test_harness
/// use beanbed::postgres::{self, Postgres, sql};
/// use beanbed::prelude::*;
///
/// fn suite() -> ContextRunner {
///     ContextRunner::new().configuration(Postgres::new().sql("tests/postgres/sql/members.sql"))
/// }
///
/// #[context_from(suite)]
/// #[enabled_if(postgres::is_available)]
/// #[sql("tests/postgres/sql/grace.sql")]
/// #[tokio::test]
/// async fn has_grace(#[value("${postgres.url}")] url: String) -> Result<(), BoxError> {
///     let (client, connection) = tokio_postgres::connect(&url, tokio_postgres::NoTls).await?;
///     tokio::spawn(connection);
///     client.query_one("SELECT FROM members WHERE name = 'grace'", &[]).await?;
///     Ok(())
/// }
/// ```
pub use beanbed_macros::sql;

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
/// a random password, and root has the user `nobody` run it. Its time zone is UTC, and it runs without
/// `fsync` and autovacuum. Text sorts as in `en_US`, which before version 15 needs that locale. Its
/// files are in `TMPDIR` if that is set, or else in `/dev/shm` if that has 3 GB free, or in `/tmp`.
///
/// If `TEST_POSTGRES_URL` is set, the server that it names is used instead, without TLS. Its role
/// needs `CREATEDB`. beanbed touches only the databases that it has made, and lets in only as many
/// tests at a time as the server has ten connections for.
///
/// All tests have the one server, so they share what is not in a database, such as roles. A migration
/// that creates a role has to allow for one that exists.
///
/// # Reuse
///
/// A used database is cleaned and renamed for the next test, if it can then be seen to equal the
/// template. Only the server's bookkeeping differs from a fresh copy's: numbers of objects and
/// transactions, times and traffic in statistics, and sizes on disk.
///
/// Otherwise it is dropped, as after a change of the schema or some hundred rows in one table. Each
/// test gets a new copy before PostgreSQL 15, if the role is no superuser, or if the template has
/// over 16 MB of rows.
///
/// # When a test fails
///
/// It shows what beanbed's server logged for its database, and the path of a dump under `target/`,
/// where the newest twenty are kept. A cached context has no test, and does neither.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Postgres {
    steps: Vec<Step>,
    settings: Vec<Setting>,
}

impl Postgres {
    /// An empty database. Steps that migrate it run once for the run, in the order written.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs a file on the template, or a folder's files in the order of their versions. A relative
    /// path starts at the root of the package under test.
    ///
    /// It knows the layouts of sqlx, diesel, refinery and Flyway, and leaves out down migrations. A
    /// file is one transaction, unless it is marked as these tools do, has transactions of its own, or
    /// has a statement such as `CREATE INDEX CONCURRENTLY`. It may be the output of `pg_dump`.
    ///
    /// No tool's record of migrations is written. A service that migrates when it starts needs
    /// [`migrate`](Self::migrate).
    pub fn sql(mut self, path: impl AsRef<Path>) -> Self {
        self.steps.push(Step::Sql(path.as_ref().to_owned()));
        self
    }

    /// Calls `migrate` with the template's URL. It may block, and may leave connections open.
    ///
    /// The step is known by where it is written. **What a closure captures does not count**, so the
    /// first test's values serve all.
    #[track_caller]
    pub fn migrate<F, T, E>(mut self, migrate: F) -> Self
    where
        F: Fn(String) -> Result<T, E> + Send + Sync + 'static,
        E: Into<BoxError>,
    {
        let call = move |url| migrate(url).map(drop).map_err(Into::into);
        self.steps
            .push(Step::Function(Function::new::<F>(Arc::new(call))));
        self
    }

    /// As [`migrate`](Self::migrate), for an async function. It has a runtime of its own, with the
    /// real clock.
    ///
    /// ```
    /// use beanbed::{BoxError, postgres::Postgres};
    ///
    /// async fn migrate(url: String) -> Result<(), BoxError> {
    ///     let (client, connection) = tokio_postgres::connect(&url, tokio_postgres::NoTls).await?;
    ///     tokio::spawn(connection);
    ///     Ok(client.batch_execute("CREATE TABLE members (email text)").await?)
    /// }
    ///
    /// let postgres = Postgres::new().migrate_async(migrate);
    /// ```
    #[track_caller]
    pub fn migrate_async<F, T, E>(mut self, migrate: F) -> Self
    where
        F: AsyncFn(String) -> Result<T, E> + Send + Sync + 'static,
        E: Into<BoxError>,
    {
        let call = move |url| {
            let mut runtime = tokio::runtime::Builder::new_multi_thread();
            let runtime = runtime.worker_threads(1).enable_all().build()?;
            let outcome = runtime.block_on(migrate(url));
            runtime.shutdown_background();
            outcome.map(drop).map_err(Into::into)
        };
        self.steps
            .push(Step::Function(Function::new::<F>(Arc::new(call))));
        self
    }

    /// A setting of the server. Tests with other settings get another server.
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
        beans::database_per_context(postgres.steps, postgres.settings)
    }
}

#[diagnostic::do_not_recommend]
impl IntoConfiguration for Postgres {
    fn into_import(self) -> ConfigImport {
        Configuration::from(self).into_import()
    }
}

/// A condition for `#[enabled_if]`: PostgreSQL is installed, or `TEST_POSTGRES_URL` is set.
pub fn is_available(context: &ConditionContext<'_>) -> bool {
    static IS_INSTALLED: LazyLock<bool> = LazyLock::new(Programs::are_installed);
    let url = context.environment().property(URL_VARIABLE);
    !outside_url(url.unwrap_or_default()).is_empty() || *IS_INSTALLED
}

/// What `#[sql]` calls.
#[doc(hidden)]
#[track_caller]
pub fn __sql(paths: &[&str]) -> Configuration {
    beans::test_scripts(paths.iter().map(Into::into).collect())
}
