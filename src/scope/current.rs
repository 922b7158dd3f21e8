//! The context of the test that this thread is running.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};

use beanbed_core::extend::wording::catch;
use beanbed_core::{ApplicationContext, Error, ErrorKind};

use super::outcome::{Outcome, Phase, Unreported};
use super::summary::Start;
use super::test::{Body, Test, TestPath};
use crate::runner::ContextRunner;
use crate::runtime::{CurrentTest, awaiting_closings};
use crate::threads::lock;
use crate::warnings::Warnings;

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
    path: TestPath,
    thread: Thread,
    pub(super) start: Start,
    needs_a_start: bool,
    pub(super) test: CurrentTest,
    warnings: Warnings,
    /// Taken when the test ends, even if a thread outlives it.
    state: Mutex<Option<State>>,
}

pub(super) struct State {
    pub(super) runner: ContextRunner,
    pub(super) context: Option<Result<ApplicationContext, Error>>,
    /// Whether the body has begun on its runtime, so that the next to do so is a helper.
    pub(super) is_on_runtime: bool,
    /// What went wrong in closing there.
    pub(super) closed: Result<(), String>,
    gave_runner: bool,
    /// Where it has failed, if not in its own code.
    failed_in: Option<Phase>,
}

/// Runs the body between the start and the close of its context.
pub(super) fn enter(test: &Test, runner: ContextRunner, body: Body) -> Outcome {
    let scope = Arc::new(Scope {
        path: test.path,
        thread: thread::current(),
        start: test.summary.start,
        needs_a_start: test.summary.needs_a_start(),
        test: CurrentTest::begin(test.path.name()),
        warnings: runner.warnings(),
        state: Mutex::new(Some(State {
            runner,
            context: None,
            is_on_runtime: false,
            closed: Ok(()),
            gave_runner: false,
            failed_in: None,
        })),
    });
    lock(&RUNNING).push(Arc::clone(&scope));
    let outer = Scope::replace_current(Some(Arc::clone(&scope)));
    let (outcome, dropped) = awaiting_closings(|| {
        let outcome = Outcome::catching(|| scope.run(body));
        scope.test.body_has_ended();
        let accepts_any = (test.summary.should_panic).is_some_and(|it| it.expected.is_none());
        let outcome = scope.after_body(outcome, accepts_any);
        if !outcome.is_success() {
            scope.note_failure();
        }
        outcome
    });
    Scope::replace_current(outer);
    lock(&RUNNING).retain(|other| !Arc::ptr_eq(other, &scope));

    let state = lock(&scope.state).take().expect("only this takes it");
    let outcome = outcome.after_teardown(state.closed.clone());
    // The runner may hold the last reference to a mock, which checks its expectations on drop.
    let closed = catch(move || match { state }.context {
        Some(Ok(context)) => context.close().map_err(|error| error.to_string()),
        _ => Ok(()),
    });
    let outcome = outcome
        .after_teardown(dropped.map_err(|error| error.to_string()))
        .after_teardown(closed.flatten())
        .after_teardown(scope.test.end().map_err(|error| error.to_string()));
    scope.test.teardown_has_ended(!outcome.is_success());
    outcome.after_warnings(scope.warnings.end())
}

impl Scope {
    pub(super) fn current() -> Option<Arc<Self>> {
        let scope = CURRENT.with_borrow(Clone::clone);
        scope.filter(|scope| lock(&scope.state).is_some())
    }

    fn replace_current(scope: Option<Arc<Self>>) -> Option<Arc<Self>> {
        CurrentTest::replace_current(scope.as_ref().map(|it| it.test.clone()));
        Warnings::replace_current(scope.as_ref().map(|it| it.warnings.clone()));
        CURRENT.replace(scope)
    }

    /// `work` must not call users' code. It gives nothing once the test has ended.
    pub(super) fn with<T>(&self, work: impl FnOnce(&mut State) -> T) -> Option<T> {
        lock(&self.state).as_mut().map(work)
    }

    fn run(&self, body: Body) -> Outcome {
        if self.start == Start::First
            && let Err(message) = self.begin()
        {
            self.mark_unprepared();
            return Outcome::Failed(message);
        }
        Outcome::Returned(body())
    }

    /// The start is still owed if the body has run without its context and has not taken the runner.
    /// After a failure it is tried only if `accepts_any` panic, since the test would then pass.
    fn after_body(&self, outcome: Outcome, accepts_any: bool) -> Outcome {
        let progress = self.with(|state| (state.failed_in, state.context.is_some()));
        let (failed_in, was_tried) = progress.expect("the test has yet to end");
        if let Some(phase) = failed_in
            && !matches!(outcome, Outcome::Returned(_))
        {
            return outcome.outside_body(phase);
        }
        let hides_a_panic = accepts_any && self.start == Start::InBody;
        if !(outcome.is_success() || was_tried || hides_a_panic) {
            return outcome;
        }
        match catch(|| self.begin()).flatten() {
            Ok(()) => outcome,
            Err(message) => Outcome::Failed(message).outside_body(Phase::LateStart),
        }
    }

    /// Says that the body has failed, before its context closes.
    pub(super) fn note_failure(&self) {
        self.test.mark_failed();
        self.warnings.cut_short();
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

    fn context(&self) -> Result<ApplicationContext, String> {
        let mut started = self.with(|state| state.context.clone()).flatten();
        if started.is_none() {
            let runner = self.with(|state| state.runner.clone());
            let runner = runner.ok_or("the test has ended")?;
            if self.start == Start::Awaited {
                return Err(NOT_AWAITED.to_owned());
            }
            started = Some(runner.start());
            self.with(|state| state.context = started.clone());
        }
        started
            .expect("it has been tried")
            .map_err(|error| error.to_string())
    }

    /// Whether the start has failed for want of a property or a bean, before any factory ran.
    fn is_incomplete(&self) -> bool {
        let kind = |state: &mut State| Some(state.context.as_ref()?.as_ref().err()?.kind());
        matches!(
            self.with(kind).flatten(),
            Some(ErrorKind::Property | ErrorKind::MissingBean | ErrorKind::AmbiguousBean)
        )
    }

    /// Leaves the body. The failure is reported at the test's own line, if this is its thread.
    pub(super) fn fail(&self, phase: Phase, message: String) -> ! {
        self.with(|state| state.failed_in = Some(phase));
        assert!(self.thread.id() == thread::current().id(), "{message}");
        std::panic::resume_unwind(Box::new(Unreported(message)))
    }

    fn mark_unprepared(&self) {
        self.with(|state| state.failed_in = Some(Phase::SetUp));
    }
}

/// Finds the test of a body that is not on that test's thread. rstest gives its thread the test's
/// name; ntest does not, but leaves the body in its function.
pub fn join(module: &'static str, function: &'static str) {
    if Scope::current().is_some() {
        return;
    }
    let (path, thread) = (TestPath { module, function }, thread::current());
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

/// Starts the context of a test whose body could still take the runner where no macro sees it: by a
/// fixture that it awaits, if it `has_future`, or by a helper that adds what the context lacks. Such
/// a failure waits until the body has ended, and counts only if the runner was not taken.
#[track_caller]
pub fn begin_beside_fixtures(has_future: bool) {
    let is_put_off =
        |scope: Arc<Scope>| scope.begin().is_err() && (has_future || scope.is_incomplete());
    if !Scope::current().is_some_and(is_put_off) {
        begin();
    }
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

/// Fails the test at its own line, which neither a fixture nor a future knows.
pub(super) fn or_fail_at_the_test<T>(value: Result<T, String>) -> T {
    value.unwrap_or_else(|message| match Scope::current() {
        Some(scope) => scope.fail(Phase::SetUp, message),
        None => panic!("{message}"),
    })
}
