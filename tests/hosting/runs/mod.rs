//! Real runs of `cargo test` and `cargo nextest run`, on the projects in `scratch/` and `workspace/`.

mod failures;
mod output;
mod project;
mod runners;
mod stage;
mod stress;
mod systems;
mod teardown;
mod workspaces;
