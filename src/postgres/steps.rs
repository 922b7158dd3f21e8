//! The ways in which a user has the template migrated.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use beanbed_core::BoxError;

use super::configuration::Postgres;
use super::migration::{Command, Function, Step};

/// Steps that migrate the template. They run once for the run, in the order written.
impl Postgres {
    /// Runs a file on the template, such as the output of `pg_dump`, or the migrations in a folder.
    /// A relative path starts at the root of the package under test.
    ///
    /// A folder is read by the rules of the tool that it is written for, and what cannot be done
    /// as that tool would is refused. [The manual](crate::manual::migrations) lists the tools.
    ///
    /// No tool's record of migrations is written. A service that migrates when it starts needs
    /// [`migrate`](Self::migrate).
    ///
    /// ```
    /// use beanbed::postgres::Postgres;
    ///
    /// let postgres = Postgres::new().sql("migrations").sql("tests/sql/seed.sql");
    /// ```
    pub fn sql(mut self, path: impl AsRef<Path>) -> Self {
        self.steps.push(Step::Sql(path.as_ref().to_owned()));
        self
    }

    /// Calls `migrate` with the template's URL. It may block, and may leave connections open.
    ///
    /// The step is known by where it is written, and by the package under test. **What a closure
    /// captures does not count**, so the first test's values serve all.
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

    /// Runs a program with its arguments, in the root of the package under test and with no shell.
    ///
    /// `DATABASE_URL` and libpq's `PG…` variables name the template, and `${postgres.url}` and the
    /// database's other properties are replaced in the arguments. A failure shows the program's
    /// output without the password. The program gets no input, and is killed once it has printed
    /// nothing for five minutes.
    ///
    /// The step is known by its arguments, and by the package under test.
    ///
    /// ```
    /// use beanbed::postgres::Postgres;
    ///
    /// let dbmate = Postgres::new().command(["dbmate", "--no-dump-schema", "up"]);
    /// let goose = Postgres::new().command(["goose", "-dir=db", "postgres", "${postgres.url}", "up"]);
    /// ```
    pub fn command(mut self, command: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.steps.push(Step::Command(Command::new(command)));
        self
    }
}
