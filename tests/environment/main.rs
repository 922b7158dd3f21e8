//! Property files, sources, placeholders and binding, through the public API.

mod any_text;
mod binding;
mod config_crate;
mod encodings;
mod formats;
mod generated_layers;
mod generated_types;
mod hand_written;
mod hidden_types;
mod limits;
mod misreads;
mod neighbours;
mod parameters;
mod placeholders;
mod profile_files;
mod round_trips;
mod rust_folders;
mod secrets;
mod serde_assumptions;
mod shapes;
mod sources;
#[path = "../common/specimen.rs"]
mod specimen;
mod spring_answers;
mod support;
mod unused;
