use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use tokio_postgres::{Error, NoTls};

use crate::note;

/// The names of the tables in a test's database.
pub struct Tables(pub String);

#[configuration]
mod client {
    use super::*;

    #[bean]
    async fn tables(#[value("${postgres.url}")] url: String) -> Result<Tables, Error> {
        let (client, connection) = tokio_postgres::connect(&url, NoTls).await?;
        tokio::spawn(connection);
        let query = "SELECT string_agg(tablename, ' '), pg_postmaster_start_time()::text \
            FROM pg_tables WHERE schemaname = 'public'";
        let row = client.query_one(query, &[]).await?;
        note(&format!("server of {}", row.get::<_, &str>(1)));
        Ok(Tables(row.get(0)))
    }
}

/// Each package has migrations of its own.
pub fn added_to(runner: ContextRunner) -> ContextRunner {
    let postgres = Postgres::new().sql("migrations");
    runner.configuration(postgres).configuration(client)
}
