//! The service's tests. They are one program, so they link once and shared beans are built once.

mod beans;
mod client;

mod api;
mod binary;
mod database;
mod signup;
mod wiring;
