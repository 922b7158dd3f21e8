//! How a test ended, and how the test runner is told.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::process::ExitCode;

use crate::warnings::notice;

/// How a test ended, kept until every lock is released.
pub(super) enum Outcome {
    Returned(ExitCode),
    /// The panic's message has been printed.
    Panicked(Box<dyn Any + Send>),
    /// Something around the body failed, and nothing has been printed yet.
    Failed(String),
    /// It failed, but not in its body, which is what a bare `#[should_panic]` waits for.
    OutsideBody(Phase, Box<Outcome>),
    /// A failure that no `#[should_panic]` can be waiting for. Nothing has been printed yet.
    Broken(String),
    /// Its conditions do not hold, as this line says.
    Skipped(String),
}

/// Where a test failed, if not in its body.
#[derive(Clone, Copy)]
pub(super) enum Phase {
    /// In getting what the body needs, so that did not run.
    SetUp,
    /// In starting a context that the body ran without, in case it would take the runner.
    LateStart,
    /// In a task, which cut the body short.
    Task,
    /// In closing, after the body had returned.
    Teardown,
}

/// Unwinds out of the body to become [`Outcome::Failed`].
pub(super) struct Unreported(pub(super) String);

/// What a test's `#[should_panic]` says.
#[derive(Clone, Copy)]
pub(super) struct ShouldPanic {
    pub(super) expected: Option<&'static str>,
    pub(super) has_empty_body: bool,
}

impl ShouldPanic {
    /// An empty body cannot panic, so a bare attribute on one waits for the start to fail.
    fn accepts(self, phase: Phase) -> bool {
        self.expected.is_some()
            || self.has_empty_body && matches!(phase, Phase::SetUp | Phase::LateStart)
    }
}

impl Outcome {
    pub(super) fn catching(work: impl FnOnce() -> Self) -> Self {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            match payload.downcast::<Unreported>() {
                Ok(failure) => Self::Failed(failure.0),
                Err(payload) => Self::Panicked(payload),
            }
        })
    }

    /// Runs a step that comes before the body.
    pub(super) fn preparing<T>(step: impl FnOnce() -> Result<T, String>) -> Result<T, Self> {
        let failure = match catch_unwind(AssertUnwindSafe(step)) {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(message)) => Self::Failed(message),
            Err(payload) => Self::Panicked(payload),
        };
        Err(failure.outside_body(Phase::SetUp))
    }

    pub(super) fn outside_body(self, phase: Phase) -> Self {
        Self::OutsideBody(phase, Box::new(self))
    }

    pub(super) fn is_success(&self) -> bool {
        matches!(self, Self::Returned(ExitCode::SUCCESS))
    }

    /// A test that has already failed keeps its own message.
    pub(super) fn after_teardown(self, closed: Result<(), String>) -> Self {
        match (self, closed) {
            (outcome, Ok(())) => outcome,
            (Self::Returned(ExitCode::SUCCESS), Err(message)) => {
                Self::Failed(message).outside_body(Phase::Teardown)
            }
            (failure, Err(message)) => {
                eprintln!("after the test had failed, so did its teardown: {message}");
                failure
            }
        }
    }

    /// A denied warning fails the test, whatever that expects.
    pub(super) fn after_warnings(self, denied: Result<(), String>) -> Self {
        let Err(message) = denied else {
            return self;
        };
        self.print();
        Self::Broken(message)
    }

    /// Prints what has not been printed yet.
    fn print(&self) {
        match self {
            Self::Failed(message) | Self::Broken(message) => eprintln!("{message}"),
            Self::OutsideBody(_, failure) => failure.print(),
            Self::Returned(_) | Self::Panicked(_) | Self::Skipped(_) => {}
        }
    }

    /// Returns or panics. Under `#[should_panic]`, the only way to fail is to return.
    #[track_caller]
    pub(super) fn conclude(self, should_panic: Option<ShouldPanic>) -> ExitCode {
        match self {
            Self::OutsideBody(phase, failure)
                if should_panic.is_some_and(|it| !it.accepts(phase)) =>
            {
                failure.print();
                let what = match phase {
                    Phase::SetUp => "the test failed before its body ran",
                    Phase::LateStart => "the test's context did not start",
                    Phase::Task => "a task failed before the body had ended",
                    Phase::Teardown => "the test failed after its body had returned",
                };
                eprintln!(
                    "{what}, which a bare #[should_panic] does not accept\n  \
                     to expect this failure, write #[should_panic(expected = \"…\")]"
                );
                ExitCode::SUCCESS
            }
            Self::Broken(message) if should_panic.is_some() => {
                eprintln!("{message}");
                ExitCode::SUCCESS
            }
            Self::Skipped(line) => {
                notice(&line);
                match should_panic {
                    // This passes, and prints nothing.
                    Some(it) => resume_unwind(Box::new(it.expected.unwrap_or_default())),
                    None => ExitCode::SUCCESS,
                }
            }
            Self::OutsideBody(_, failure) => failure.conclude(should_panic),
            Self::Returned(code) => code,
            Self::Panicked(payload) => resume_unwind(payload),
            Self::Failed(message) | Self::Broken(message) => panic!("{message}"),
        }
    }
}
