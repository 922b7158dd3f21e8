//! The members, in SQLite or in PostgreSQL.

mod migrations;
pub mod postgres;
pub mod sqlite;

use serde::Serialize;
use sqlx::{PgPool, SqlitePool};

/// Someone who has joined.
#[derive(Debug, PartialEq, Serialize)]
pub struct Member {
    /// Their address.
    pub email: String,
    /// Whether they have followed the link in their mail.
    pub confirmed: bool,
}

/// The table of members, in a migrated database.
#[derive(Clone)]
pub enum Members {
    /// In a file.
    Sqlite(SqlitePool),
    /// On a server.
    Postgres(PgPool),
}

/// Runs a query that both stores understand.
macro_rules! on_either {
    ($members:expr, |$pool:ident| $query:expr) => {
        match $members {
            Members::Sqlite($pool) => $query,
            Members::Postgres($pool) => $query,
        }
    };
}

impl Members {
    /// Adds a member and returns their token, or `None` if there are `capacity` already.
    pub async fn add(&self, email: &str, capacity: Option<u32>) -> sqlx::Result<Option<String>> {
        match self {
            Self::Sqlite(pool) => sqlite::add(pool, email, capacity).await,
            Self::Postgres(pool) => postgres::add(pool, email, capacity).await,
        }
    }

    /// Confirms the member who has this token, and says whether there is one.
    pub async fn confirm(&self, token: &str) -> sqlx::Result<bool> {
        let sql = "UPDATE members SET confirmed = TRUE WHERE token = $1";
        on_either!(self, |pool| {
            let outcome = sqlx::query(sql).bind(token).execute(pool).await?;
            Ok(outcome.rows_affected() > 0)
        })
    }

    /// The addresses of those who have confirmed, and have not been greeted.
    pub async fn ungreeted(&self) -> sqlx::Result<Vec<String>> {
        let sql = "SELECT email FROM members WHERE confirmed AND NOT greeted ORDER BY id";
        on_either!(self, |pool| sqlx::query_scalar(sql).fetch_all(pool).await)
    }

    /// Notes that a member has been greeted.
    pub async fn mark_greeted(&self, email: &str) -> sqlx::Result<()> {
        let sql = "UPDATE members SET greeted = TRUE WHERE email = $1";
        on_either!(self, |pool| {
            sqlx::query(sql).bind(email).execute(pool).await.map(drop)
        })
    }

    /// Removes a member.
    pub async fn remove(&self, email: &str) -> sqlx::Result<()> {
        let sql = "DELETE FROM members WHERE email = $1";
        on_either!(self, |pool| {
            sqlx::query(sql).bind(email).execute(pool).await.map(drop)
        })
    }

    /// Everyone, in the order they joined.
    pub async fn all(&self) -> sqlx::Result<Vec<Member>> {
        let sql = "SELECT email, confirmed FROM members ORDER BY id";
        let rows = on_either!(self, |pool| sqlx::query_as(sql).fetch_all(pool).await?);
        let member = |(email, confirmed)| Member { email, confirmed };
        Ok(rows.into_iter().map(member).collect())
    }
}
