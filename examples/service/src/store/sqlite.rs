//! What is particular to SQLite.

use std::path::Path;

use sqlx::SqlitePool;
use sqlx::sqlite::SqliteConnectOptions;

use super::migrations::migrator;

const MIGRATIONS: [(&str, &str); 3] = [
    (
        "members",
        include_str!("../../migrations/sqlite/1_members.sql"),
    ),
    (
        "confirmation",
        include_str!("../../migrations/sqlite/2_confirmation.sql"),
    ),
    (
        "greeting",
        include_str!("../../migrations/sqlite/3_greeting.sql"),
    ),
];

/// Opens the file, which is created if it is missing, and applies the migrations that it lacks.
pub async fn open(path: &Path) -> sqlx::Result<SqlitePool> {
    let options = SqliteConnectOptions::new()
        .filename(path)
        .create_if_missing(true);
    let pool = SqlitePool::connect_with(options).await?;
    migrator(&MIGRATIONS).run(&pool).await?;
    Ok(pool)
}

pub(super) async fn add(
    pool: &SqlitePool,
    email: &str,
    capacity: Option<u32>,
) -> sqlx::Result<Option<String>> {
    // One statement, so that two requests cannot both take the last place.
    let sql = "INSERT INTO members (email, token)
               SELECT $1, lower(hex(randomblob(16)))
               WHERE $2 IS NULL OR (SELECT count(*) FROM members) < $2
               RETURNING token";
    let query = sqlx::query_scalar(sql).bind(email).bind(capacity);
    // SQLite commits only once every row has been read.
    Ok(query.fetch_all(pool).await?.pop())
}
