//! The ways in which a user has the template migrated.

use std::path::Path;
use std::sync::Arc;

use beanbed_core::BoxError;

use super::configuration::Postgres;
use super::migration::{Function, Step};

/// Steps that migrate the template. They run once for the run, in the order written.
impl Postgres {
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
}
