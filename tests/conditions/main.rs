//! Conditions, annotations and profiles, through the public API.

mod built_in;
mod libraries;
mod metadata;
mod profiles;
mod support;
mod views;
