//! Property files, sources, placeholders and binding, through the public API.

mod any_text;
mod binding;
mod encodings;
mod formats;
mod limits;
mod parameters;
mod placeholders;
mod profile_files;
mod secrets;
mod sources;
mod spring_answers;
mod support;
