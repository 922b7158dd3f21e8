//! The two runtimes that a test's beans can be on.

use beanbed_core::extend::{Executor, Job};

use super::driver;

/// beanbed's own runtime, which outlives every test.
pub(crate) struct SharedRuntime;

impl Executor for SharedRuntime {
    fn enter(&self, work: &mut dyn FnMut()) {
        driver::within(work);
    }

    #[cfg(feature = "tokio")]
    fn block_on(&self, job: Job<'_>) -> Result<(), &'static str> {
        driver::block_on(|| job.into_future());
        Ok(())
    }

    /// The program's own dependency on the core may have turned async beans on.
    #[cfg(not(feature = "tokio"))]
    fn block_on(&self, _: Job<'_>) -> Result<(), &'static str> {
        Err("add `features = [\"tokio\"]` to beanbed in Cargo.toml")
    }
}

/// The runtime that awaits the start, which sync code must not block.
pub(crate) struct CallersRuntime;

impl Executor for CallersRuntime {
    fn block_on(&self, _: Job<'_>) -> Result<(), &'static str> {
        Err("on the test's own runtime, a look-up or a condition cannot wait for it")
    }
}
