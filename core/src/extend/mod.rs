//! What a test harness builds on. `beanbed` is one, and a program needs nothing here.
//!
//! A [`Launcher`] is an application with a test's layers on top. Its [`Extensions`] are the places
//! where the harness takes part:
//!
//! | Trait | Decides |
//! |---|---|
//! | [`Executor`] | on which runtime factories and hooks run when nobody awaits them |
//! | [`Closer`] | when a context closes, and what a failure there does |
//! | [`BeanPool`] | how long shared beans live |
//! | [`BeanHosts`] | in which process hosted beans live |
//! | [`Keeper`] | who drops a bean that a task still holds when its context closes |
//! | [`Observer`] | who hears what was built |
//!
//! This module serves the version of `beanbed` that is released with it, and may change with that.

mod launcher;
pub mod wording;

pub use self::launcher::{ContextKey, Launcher};
pub use crate::context::{
    BeanHosts, BeanKey, BeanLabel, BeanPool, Closer, Executor, Extensions, Guest, HostRequest,
    HostedBean, HostedProperties, Keeper, Leftover, Observer, PoolRequest, PooledBean, Task,
    Teardown, build_for, check_hosts, inject, keep_open, teardown_outcome,
};
pub use crate::definition::{LocalFuture, Parameter};
pub use crate::environment::{VariableChange, check_variables};
pub use crate::plan::{TestBeans, TestLayers};
