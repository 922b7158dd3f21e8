//! Builds and closes beans.

mod built;
mod construct;
mod executor;
mod extensions;
mod handle;
mod hosts;
mod label;
mod leftover;
mod pool;
mod schedule;
mod start;
mod store;
mod teardown;
mod visit;

pub use self::executor::{Executor, Task};
pub use self::extensions::{Extensions, Observer};
pub use self::handle::{ApplicationContext, build_for, check_hosts, inject, keep_open};
pub use self::hosts::{BeanHosts, Guest, HostRequest, HostedBean, HostedProperties};
pub use self::label::BeanLabel;
pub use self::leftover::{Keeper, Leftover};
pub use self::pool::{BeanKey, BeanPool, PoolRequest, PooledBean};
pub(crate) use self::start::Launch;
pub use self::teardown::{Closer, Teardown, teardown_outcome};
