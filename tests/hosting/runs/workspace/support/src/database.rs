use std::fs;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use tokio_postgres::{Client, Error, NoTls};

use crate::note;

/// The tables in a test's database.
#[derive(Clone)]
struct Tables {
    names: String,
    /// The program beside the server's, which need not be on the `PATH`.
    psql: String,
}

#[configuration]
mod client {
    use super::*;

    #[bean]
    async fn tables(#[value("${postgres.url}")] url: String) -> Result<Tables, Error> {
        let query = "SELECT string_agg(tablename, ' '), pg_postmaster_start_time()::text, \
            (SELECT setting || '/psql' FROM pg_config WHERE name = 'BINDIR') \
            FROM pg_tables WHERE schemaname = 'public'";
        let row = connect(&url).await?.query_one(query, &[]).await?;
        note(&format!("server of {}", row.get::<_, &str>(1)));
        Ok(Tables {
            names: row.get(0),
            psql: row.get(2),
        })
    }
}

/// Each package has migrations of its own, which each kind of step finds by the same path.
pub fn check(package: &str) {
    let script = r#"for file in migrations/*; do "$0" -X -f "$file"; done"#;
    let by_sql = tables(Postgres::new().sql("migrations"));
    let by_function = tables(Postgres::new().migrate_async(migrate));
    let by_command = tables(Postgres::new().command(["sh", "-c", script, &by_sql.psql]));
    assert_eq!(
        [by_sql, by_function, by_command].map(|tables| tables.names),
        [package; 3]
    );
}

fn tables(postgres: Postgres) -> Tables {
    let runner = ContextRunner::new()
        .configuration(postgres)
        .configuration(client);
    let context = runner.start().unwrap_or_else(|error| panic!("{error}"));
    Tables::clone(&context.bean())
}

async fn migrate(url: String) -> Result<(), BoxError> {
    let client = connect(&url).await?;
    for file in fs::read_dir("migrations")? {
        client
            .batch_execute(&fs::read_to_string(file?.path())?)
            .await?;
    }
    Ok(())
}

async fn connect(url: &str) -> Result<Client, Error> {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await?;
    tokio::spawn(connection);
    Ok(client)
}
