//! A schema of 20 migrations, and what each test does with it.

use std::sync::LazyLock;

use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, PgPool, SqlSafeStr};

/// Each migration adds a table with two more indexes and a reference to the first table.
pub static MIGRATOR: LazyLock<Migrator> = LazyLock::new(|| {
    let migration = |n: i64| {
        let sql = AssertSqlSafe(format!(
            "CREATE TABLE t{n} (
                id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
                name TEXT NOT NULL UNIQUE,
                owner BIGINT REFERENCES t1,
                created TIMESTAMPTZ NOT NULL DEFAULT now()
            );
            CREATE INDEX ON t{n} (owner);"
        ));
        Migration::new(
            n,
            format!("t{n}").into(),
            MigrationType::Simple,
            sql.into_sql_str(),
            false,
        )
    };
    Migrator::with_migrations((1..=20).map(migration).collect())
});

pub mod store {
    pub mod postgres {
        pub async fn migrate(pool: &sqlx::PgPool) -> sqlx::Result<()> {
            Ok(crate::MIGRATOR.run(pool).await?)
        }
    }
}

/// Fails unless the database is fully migrated and this test's own.
pub async fn exercise(pool: &PgPool) {
    let insert = sqlx::query("INSERT INTO t20 (name) VALUES ('ada')");
    insert.execute(pool).await.unwrap();
    let count = sqlx::query_scalar::<_, i64>("SELECT count(*) FROM t20");
    assert_eq!(count.fetch_one(pool).await.unwrap(), 1);
}

/// Repeats some items in ten modules.
#[macro_export]
macro_rules! ten_times {
    ($($items:tt)*) => {
        $crate::in_modules!([m0 m1 m2 m3 m4 m5 m6 m7 m8 m9] { use super::*; $($items)* });
    };
}

/// Repeats some items in 200 modules.
#[macro_export]
macro_rules! two_hundred_times {
    ($($items:tt)*) => {
        $crate::in_modules!([a b] {
            use super::*;
            $crate::ten_times!($crate::ten_times!($($items)*););
        });
    };
}

#[macro_export]
macro_rules! in_modules {
    ([$($name:ident)*] $body:tt) => { $(mod $name $body)* };
}
