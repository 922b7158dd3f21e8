//! `#[bean(hosted)]`: beans that are built once for a whole run, each in a process of its own.
//!
//! A test that needs one looks for the bean's folder. If there is none, it starts this program again
//! as a *keeper*, which makes the folder and starts the program once more as the *host*. Both take
//! over in a constructor, before `main`, so neither runs a test. The host writes the bean's dynamic
//! properties to the folder. When the run ends, the keeper has the host close the bean, and removes
//! what is left.

// Elsewhere nothing is hosted, but the generated code is the same.
#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

mod factory;
#[cfg(not(unix))]
mod in_process;
mod paths;
mod program;
mod transcript;
#[cfg(unix)]
mod unix;
mod wire;

pub use self::factory::{Constructor, HostedFactory, HostedParameter};
#[cfg(not(unix))]
pub(crate) use self::in_process::HostedBeans;
#[cfg(all(not(unix), feature = "postgres"))]
pub(crate) use self::in_process::is_host;
pub(crate) use self::program::this_program;
#[cfg(unix)]
pub use self::unix::enter;
#[cfg(all(unix, feature = "postgres"))]
pub(crate) use self::unix::is_host;
#[cfg(unix)]
pub(crate) use self::unix::{HostedBeans, hand_down};
