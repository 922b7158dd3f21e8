//! Builds and closes beans.

mod built;
mod construct;
mod executor;
mod extensions;
mod handle;
mod label;
mod pool;
mod schedule;
mod start;
mod store;
mod teardown;

pub use self::executor::{Executor, Task};
pub use self::extensions::{Extensions, Observer};
pub use self::handle::{ApplicationContext, build_for, inject, keep_open};
pub use self::label::BeanLabel;
pub use self::pool::{BeanKey, BeanPool, PoolRequest, PooledBean};
pub(crate) use self::start::Launch;
pub use self::teardown::{Closer, Teardown, teardown_outcome};
