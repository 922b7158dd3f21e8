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
    /// What the body needs could not be had, so it did not run.
    Unprepared(Box<Outcome>),
    /// A failure that no `#[should_panic]` can be waiting for. Nothing has been printed yet.
    Broken(String),
    /// Its conditions do not hold, as this line says.
    Skipped(String),
}

/// Unwinds out of the body to become [`Outcome::Failed`].
pub(super) struct Unreported(pub(super) String);

/// What a test's `#[should_panic]` says.
#[derive(Clone, Copy)]
pub(super) struct ShouldPanic {
    pub(super) expected: Option<&'static str>,
    pub(super) has_empty_body: bool,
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
        Err(Self::Unprepared(Box::new(failure)))
    }

    /// A test that has already failed keeps its own message.
    pub(super) fn after_teardown(self, closed: Result<(), String>) -> Self {
        match (self, closed) {
            (outcome, Ok(())) => outcome,
            (Self::Returned(ExitCode::SUCCESS), Err(message)) => Self::Failed(message),
            (failure, Err(message)) => {
                eprintln!("after the test had failed, so did its teardown: {message}");
                failure
            }
        }
    }

    /// Returns or panics. Under `#[should_panic]`, the only way to fail is to return.
    #[track_caller]
    pub(super) fn conclude(self, should_panic: Option<ShouldPanic>) -> ExitCode {
        let awaits_the_body = |it: ShouldPanic| it.expected.is_none() && !it.has_empty_body;
        match self {
            Self::Unprepared(failure) if should_panic.is_some_and(awaits_the_body) => {
                if let Self::Failed(message) = *failure {
                    eprintln!("{message}");
                }
                eprintln!(
                    "the test failed before its body ran, which a bare #[should_panic] does not \
                     accept\n  to expect this failure, write #[should_panic(expected = \"…\")]"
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
            Self::Unprepared(failure) => failure.conclude(should_panic),
            Self::Returned(code) => code,
            Self::Panicked(payload) => resume_unwind(payload),
            Self::Failed(message) | Self::Broken(message) => panic!("{message}"),
        }
    }
}
