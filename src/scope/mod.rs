//! What surrounds the body of a test that has a beanbed attribute. The macros call this.

mod candidate;
mod collector;
mod current;
#[cfg(feature = "rstest")]
mod fixture;
mod gate;
mod on_runtime;
mod outcome;
mod own_process;
mod parameter;
mod run;
mod serial;
mod skip;
mod summary;
mod test;
mod variable;

pub use beanbed_macros::{__on_runtime, __scope};

pub use self::candidate::{Candidate, must_be_a_helper};
pub use self::collector::Collector;
pub use self::current::{begin, begin_beside_fixtures, join};
#[cfg(feature = "rstest")]
pub(crate) use self::fixture::fixture;
pub use self::on_runtime::{Returns, on_runtime, prepare, test_on_runtime};
pub use self::parameter::{Loan, TestParameter, bind, parameter, qualifier, unavailable, value};
pub use self::run::run;
pub use self::serial::Lock;
pub use self::summary::Attribute;
