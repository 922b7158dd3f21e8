//! The service, wired by hand and configured with the `config` crate.

#[path = "../../parts.rs"]
mod parts;

use std::sync::Arc;

use config::{Config, Environment, File};

use crate::parts::{NoteSettings, Notes, ServerSettings};

#[derive(serde::Deserialize)]
struct Settings {
    server: ServerSettings,
    notes: NoteSettings,
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let profile = std::env::var("NOTES_PROFILE")?;
    let settings: Settings = Config::builder()
        .add_source(File::with_name("config/base"))
        .add_source(File::with_name(&format!("config/{profile}")))
        .add_source(
            Environment::with_prefix("NOTES")
                .prefix_separator("_")
                .separator("__"),
        )
        .build()?
        .try_deserialize()?;
    let notes = Arc::new(Notes::new(settings.notes));
    let router = parts::router(Arc::clone(&notes));
    Ok(parts::serve(router, &notes, parts::listen(settings.server).await?).await?)
}
