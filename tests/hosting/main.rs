//! Hosted beans under real runs of `cargo test` and `cargo nextest run`, on the project in `scratch/`.
#![cfg(target_os = "linux")]

mod failures;
mod project;
mod runners;
mod stage;
mod stress;
mod systems;
mod teardown;
