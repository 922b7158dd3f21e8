//! What surrounds the body of a test that has a beanbed attribute. The macros call this.

mod candidate;
mod current;
mod gate;
mod on_runtime;
mod outcome;
mod own_process;
mod parameter;
mod run;
mod serial;
mod settings;
mod skip;
mod test;
mod variable;

pub use beanbed_macros::{__on_runtime, __scope};

pub use self::candidate::{Candidate, must_be_a_helper};
pub use self::current::{begin, join};
pub use self::on_runtime::{on_runtime, prepare, test_on_runtime};
#[cfg(feature = "rstest")]
pub(crate) use self::parameter::fixture;
pub use self::parameter::{Slot, TestParameter, bind, parameter, qualifier, unavailable, value};
pub use self::run::run;
pub use self::serial::Lock;
pub use self::settings::Settings;
