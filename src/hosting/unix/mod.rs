//! The processes and files of hosting, with POSIX's means wherever they suffice.

mod beans;
mod client;
mod entry;
mod folder;
mod host;
mod invocation;
mod keeper;
mod process;
mod report;
mod root;
mod run;
mod spawn;
mod spec;
mod system;

pub(crate) use self::beans::HostedBeans;
pub use self::entry::enter;
#[cfg(feature = "postgres")]
pub(crate) use self::entry::is_host;
pub(crate) use self::invocation::hand_down;
