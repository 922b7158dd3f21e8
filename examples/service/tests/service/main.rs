//! The service's tests. They are one program, so they link once.

mod client;
mod outbox;
mod resources;

mod api;
mod binary;
mod database;
mod signup;
mod wiring;
