//! The HTTP routes.

use std::error::Error as _;
use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;

use crate::greeter::Greeter;
use crate::signup::{Error, Signup};
use crate::store::{Member, Members};

/// `POST /members`, `GET /members` and `GET /confirm/{token}`.
pub fn router(signup: Arc<Signup>, members: Members, greeter: Arc<Greeter>) -> Router {
    Router::new()
        .route("/members", post(join).with_state(signup))
        .route("/members", get(list).with_state(members.clone()))
        .route(
            "/confirm/{token}",
            get(confirm).with_state((members, greeter)),
        )
}

#[derive(Deserialize)]
struct Applicant {
    email: String,
}

async fn join(signup: State<Arc<Signup>>, applicant: Json<Applicant>) -> Result<StatusCode, Error> {
    signup.join(&applicant.email).await?;
    Ok(StatusCode::CREATED)
}

async fn list(members: State<Members>) -> Result<Json<Vec<Member>>, Error> {
    Ok(Json(members.all().await?))
}

async fn confirm(
    State((members, greeter)): State<(Members, Arc<Greeter>)>,
    token: Path<String>,
) -> Result<StatusCode, Error> {
    if !members.confirm(&token).await? {
        return Ok(StatusCode::NOT_FOUND);
    }
    greeter.wake();
    Ok(StatusCode::OK)
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        if let Some(cause) = self.source() {
            eprintln!("{self}: {cause}");
        }
        let status = match self {
            Self::BadAddress => StatusCode::UNPROCESSABLE_ENTITY,
            Self::AlreadyMember => StatusCode::CONFLICT,
            Self::Full => StatusCode::FORBIDDEN,
            Self::Mail(_) => StatusCode::BAD_GATEWAY,
            Self::Database(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (status, self.to_string()).into_response()
    }
}
