//! How sync code gets factories and hooks to run.

use crate::definition::LocalFuture;

/// Runs factories and hooks for a caller that cannot await them.
pub trait Executor: Sync {
    /// Calls `work`, which runs sync factories or hooks, where they can reach their runtime.
    fn enter(&self, work: &mut dyn FnMut()) {
        work();
    }

    /// Runs `job` to its end, on any thread.
    ///
    /// # Errors
    ///
    /// With what to do instead, if this executor cannot.
    fn block_on(&self, job: Job<'_>) -> Result<(), &'static str>;
}

/// Async work that has not begun. Unlike its future, it can go to another thread.
pub struct Job<'a>(Box<dyn FnOnce() -> LocalFuture<'a, ()> + Send + 'a>);

impl<'a> IntoFuture for Job<'a> {
    type Output = ();
    type IntoFuture = LocalFuture<'a, ()>;

    fn into_future(self) -> Self::IntoFuture {
        self.0()
    }
}

/// Awaits nothing, and says what to do instead.
pub(super) struct NoRuntime(pub(super) &'static str);

/// A program has no runtime but its caller's, which must not be blocked.
pub(super) const NO_RUNTIME: NoRuntime = NoRuntime("use `start_async` and `close_async`");

impl Executor for NoRuntime {
    fn block_on(&self, _: Job<'_>) -> Result<(), &'static str> {
        Err(self.0)
    }
}

pub(crate) fn enter<T>(executor: &dyn Executor, work: impl FnOnce() -> T) -> T {
    let (mut work, mut outcome) = (Some(work), None);
    executor.enter(&mut || outcome = work.take().map(|work| work()));
    outcome.expect("an executor calls its work once")
}

pub(super) fn block_on<F: Future<Output: Send>>(
    executor: &dyn Executor,
    make: impl FnOnce() -> F + Send,
) -> Result<F::Output, &'static str> {
    let mut outcome = None;
    let slot = &mut outcome;
    executor.block_on(Job(Box::new(|| {
        Box::pin(async { *slot = Some(make().await) })
    })))?;
    Ok(outcome.expect("an executor runs its job to the end"))
}
