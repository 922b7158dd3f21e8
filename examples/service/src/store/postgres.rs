//! What is particular to PostgreSQL.

use sqlx::PgPool;

use super::migrations::migrator;

const MIGRATIONS: [(&str, &str); 3] = [
    (
        "members",
        include_str!("../../migrations/postgres/1_members.sql"),
    ),
    (
        "confirmation",
        include_str!("../../migrations/postgres/2_confirmation.sql"),
    ),
    (
        "greeting",
        include_str!("../../migrations/postgres/3_greeting.sql"),
    ),
];

/// Connects, and applies the migrations that the database lacks.
pub async fn open(url: String) -> sqlx::Result<PgPool> {
    let pool = PgPool::connect(&url).await?;
    migrator(&MIGRATIONS).run(&pool).await?;
    Ok(pool)
}

pub(super) async fn add(
    pool: &PgPool,
    email: &str,
    capacity: Option<u32>,
) -> sqlx::Result<Option<String>> {
    let mut transaction = pool.begin().await?;
    if capacity.is_some() {
        // Or two requests could both count one free place.
        let lock = sqlx::query("LOCK TABLE members IN SHARE ROW EXCLUSIVE MODE");
        lock.execute(&mut *transaction).await?;
    }
    let sql = "INSERT INTO members (email, token)
               SELECT $1, gen_random_uuid()::text
               WHERE $2 IS NULL OR (SELECT count(*) FROM members) < $2
               RETURNING token";
    let query = sqlx::query_scalar(sql)
        .bind(email)
        .bind(capacity.map(i64::from));
    let token = query.fetch_optional(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(token)
}
