//! The members, in SQLite.

use serde::Serialize;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{SqlStr, SqlitePool};

use crate::settings::DatabaseSettings;

/// Listed by hand, since `sqlx::migrate!` would bring in the build of all of sqlx's macros.
const MIGRATIONS: [(&str, &str); 2] = [
    ("members", include_str!("../migrations/1_members.sql")),
    (
        "confirmation",
        include_str!("../migrations/2_confirmation.sql"),
    ),
];

/// Opens the database.
pub async fn connect(settings: &DatabaseSettings) -> sqlx::Result<SqlitePool> {
    let options = SqliteConnectOptions::new()
        .filename(&settings.path)
        .create_if_missing(true);
    SqlitePool::connect_with(options).await
}

/// Applies the migrations that the database lacks.
pub async fn migrate(pool: &SqlitePool) -> Result<(), MigrateError> {
    let migrations = (1..).zip(MIGRATIONS).map(|(version, (name, sql))| {
        let sql = SqlStr::from_static(sql);
        Migration::new(version, name.into(), MigrationType::Simple, sql, false)
    });
    let migrator = Migrator::with_migrations(migrations.collect());
    migrator.run(pool).await
}

/// Someone who has joined.
#[derive(Debug, PartialEq, Serialize)]
pub struct Member {
    /// Their address.
    pub email: String,
    /// Whether they have followed the link in their mail.
    pub confirmed: bool,
}

/// The table of members.
#[derive(Clone)]
pub struct Members(SqlitePool);

impl Members {
    /// The members in a migrated database.
    pub fn new(pool: SqlitePool) -> Self {
        Self(pool)
    }

    /// Adds a member and returns their token, or `None` if there are `capacity` already.
    pub async fn add(&self, email: &str, capacity: Option<u32>) -> sqlx::Result<Option<String>> {
        // One statement, so that two requests cannot both take the last place.
        let sql = "INSERT INTO members (email, token)
                   SELECT ?1, lower(hex(randomblob(16)))
                   WHERE ?2 IS NULL OR (SELECT count(*) FROM members) < ?2
                   RETURNING token";
        let query = sqlx::query_scalar(sql).bind(email).bind(capacity);
        // SQLite commits only once every row has been read.
        Ok(query.fetch_all(&self.0).await?.pop())
    }

    /// Confirms the member who has this token, and says whether there is one.
    pub async fn confirm(&self, token: &str) -> sqlx::Result<bool> {
        let query = sqlx::query("UPDATE members SET confirmed = TRUE WHERE token = ?");
        Ok(query.bind(token).execute(&self.0).await?.rows_affected() > 0)
    }

    /// Removes a member.
    pub async fn remove(&self, email: &str) -> sqlx::Result<()> {
        let query = sqlx::query("DELETE FROM members WHERE email = ?");
        query.bind(email).execute(&self.0).await.map(drop)
    }

    /// Everyone, in the order they joined.
    pub async fn all(&self) -> sqlx::Result<Vec<Member>> {
        let query = sqlx::query_as("SELECT email, confirmed FROM members ORDER BY id");
        let rows = query.fetch_all(&self.0).await?;
        let member = |(email, confirmed)| Member { email, confirmed };
        Ok(rows.into_iter().map(member).collect())
    }
}
