//! A new PostgreSQL database for each test, for any client. Start at [`Postgres`].

// A test's `lease` talks by `protocol` to the `broker`, a hosted bean that owns the `server`.
mod address;
mod beans;
mod broker;
mod configuration;
mod evidence;
mod lease;
mod machine;
mod migration;
mod notices;
mod protocol;
mod server;
mod session;
mod setting;
mod steps;

use std::sync::LazyLock;

use beanbed_core::{ConditionContext, Configuration};

use self::beans::{TestScripts, URL_VARIABLE, outside_url};
pub use self::configuration::Postgres;
use self::lease::DEFAULT_NAME;
use self::server::programs::Programs;

/// Runs files on the test's database, before the beans that use it start.
///
/// On a module it holds for each test. A module's files run first, unless the test says
/// `inherit = false`. Paths and files are as for [`Postgres::sql`].
///
/// `#[sql("a.sql", on = "billing")]` runs them on the database of [`Postgres::named`].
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

/// A condition for `#[enabled_if]`: PostgreSQL is installed, or `TEST_POSTGRES_URL` is set.
pub fn is_available(context: &ConditionContext<'_>) -> bool {
    static IS_INSTALLED: LazyLock<bool> = LazyLock::new(Programs::are_installed);
    let url = context.environment().property(URL_VARIABLE);
    !outside_url(url.unwrap_or_default()).is_empty() || *IS_INSTALLED
}

/// What `#[sql]` calls.
#[doc(hidden)]
#[track_caller]
pub fn __sql(paths: &[&str], on: Option<&str>) -> Configuration {
    beans::test_scripts(TestScripts {
        paths: paths.iter().map(Into::into).collect(),
        on: on.unwrap_or(DEFAULT_NAME).to_owned(),
    })
}
