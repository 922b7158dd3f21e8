//! The service that the manual's examples test.

#[cfg(doctest)]
mod pages;
mod wiring;

use axum::http::StatusCode;
use axum::{Router, extract::State, routing::get};
use sqlx::PgPool;

pub use self::wiring::application;

/// What the service reads from its files.
#[derive(serde::Deserialize)]
pub struct Settings {
    /// Where the readers are kept.
    pub database: DatabaseSettings,
    /// Who may join.
    pub signup: SignupSettings,
}

/// The keys below `database`.
#[derive(serde::Deserialize)]
pub struct DatabaseSettings {
    /// A `postgres://` URL.
    pub url: String,
}

/// The keys below `signup`.
#[derive(serde::Deserialize)]
pub struct SignupSettings {
    /// Whether new readers are taken.
    pub is_open: bool,
}

/// `GET /readers` lists the addresses, with commas between them.
pub fn router(pool: PgPool) -> Router {
    Router::new()
        .route("/readers", get(readers))
        .with_state(pool)
}

async fn readers(State(pool): State<PgPool>) -> Result<String, StatusCode> {
    let query = sqlx::query_scalar::<_, String>("SELECT email FROM readers ORDER BY email");
    let emails = query.fetch_all(&pool).await;
    emails
        .map(|emails| emails.join(","))
        .map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)
}
