//! `#[bean(hosted)]`: beans that are built once for a whole run, each in a process of its own.
//!
//! A test that needs one is its *guest*. It looks for the bean's *folder*, and if there is none,
//! starts this program again as a *keeper*, which makes the folder and starts the program once more
//! as the *host*. Both take over in a constructor, before `main`, so neither runs a test. The host
//! writes the bean's dynamic properties to the folder. When the run ends, the keeper has the host
//! close the bean, and removes what is left.

// Elsewhere nothing is hosted, but the generated code is the same.
#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

#[cfg(not(unix))]
mod elsewhere;
mod program;
mod site;
mod transcript;
#[cfg(unix)]
mod unix;
mod wire;

#[cfg(not(unix))]
pub(crate) use self::elsewhere::HostedBeans;
pub(crate) use self::program::this_program;
pub use self::site::{Constructor, Input, Site};
#[cfg(unix)]
pub use self::unix::enter;
#[cfg(unix)]
pub(crate) use self::unix::{HostedBeans, hand_down};
