//! A function of a beanbed module that some unknown macro may have made a test.
//!
//! The built-in `#[test]` leaves no trace for a later macro to see, so that shows only when it runs.

use std::cell::Cell;
use std::fmt::Debug;
use std::ops::Deref;
use std::panic::resume_unwind;
use std::process::{ExitCode, Termination};
use std::rc::Rc;

use super::collector::{Collector, Describe};
use super::current::Scope;
use super::outcome::Outcome;
use super::run::run;
use super::serial;
use super::test::TestPath;

/// Its `run` is for the return types that a test can have. For others it is `Helper`'s.
pub struct Candidate<R>(Helper<R>);

/// A function that keeps its own result.
pub struct Helper<R> {
    path: TestPath,
    describe: Describe,
    body: fn() -> R,
}

/// A return type in which the scope can say that a test has passed.
pub trait Passable: Termination {
    /// The value that says so.
    fn passed() -> Self;
}

impl Passable for () {
    fn passed() {}
}

impl Passable for ExitCode {
    fn passed() -> Self {
        Self::SUCCESS
    }
}

impl<T: Passable, E: Debug> Passable for Result<T, E> {
    fn passed() -> Self {
        Ok(T::passed())
    }
}

impl<R> Candidate<R> {
    /// Takes what [`run`] takes.
    pub fn new(
        module: &'static str,
        function: &'static str,
        describe: Describe,
        body: fn() -> R,
    ) -> Self {
        let path = TestPath { module, function };
        Self(Helper {
            path,
            describe,
            body,
        })
    }
}

impl<R: Passable + 'static> Candidate<R> {
    /// Runs it in its scope if it is the test, and otherwise just calls it.
    #[track_caller]
    pub fn run(&self) -> R {
        if !is_the_test(self.path) {
            return self.call();
        }
        if run(
            self.path.module,
            self.path.function,
            self.describe,
            self.body,
        ) == ExitCode::SUCCESS
        {
            return R::passed();
        }
        // Its error has been printed.
        resume_unwind(Box::new("the test returned a failure"))
    }
}

impl<R> Deref for Candidate<R> {
    type Target = Helper<R>;

    fn deref(&self) -> &Helper<R> {
        &self.0
    }
}

impl<R: 'static> Helper<R> {
    /// Calls it, unless it is the test.
    #[track_caller]
    pub fn run(&self) -> R {
        must_be_a_helper(self.path.module, self.path.function);
        self.call()
    }

    /// The macro has taken the keys of its `#[serial]`, in case it was a test.
    fn call(&self) -> R {
        let locks = Collector::summarize(self.describe).locks;
        let (body, value) = (self.body, Rc::new(Cell::new(None)));
        let returned = Rc::clone(&value);
        let outcome = serial::holding(locks, false, move || {
            returned.set(Some(body()));
            Outcome::Returned(ExitCode::SUCCESS)
        });
        outcome.conclude(None);
        value.take().expect("it returned or panicked")
    }
}

/// Fails if the function is the test, which would then lack its module's attributes.
#[track_caller]
pub fn must_be_a_helper(module: &'static str, function: &'static str) {
    assert!(
        !is_the_test(TestPath { module, function }),
        "a test with this return type, or with #[track_caller], cannot inherit its module's \
         attributes unless it has one of its own; write #[context_configuration] above it"
    );
}

fn is_the_test(path: TestPath) -> bool {
    path.is_running() && Scope::current().is_none()
}
