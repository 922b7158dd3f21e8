//! `#[test_runtime]`: the body awaits its context's start and close.

use std::future::poll_fn;
use std::marker::PhantomData;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::Pin;
use std::process::ExitCode;
use std::task::Poll;
use std::thread;

use send_wrapper::SendWrapper;

use super::current::{Scope, join, or_fail_at_the_test};
use super::outcome::Phase;
use super::summary::Start;

type LocalFuture<'a, R> = Pin<Box<dyn Future<Output = R> + 'a>>;

/// Runs a test's body, and closes its context on the same runtime. If `starts`, the context is up
/// before the body; otherwise the body calls [`prepare`] once it has its parameters.
pub async fn on_runtime<R>(
    module: &'static str,
    function: &'static str,
    starts: bool,
    is_failure: fn(&R) -> bool,
    body: LocalFuture<'_, R>,
) -> R {
    let mut output = None;
    join(module, function);
    let body = async { is_failure(output.insert(body.await)) };
    around(starts, Box::pin(body)).await;
    output.expect("the body has ended")
}

/// Does what [`on_runtime`] does, for what is surely a test and so stays on one thread. `#[serial]`
/// asks for a future that is `Send` all the same, and a factory's need not be.
pub fn test_on_runtime<'a, R: 'a>(
    module: &'static str,
    function: &'static str,
    starts: bool,
    is_failure: fn(&R) -> bool,
    body: LocalFuture<'a, R>,
) -> impl Future<Output = R> + Send + 'a {
    let test = on_runtime(module, function, starts, is_failure, body);
    let mut test = SendWrapper::new(Box::pin(test));
    poll_fn(move |context| test.as_mut().poll(context))
}

/// How a body has ended.
enum Ending {
    /// Whether it has returned a failure, unless it has panicked.
    ByItself(thread::Result<bool>),
    TaskFailed(String),
}

/// `body` gives whether it has returned a failure.
async fn around(starts: bool, mut body: LocalFuture<'_, bool>) {
    let is_the_test = |scope: &Scope| {
        scope.start == Start::Awaited
            && scope.with(|state| std::mem::replace(&mut state.is_on_runtime, true)) == Some(false)
    };
    let Some(scope) = Scope::current().filter(|scope| is_the_test(scope)) else {
        body.await;
        return;
    };
    if starts {
        prepare().await;
        or_fail_at_the_test(scope.begin());
    }
    // The body may be waiting for an answer that a failed task will never give.
    let ending = poll_fn(|context| {
        if let Poll::Ready(failure) = scope.test.poll_task_failure(context) {
            return Poll::Ready(Ending::TaskFailed(failure));
        }
        match catch_unwind(AssertUnwindSafe(|| body.as_mut().poll(context))) {
            Ok(progress) => progress.map(|has_failed| Ending::ByItself(Ok(has_failed))),
            Err(panic) => Poll::Ready(Ending::ByItself(Err(panic))),
        }
    });
    let mut ending = ending.await;
    scope.test.body_has_ended();
    if !matches!(ending, Ending::ByItself(Ok(false))) {
        scope.note_failure();
    }
    // A hook may wait for what an unfinished body holds, such as a pool's connection.
    if let Err(panic) = catch_unwind(AssertUnwindSafe(move || drop(body))) {
        ending = Ending::ByItself(Err(panic));
    }

    let mut closed = Ok(());
    if let Some(Some(Ok(context))) = scope.with(|state| state.context.clone()) {
        closed = context.close_async().await.map_err(|it| it.to_string());
    }
    // The error of closing tells of the task too.
    if let Ending::TaskFailed(failure) = &mut ending
        && closed.as_ref().is_err_and(|it| it.starts_with(&**failure))
    {
        *failure = std::mem::replace(&mut closed, Ok(())).unwrap_err();
    }
    scope.with(|state| state.closed = closed);
    match ending {
        Ending::ByItself(Ok(_)) => {}
        Ending::ByItself(Err(panic)) => resume_unwind(panic),
        Ending::TaskFailed(failure) => scope.fail(Phase::Task, failure),
    }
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
        let context = runner.start_async().await;
        scope.with(|state| state.context = Some(context));
    }
}

/// Finds the function that tells whether a value of the type `R` fails its test. `Termination`
/// would consume the value, so method look-up picks one: here, or else in `ReturnsOther`.
pub struct Returns<R>(ReturnsOther<R>);

/// For a type that we cannot look into.
pub struct ReturnsOther<R>(PhantomData<R>);

impl<R> Returns<R> {
    /// The only value.
    pub const TYPE: Self = Self(ReturnsOther(PhantomData));
}

impl<T, E> Returns<Result<T, E>> {
    /// An `Err` is one.
    pub fn is_failure(&self) -> fn(&Result<T, E>) -> bool {
        Result::is_err
    }
}

impl Returns<ExitCode> {
    /// Any code but success is one.
    pub fn is_failure(&self) -> fn(&ExitCode) -> bool {
        |code| *code != ExitCode::SUCCESS
    }
}

impl<R> Deref for Returns<R> {
    type Target = ReturnsOther<R>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<R> ReturnsOther<R> {
    /// No value is known to be one.
    pub fn is_failure(&self) -> fn(&R) -> bool {
        |_| false
    }
}
