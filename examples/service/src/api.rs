//! The HTTP routes, and the server that answers them.

use std::error::Error as _;
use std::io;
use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use tokio::net::TcpListener;
use tokio::sync::watch;

use crate::signup::{Error, Signup};
use crate::store::{Member, Members};

/// `POST /members`, `GET /members` and `GET /confirm/{token}`.
pub fn router(signup: Arc<Signup>, members: Members) -> Router {
    Router::new()
        .route("/members", post(join).with_state(signup))
        .route("/members", get(list))
        .route("/confirm/{token}", get(confirm))
        .with_state(members)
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

async fn confirm(members: State<Members>, token: Path<String>) -> Result<StatusCode, Error> {
    Ok(match members.confirm(&token).await? {
        true => StatusCode::OK,
        false => StatusCode::NOT_FOUND,
    })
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

/// A router being served in the background.
pub struct Server {
    stopping: watch::Sender<()>,
}

impl Server {
    /// Starts to answer on `listener`. It must be called within a tokio runtime.
    pub fn start(listener: std::net::TcpListener, router: Router) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let listener = TcpListener::from_std(listener)?;
        let (stopping, running) = watch::channel(());
        let mut signal = running.clone();
        let signal = async move { _ = signal.changed().await };
        tokio::spawn(async move {
            // axum retries a failed accept, so this ends only with the signal.
            let _ = axum::serve(listener, router)
                .with_graceful_shutdown(signal)
                .await;
            drop(running);
        });
        Ok(Self { stopping })
    }

    /// Finishes the requests under way, and frees the port.
    pub async fn stop(&self) {
        self.stopping.send_replace(());
        self.stopping.closed().await;
    }
}
