//! The processes and files of hosting, with POSIX's means wherever they suffice.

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

pub use self::entry::enter;
pub(crate) use self::guest::RunHosts;
pub(crate) use self::origin::hand_down;
