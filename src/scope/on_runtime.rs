//! `#[test_runtime]`: the body awaits its context's start and close.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::Pin;
use std::task::{Context, Poll};

use send_wrapper::SendWrapper;

use super::current::{Scope, join, or_fail_at_the_test};
use super::settings::Start;

/// Runs a test's body, and closes its context on the same runtime. If `starts`, the context is up
/// before the body; otherwise the body calls [`prepare`] once it has its parameters.
pub async fn on_runtime<R>(
    module: &'static str,
    function: &'static str,
    starts: bool,
    mut body: Pin<Box<dyn Future<Output = R> + '_>>,
) -> R {
    let mut output = None;
    join(module, function);
    around(starts, &mut |context| {
        body.as_mut().poll(context).map(|it| output = Some(it))
    })
    .await;
    output.expect("the body has ended")
}

/// As [`on_runtime`], for what is surely a test and so stays on one thread. `#[serial]` asks for a
/// future that is `Send` all the same, and a factory's need not be.
pub fn test_on_runtime<'a, R: 'a>(
    module: &'static str,
    function: &'static str,
    starts: bool,
    body: Pin<Box<dyn Future<Output = R> + 'a>>,
) -> impl Future<Output = R> + Send + 'a {
    let mut test = SendWrapper::new(Box::pin(on_runtime(module, function, starts, body)));
    poll_fn(move |context| test.as_mut().poll(context))
}

async fn around(starts: bool, body: &mut dyn FnMut(&mut Context<'_>) -> Poll<()>) {
    let is_the_test = |scope: &Scope| {
        scope.start == Start::Awaited
            && scope.with(|state| std::mem::replace(&mut state.is_on_runtime, true)) == Some(false)
    };
    let Some(scope) = Scope::current().filter(|scope| is_the_test(scope)) else {
        return poll_fn(body).await;
    };
    if starts {
        prepare().await;
        or_fail_at_the_test(scope.begin());
    }
    let ended = poll_fn(|it| match catch_unwind(AssertUnwindSafe(|| body(it))) {
        Ok(progress) => progress.map(Ok),
        Err(panic) => Poll::Ready(Err(panic)),
    });
    let ended = ended.await;
    if let Some(Some(Ok(context))) = scope.with(|state| state.context.clone()) {
        let closed = context.close_async().await.map_err(|it| it.to_string());
        scope.with(|state| state.closed = closed);
    }
    ended.unwrap_or_else(|panic| resume_unwind(panic));
}

/// Starts the context, unless the test has taken its runner. Whoever needs it reports a failure.
pub async fn prepare() {
    if Scope::current().is_some_and(|scope| scope.owes_a_start()) {
        start().await;
    }
}

/// Starts the context, unless that has been tried.
pub(super) async fn start() {
    let Some(scope) = Scope::current() else {
        return;
    };
    let unstarted = scope.with(|state| state.context.is_none().then(|| state.runner.clone()));
    if let Some(runner) = unstarted.flatten() {
        let context = runner.start_async().await.map_err(|it| it.to_string());
        scope.with(|state| state.context = Some(context));
    }
}
