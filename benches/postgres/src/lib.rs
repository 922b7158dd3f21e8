//! A schema of as many tables as the variable `TABLES` says, and what each test does with it.

use std::env;
use std::sync::LazyLock;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, PgPool, SqlSafeStr};

/// Each migration adds a table with two more indexes and a reference to the first table, which has
/// five seed rows. Of the tables that tests write to, one has a partial index and one a GIN index.
pub static MIGRATOR: LazyLock<Migrator> = LazyLock::new(|| {
    let migration = |n: i64| {
        let mut sql = format!(
            "CREATE TABLE t{n} (
                id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
                name TEXT NOT NULL UNIQUE,
                owner BIGINT REFERENCES t1,
                created TIMESTAMPTZ NOT NULL DEFAULT now(),
                tags TEXT[] NOT NULL DEFAULT '{{new}}'
            );
            CREATE INDEX ON t{n} (owner);"
        );
        sql += match n {
            1 => "INSERT INTO t1 (name) SELECT generate_series(1, 5);",
            2 => "CREATE INDEX ON t2 (created) WHERE owner IS NOT NULL;",
            10 => "CREATE INDEX ON t10 USING gin (tags);",
            _ => "",
        };
        let (name, sql) = (format!("t{n}").into(), AssertSqlSafe(sql).into_sql_str());
        Migration::new(n, name, MigrationType::Simple, sql, false)
    };
    let tables = env::var("TABLES").map_or(40, |it| it.parse().unwrap());
    Migrator::with_migrations((1..=tables).map(migration).collect())
});

#[configuration]
mod app {
    use super::*;

    #[bean(destroy = PgPool::close)]
    async fn pool(#[value("${database.url}")] url: String) -> sqlx::Result<PgPool> {
        PgPool::connect(&url).await
    }
}

/// With the migrator that `#[sqlx::test]` gets.
pub fn runner() -> ContextRunner {
    let migrate = async |url: String| MIGRATOR.run(&PgPool::connect(&url).await?).await;
    ContextRunner::new()
        .configuration(app)
        .configuration(Postgres::new().migrate_async(migrate))
        .property("database.url", "${postgres.url}")
        // As the runner of an application does.
        .ignore_process_env()
}

/// Writes to three tables, and in every fifth test to the seed rows too. It fails unless the
/// database is fully migrated and as new.
pub async fn exercise(pool: &PgPool, module: &str) {
    let mut connection = pool.acquire().await.unwrap();
    let mut tables = vec![(2, 1), (10, 1), (20, 1)];
    if module.ends_with(['0', '5']) {
        tables.push((1, 6));
    }
    for (n, expected) in tables {
        let sql = format!(
            "INSERT INTO t{n} (name, owner) VALUES ('ada', 1)
             RETURNING id, (SELECT count(*) + 1 FROM t{n})"
        );
        let row = sqlx::query_as(AssertSqlSafe(sql)).fetch_one(&mut *connection);
        let row: (i64, i64) = row.await.unwrap();
        assert_eq!(row, (expected, expected));
    }
}

/// Repeats some items in ten modules.
#[macro_export]
macro_rules! ten_times {
    ($($items:tt)*) => {
        $crate::in_modules!([m0 m1 m2 m3 m4 m5 m6 m7 m8 m9] { $($items)* });
    };
}

/// Repeats some items in the modules `a::m0::m0` to `b::m9::m9`.
#[macro_export]
macro_rules! two_hundred_times {
    ($($items:tt)*) => {
        $crate::in_modules!([a b] {
            $crate::ten_times!($crate::ten_times!($($items)*););
        });
    };
}

/// Repeats a body in a module of each name.
#[macro_export]
macro_rules! in_modules {
    ([$($name:ident)*] $body:tt) => { $(mod $name $body)* };
}
