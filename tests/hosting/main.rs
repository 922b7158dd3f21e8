//! Hosted beans: what a context does with them, and what takes a whole run.

#[cfg(unix)]
mod contexts;
mod everywhere;
#[cfg(unix)]
mod inputs;
#[cfg(target_os = "linux")]
mod runs;
