//! A club's sign-up service: people join over HTTP, and confirm through a link in a mail.
//!
//! Nothing here knows beanbed. `main.rs` wires these parts by hand, and the tests wire the same
//! parts as beans.

pub mod api;
pub mod mail;
pub mod settings;
pub mod signup;
pub mod store;
