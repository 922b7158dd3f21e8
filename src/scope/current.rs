//! The context of the test that this thread is running.

use std::cell::RefCell;
use std::process::ExitCode;

use super::settings::Settings;
use super::{Body, Outcome};
use crate::runner::ContextRunner;
use crate::runtime::awaiting_closings;
use beanbed_core::ApplicationContext;
use beanbed_core::extend::VariableChange;
use beanbed_core::extend::wording::catch;

thread_local! {
    static CURRENT: RefCell<Option<Scope>> = const { RefCell::new(None) };
}

struct Scope {
    runner: ContextRunner,
    context: Option<ApplicationContext>,
    gave_runner: bool,
}

/// Runs the body between the start and the close of its context.
pub(super) fn enter(settings: &Settings, changes: &[VariableChange], body: Body) -> Outcome {
    let outer = CURRENT.replace(Some(Scope {
        runner: settings.runner(changes),
        context: None,
        gave_runner: false,
    }));
    let (outcome, dropped) = awaiting_closings(|| {
        Outcome::catching(|| start_and_run(settings, body).unwrap_or_else(Outcome::Failed))
    });
    let outcome = after_teardown(outcome, dropped.map_err(|error| error.to_string()));
    let scope = CURRENT.replace(outer);

    // The runner may hold the last reference to a mock, which checks its expectations on drop.
    let closed = catch(|| match scope.and_then(|scope| scope.context) {
        Some(context) => context.close().map_err(|error| error.to_string()),
        None => Ok(()),
    });
    after_teardown(outcome, closed.flatten())
}

fn after_teardown(outcome: Outcome, closed: Result<(), String>) -> Outcome {
    match (outcome, closed) {
        (outcome, Ok(())) => outcome,
        (Outcome::Returned(ExitCode::SUCCESS), Err(message)) => Outcome::Failed(message),
        (failure, Err(message)) => {
            eprintln!("after the test had failed, so did its teardown: {message}");
            failure
        }
    }
}

fn start_and_run(settings: &Settings, body: Body) -> Result<Outcome, String> {
    // A test that takes its runner starts what it likes, and that shows only once it has run.
    if settings.need_a_start() && !settings.takes_parameters {
        context()?;
    }
    let code = body();
    let gave_runner = CURRENT.with_borrow(|scope| scope.as_ref().is_some_and(|s| s.gave_runner));
    if settings.need_a_start() && !gave_runner && code == ExitCode::SUCCESS {
        context()?;
    }
    Ok(Outcome::Returned(code))
}

/// The test's context, which starts when it is first asked for.
pub(super) fn context() -> Result<ApplicationContext, String> {
    const NO_SCOPE: &str = "this test has no context, because it has no beanbed attribute\n  \
        write #[context_configuration(…)] above #[rstest]; an attribute directly above a #[case] \
        holds for that case alone";

    // Factories run outside the borrow.
    let parts = |scope: &Scope| (scope.runner.clone(), scope.context.clone());
    let found = CURRENT.with_borrow(|scope| scope.as_ref().map(parts));
    let (runner, context) = found.ok_or(NO_SCOPE)?;
    if let Some(context) = context {
        return Ok(context);
    }
    let context = runner.start().map_err(|error| error.to_string())?;
    CURRENT.with_borrow_mut(|scope| {
        if let Some(scope) = scope {
            scope.context = Some(context.clone());
        }
    });
    Ok(context)
}

/// A runner filled in from the test's attributes, if it has any.
pub(super) fn runner() -> ContextRunner {
    CURRENT.with_borrow_mut(|scope| match scope {
        Some(scope) => {
            scope.gave_runner = true;
            scope.runner.clone()
        }
        None => ContextRunner::new(),
    })
}

/// The value of a fixture. If there is none, the test fails at its own line, which rstest does not
/// pass on to a fixture.
#[cfg(feature = "rstest")]
pub(crate) fn fixture<T: for<'a> super::TestParameter<'a>>() -> T {
    T::get(&super::Slot::empty(), "").unwrap_or_else(|message| {
        assert!(CURRENT.with_borrow(Option::is_some), "{message}");
        std::panic::resume_unwind(Box::new(super::Unreported(message)))
    })
}
