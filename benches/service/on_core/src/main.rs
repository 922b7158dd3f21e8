//! The service, wired and configured by `beanbed-core`.

#[path = "../../parts.rs"]
mod parts;

use std::io;
use std::sync::{Arc, Mutex};

use axum::Router;
use beanbed_core::prelude::*;
use tokio::net::TcpListener;

use crate::parts::{NoteSettings, Notes, ServerSettings};

/// Until the server takes it.
type Listener = Mutex<Option<TcpListener>>;

#[configuration]
mod app {
    use super::*;

    #[bean]
    fn notes(#[bind("notes")] settings: NoteSettings) -> Notes {
        Notes::new(settings)
    }

    #[bean]
    fn router(notes: Arc<Notes>) -> Router {
        parts::router(notes)
    }

    #[bean]
    async fn listener(#[bind("server")] settings: ServerSettings) -> io::Result<Listener> {
        Ok(Some(parts::listen(settings).await?).into())
    }
}

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let application = Application::new()
        .configuration(app)
        .config_layers("config", "base")
        .env_prefix("NOTES")
        .profiles_variable("NOTES_PROFILE");
    let context = application.start_async().await?;
    let listener = context.bean::<Listener>().lock().unwrap().take().unwrap();
    let router = Router::clone(&context.bean());
    parts::serve(router, &context.bean(), listener).await?;
    Ok(context.close_async().await?)
}
