//! Calls users' code: catches its panics, and limits its time.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use super::executor::{Executor, block_on};
use crate::clock::Deadline;
use crate::error::BoxError;
use crate::panics::catch;
use crate::threads::{Mailbox, namesake};

/// How a call of a factory, a hook or a task went wrong.
pub(crate) enum CallError {
    Failed(BoxError),
    Panicked(String),
    /// It is async, and its caller is not. With what to do instead.
    NotAwaited(&'static str),
    TimedOut(Duration),
    /// Whoever awaited it has stopped doing so.
    Cancelled,
}

thread_local! {
    static IS_IN_CALL: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is running code of a bean, whose panic becomes an error.
pub(super) fn is_in_call() -> bool {
    IS_IN_CALL.get()
}

#[inline]
pub(super) fn attempt<T>(work: impl FnOnce() -> Result<T, BoxError>) -> Result<T, CallError> {
    let was_in_call = IS_IN_CALL.replace(true);
    let outcome = catch(work);
    IS_IN_CALL.set(was_in_call);
    outcome
        .map_err(CallError::Panicked)?
        .map_err(CallError::Failed)
}

pub(super) fn poll_attempt<T>(
    work: Pin<&mut (dyn Future<Output = Result<T, BoxError>> + '_)>,
    context: &mut Context<'_>,
) -> Poll<Result<T, CallError>> {
    match attempt(|| Ok(work.poll(context))) {
        Ok(progress) => progress.map_err(CallError::Failed),
        Err(panic) => Poll::Ready(Err(panic)),
    }
}

/// Awaits `work`, and cancels it at the `limit`.
pub(super) async fn attempt_async<T>(
    mut work: Pin<Box<dyn Future<Output = Result<T, BoxError>> + '_>>,
    limit: Option<Duration>,
) -> Result<T, CallError> {
    let work = poll_fn(|context| poll_attempt(work.as_mut(), context));
    let Some(limit) = limit else {
        return work.await;
    };
    let outcome = Deadline::after(limit).limit(pin!(work)).await;
    outcome.unwrap_or(Err(CallError::TimedOut(limit)))
}

/// Has `executor` await a call for sync code.
pub(super) fn wait<T: Send, F: Future<Output = Result<T, CallError>>>(
    executor: &dyn Executor,
    start: impl FnOnce() -> F + Send,
) -> Result<T, CallError> {
    catch(|| block_on(executor, start))
        .map_err(CallError::Panicked)?
        .map_err(CallError::NotAwaited)?
}

/// Sync code cannot be cancelled. So it gets a thread, which is left behind at the `limit`.
pub(super) fn within<T: Send + 'static>(
    limit: Duration,
    call: Box<dyn FnOnce() -> Result<T, CallError> + Send>,
) -> Result<T, CallError> {
    let sender = Arc::new(Mailbox::default());
    let receiver = Arc::clone(&sender);
    #[cfg(feature = "tokio")]
    let runtime = tokio::runtime::Handle::try_current().ok();
    let helper = namesake().spawn(move || {
        #[cfg(feature = "tokio")]
        let _entered = runtime.as_ref().map(|it| it.enter());
        sender.put(call());
    });
    helper.map_err(|error| CallError::Failed(error.into()))?;
    let outcome = receiver.take_within(limit);
    outcome.unwrap_or(Err(CallError::TimedOut(limit)))
}
