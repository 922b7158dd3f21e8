//! Where a test harness takes part in a context's life.

use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use super::executor::{Executor, NoRuntime};
use super::hosts::BeanHosts;
use super::label::BeanLabel;
use super::leftover::Keeper;
use super::pool::BeanPool;
use super::teardown::{Closer, InPlace};

/// Hears of each bean that a context builds for itself.
pub trait Observer: Sync {
    /// The factory of `bean` has returned, or failed, after `time`.
    fn built(&self, bean: &BeanLabel, time: Duration);
}

/// What a harness does otherwise than a program, which has the default.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Extensions {
    /// Runs the factories and hooks that nobody awaits.
    pub executor: &'static dyn Executor,
    /// Closes contexts.
    pub closer: &'static dyn Closer,
    /// Finds the keeper for a context that begins to close on this thread.
    pub keeper: fn() -> Option<Arc<dyn Keeper>>,
    /// Holds the shared beans. Without one, each context builds its own.
    pub pool: Option<&'static dyn BeanPool>,
    /// Holds the hosted beans. Without it, each context builds its own.
    pub hosts: Option<&'static dyn BeanHosts>,
    /// Hears of the other beans.
    pub observer: Option<&'static dyn Observer>,
    /// Reads the process's environment variables.
    pub variables: fn() -> Vec<(OsString, OsString)>,
    /// Tells the user of something that is probably a mistake.
    pub warn: fn(&str),
}

impl Default for Extensions {
    fn default() -> Self {
        Self {
            executor: &NoRuntime,
            closer: &InPlace,
            keeper: || None,
            pool: None,
            hosts: None,
            observer: None,
            variables: || env::vars_os().collect(),
            warn: |text| drop(writeln!(io::stderr(), "warning: {text}")),
        }
    }
}
