//! The processes and files of hosting, with POSIX's means wherever they suffice.

mod beans;
mod entry;
mod folder;
mod guest;
mod host;
mod keeper;
mod order;
mod origin;
mod process;
mod run;
mod system;

pub(crate) use self::beans::HostedBeans;
pub use self::entry::enter;
pub(crate) use self::origin::hand_down;
