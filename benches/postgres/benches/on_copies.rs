//! What a team writes by hand: one migrated template, and a plain copy of it for each test.

use std::env;

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, PgPool};

async fn execute(admin: &mut PgConnection, sql: String) -> u64 {
    let outcome = admin.execute(AssertSqlSafe(sql)).await;
    outcome.unwrap().rows_affected()
}

/// The first test of the run migrates, under a lock that holds between processes too.
async fn template(admin: &mut PgConnection, server: &PgConnectOptions) -> String {
    let name = format!("template_{}", env::var("RUN").unwrap());
    execute(admin, "SELECT pg_advisory_lock(1)".into()).await;
    let find = format!("SELECT FROM pg_database WHERE datname = '{name}'");
    if execute(admin, find).await == 0 {
        execute(admin, format!("CREATE DATABASE {name}")).await;
        let options = server.clone().database(&name);
        let mut template = PgConnection::connect_with(&options).await.unwrap();
        suite::MIGRATOR.run(&mut template).await.unwrap();
        template.close().await.unwrap();
    }
    execute(admin, "SELECT pg_advisory_unlock(1)".into()).await;
    name
}

#[tokio::main(flavor = "current_thread")]
async fn run(module: &str) {
    let server: PgConnectOptions = env::var("DATABASE_URL").unwrap().parse().unwrap();
    let admin = &mut PgConnection::connect_with(&server).await.unwrap();
    let template = template(admin, &server).await;
    let name = module.replace("::", "_");
    execute(admin, format!("CREATE DATABASE {name} TEMPLATE {template}")).await;

    let pool = PgPool::connect_with(server.database(&name)).await.unwrap();
    suite::exercise(&pool, module).await;
    pool.close().await;
    execute(admin, format!("DROP DATABASE {name}")).await;
}

suite::two_hundred_times! {
    #[test]
    fn inserts() {
        crate::run(module_path!());
    }
}
