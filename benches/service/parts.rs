//! A small service's own code, which is the same however it is wired.

use std::io;
use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;

#[derive(Deserialize)]
pub struct ServerSettings {
    host: String,
    port: u16,
}

#[derive(Deserialize)]
pub struct NoteSettings {
    capacity: usize,
    greeting: Option<String>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Note {
    text: String,
}

pub struct Notes {
    capacity: usize,
    notes: Mutex<Vec<Note>>,
}

impl Notes {
    pub fn new(settings: NoteSettings) -> Self {
        let first = settings.greeting.map(|text| Note { text });
        Self {
            capacity: settings.capacity,
            notes: Mutex::new(Vec::from_iter(first)),
        }
    }
}

pub fn router(notes: Arc<Notes>) -> Router {
    Router::new()
        .route("/notes", get(list).post(add))
        .with_state(notes)
}

async fn list(State(notes): State<Arc<Notes>>) -> Json<Vec<Note>> {
    Json(notes.notes.lock().unwrap().clone())
}

async fn add(State(notes): State<Arc<Notes>>, Json(note): Json<Note>) -> StatusCode {
    let mut all = notes.notes.lock().unwrap();
    if all.len() >= notes.capacity {
        return StatusCode::INSUFFICIENT_STORAGE;
    }
    all.push(note);
    StatusCode::CREATED
}

pub async fn listen(settings: ServerSettings) -> io::Result<TcpListener> {
    TcpListener::bind((settings.host, settings.port)).await
}

/// Serves until standard input ends.
pub async fn serve(router: Router, notes: &Notes, listener: TcpListener) -> io::Result<()> {
    println!("room for {} notes", notes.capacity);
    let stop = tokio::task::spawn_blocking(|| io::read_to_string(io::stdin()));
    let server = axum::serve(listener, router);
    server
        .with_graceful_shutdown(async { drop(stop.await) })
        .await
}
