//! The context of the test that this thread is running.

use std::cell::RefCell;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};

use beanbed_core::ApplicationContext;
use beanbed_core::extend::wording::catch;

use super::outcome::{Outcome, Unreported};
use super::settings::Start;
use super::test::{Body, Path, Test};
use crate::runner::ContextRunner;
use crate::runtime::{CurrentTest, awaiting_closings};
use crate::threads::lock;

/// For the threads that other macros move a body to.
static RUNNING: Mutex<Vec<Arc<Scope>>> = Mutex::new(Vec::new());

thread_local! {
    static CURRENT: RefCell<Option<Arc<Scope>>> = const { RefCell::new(None) };
}

const NO_SCOPE: &str = "this test has no context, because it has no beanbed attribute\n  \
    write #[context_configuration(…)] above #[rstest]; an attribute directly above a #[case] \
    holds for that case alone\n  \
    if it has one, a macro has moved its fixtures or cases to another thread; in place of \
    #[ntest::timeout], use rstest's #[timeout]";

const NOT_AWAITED: &str = "under #[test_runtime] the context starts inside the test's runtime, \
    and it was asked for before that\n  \
    under #[rstest], a test that takes the runner must also take `context` if a fixture does\n  \
    a test with parameters must write #[tokio::test] under a name that ends in `test`";

/// One run of a test.
pub(super) struct Scope {
    path: Path,
    thread: Thread,
    pub(super) start: Start,
    needs_a_start: bool,
    test: CurrentTest,
    /// Taken when the test ends, even if a thread outlives it.
    state: Mutex<Option<State>>,
}

pub(super) struct State {
    pub(super) runner: ContextRunner,
    pub(super) context: Option<Result<ApplicationContext, String>>,
    /// Whether the body has begun on its runtime, so that the next to do so is a helper.
    pub(super) is_on_runtime: bool,
    /// What went wrong in closing there.
    pub(super) closed: Result<(), String>,
    gave_runner: bool,
    is_unprepared: bool,
}

/// Runs the body between the start and the close of its context.
pub(super) fn enter(test: &Test, runner: ContextRunner, body: Body) -> Outcome {
    let scope = Arc::new(Scope {
        path: test.path,
        thread: thread::current(),
        start: test.survey.start,
        needs_a_start: test.survey.needs_a_start(),
        test: CurrentTest::begin(test.path.name()),
        state: Mutex::new(Some(State {
            runner,
            context: None,
            is_on_runtime: false,
            closed: Ok(()),
            gave_runner: false,
            is_unprepared: false,
        })),
    });
    lock(&RUNNING).push(Arc::clone(&scope));
    let outer = Scope::replace_current(Some(Arc::clone(&scope)));
    let (outcome, dropped) = awaiting_closings(|| {
        let outcome = Outcome::catching(|| scope.run(body).unwrap_or_else(Outcome::Failed));
        let accepts_any = (test.survey.should_panic).is_some_and(|it| it.expected.is_none());
        if accepts_any && matches!(outcome, Outcome::Panicked(_)) {
            scope.begin_late();
        }
        outcome
    });
    Scope::replace_current(outer);
    lock(&RUNNING).retain(|other| !Arc::ptr_eq(other, &scope));

    let state = lock(&scope.state).take().expect("only this takes it");
    let outcome = match outcome {
        Outcome::Returned(_) => outcome,
        failure if state.is_unprepared => Outcome::Unprepared(Box::new(failure)),
        failure => failure,
    };
    let outcome = outcome.after_teardown(state.closed.clone());
    // The runner may hold the last reference to a mock, which checks its expectations on drop.
    let closed = catch(move || match { state }.context {
        Some(Ok(context)) => context.close().map_err(|error| error.to_string()),
        _ => Ok(()),
    });
    outcome
        .after_teardown(dropped.map_err(|error| error.to_string()))
        .after_teardown(closed.flatten())
        .after_teardown(scope.test.end().map_err(|error| error.to_string()))
}

impl Scope {
    pub(super) fn current() -> Option<Arc<Self>> {
        let scope = CURRENT.with_borrow(Clone::clone);
        scope.filter(|scope| lock(&scope.state).is_some())
    }

    fn replace_current(scope: Option<Arc<Self>>) -> Option<Arc<Self>> {
        CurrentTest::replace_current(scope.as_ref().map(|it| it.test.clone()));
        CURRENT.replace(scope)
    }

    /// `work` must not call users' code. It gives nothing once the test has ended.
    pub(super) fn with<T>(&self, work: impl FnOnce(&mut State) -> T) -> Option<T> {
        lock(&self.state).as_mut().map(work)
    }

    fn run(&self, body: Body) -> Result<Outcome, String> {
        if self.start == Start::First {
            self.begin().inspect_err(|_| self.mark_unprepared())?;
        }
        let code = body();
        // A macro may have returned without running what the user wrote.
        if self.start != Start::First && code == ExitCode::SUCCESS {
            self.begin()?;
        }
        Ok(Outcome::Returned(code))
    }

    /// Whether the context must be up before the body. A test that takes its runner starts what it
    /// likes.
    pub(super) fn owes_a_start(&self) -> bool {
        self.needs_a_start && self.with(|state| state.gave_runner) == Some(false)
    }

    pub(super) fn begin(&self) -> Result<(), String> {
        match self.owes_a_start() {
            true => self.context().map(drop),
            false => Ok(()),
        }
    }

    /// A body that may await its fixtures can panic before the start, which must still succeed.
    fn begin_late(&self) {
        let is_untried = self.with(|state| state.context.is_none()) == Some(true);
        if self.start == Start::InBody
            && is_untried
            && let Err(message) = catch(|| self.begin()).flatten()
        {
            eprintln!("{message}");
            self.mark_unprepared();
        }
    }

    fn context(&self) -> Result<ApplicationContext, String> {
        if let Some(context) = self.with(|state| state.context.clone()).flatten() {
            return context;
        }
        let runner = self
            .with(|state| state.runner.clone())
            .ok_or("the test has ended")?;
        if self.start == Start::Awaited {
            return Err(NOT_AWAITED.to_owned());
        }
        let context = runner.start().map_err(|error| error.to_string());
        self.with(|state| state.context = Some(context.clone()));
        context
    }

    fn mark_unprepared(&self) {
        self.with(|state| state.is_unprepared = true);
    }
}

/// Finds the test of a body that is not on that test's thread. rstest gives its thread the test's
/// name; ntest does not, but leaves the body in its function.
pub fn join(module: &'static str, function: &'static str) {
    if Scope::current().is_some() {
        return;
    }
    let (path, thread) = (Path { module, function }, thread::current());
    let running = lock(&RUNNING);
    let only = |fits: &dyn Fn(&Scope) -> bool| {
        let mut fitting = running.iter().filter(|scope| fits(scope));
        fitting.next().filter(|_| fitting.next().is_none()).cloned()
    };
    let by_name = only(&|scope| thread.name().is_some() && thread.name() == scope.thread.name());
    Scope::replace_current(by_name.or_else(|| only(&|scope| scope.path == path)));
}

/// Starts the context, unless the test has taken its runner. The body's first line comes next.
#[track_caller]
pub fn begin() {
    let scope = Scope::current().ok_or_else(|| NO_SCOPE.to_owned());
    or_fail(scope.and_then(|scope| scope.begin()));
}

/// Fails the test for something that its body needs.
#[track_caller]
pub(super) fn or_fail<T>(value: Result<T, String>) -> T {
    match value {
        Ok(value) => value,
        Err(message) => {
            Scope::current().inspect(|scope| scope.mark_unprepared());
            panic!("{message}")
        }
    }
}

/// The test's context, which starts when it is first asked for.
pub(super) fn context() -> Result<ApplicationContext, String> {
    Scope::current().ok_or(NO_SCOPE)?.context()
}

/// A runner filled in from the test's attributes, if it has any.
pub(super) fn runner() -> ContextRunner {
    let give = |state: &mut State| {
        state.gave_runner = true;
        state.runner.clone()
    };
    let given = Scope::current().and_then(|scope| scope.with(give));
    given.unwrap_or_default()
}

/// As [`or_fail`], but at the test's own line, which neither a fixture nor a future knows.
pub(super) fn or_fail_at_the_test<T>(value: Result<T, String>) -> T {
    value.unwrap_or_else(|message| match Scope::current() {
        Some(scope) if scope.thread.id() == thread::current().id() => {
            scope.mark_unprepared();
            std::panic::resume_unwind(Box::new(Unreported(message)))
        }
        _ => or_fail(Err(message)),
    })
}
