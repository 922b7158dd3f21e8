//! What surrounds the body of a test that has a beanbed attribute. The macros call this.
//!
//! Locks are always taken in one order: our gate, serial_test's, temp-env's.

mod current;
mod gate;
mod own_process;
mod parameter;
mod serial;
mod settings;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::process::{ExitCode, Termination};

#[cfg(feature = "rstest")]
pub(crate) use self::current::fixture;
pub use self::parameter::{Slot, TestParameter, bind, parameter, qualifier, unavailable, value};
pub use self::serial::Lock;
use self::settings::Settings;
pub use self::settings::{Kind, Setting, VariableValue, variable};
use crate::isolation::process_env;
use crate::runtime::staying_on_this_thread;
use beanbed_core::extend::VariableChange;

pub use beanbed_macros::__scope;

/// What the attributes say about one test.
pub struct Test {
    /// The path of its function, from the crate's name on.
    pub path: &'static str,
    /// Whether it has `#[should_panic]`.
    pub should_panic: bool,
    /// Its settings, outermost first.
    pub settings: &'static [Setting],
    /// The locks of serial_test that it asks for, outermost first.
    pub locks: &'static [Lock],
}

/// How a test ended, kept until every lock is released.
enum Outcome {
    Returned(ExitCode),
    /// The panic's message has been printed.
    Panicked(Box<dyn Any + Send>),
    /// Something around the body failed, and nothing has been printed yet.
    Failed(String),
}

/// Unwinds out of the body to become [`Outcome::Failed`].
struct Unreported(String);

impl Outcome {
    fn catching(work: impl FnOnce() -> Self) -> Self {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            match payload.downcast::<Unreported>() {
                Ok(failure) => Self::Failed(failure.0),
                Err(payload) => Self::Panicked(payload),
            }
        })
    }

    #[track_caller]
    fn conclude(self) -> ExitCode {
        match self {
            Self::Returned(code) => code,
            Self::Panicked(payload) => resume_unwind(payload),
            Self::Failed(message) => panic!("{message}"),
        }
    }
}

type Body = Box<dyn FnOnce() -> ExitCode>;

/// Runs a test's body in its scope.
#[track_caller]
pub fn run<R: Termination + 'static>(test: &'static Test, body: fn() -> R) -> ExitCode {
    // Reporting drops an `Err`, which may hold on to a bean, before the context closes.
    run_boxed(test, Box::new(move || body().report()))
}

#[track_caller]
fn run_boxed(test: &'static Test, body: Body) -> ExitCode {
    let settings = Settings::gather(test.settings);
    if !settings.own_process {
        return in_this_process(test, settings, body).conclude();
    }
    let Some(child) = own_process::Child::running(test) else {
        return own_process::delegate(test, &settings).conclude();
    };
    // The parent has set the variables, and holds the locks.
    let outcome = Outcome::catching(|| current::enter(&settings, &[], body));
    child.exit(catch_unwind(AssertUnwindSafe(|| outcome.conclude())))
}

fn in_this_process(test: &'static Test, settings: Settings, body: Body) -> Outcome {
    let exclusive = settings.changes_variables();
    let _pass = match gate::pass(exclusive) {
        Ok(pass) => pass,
        Err(message) => return Outcome::Failed(message),
    };
    serial::holding(test.locks, exclusive, move || {
        if !exclusive {
            return current::enter(&settings, &[], body);
        }
        match settings.variables() {
            Ok(changes) => with_variables(&settings, &changes, body),
            Err(error) => Outcome::Failed(error.to_string()),
        }
    })
}

fn with_variables(settings: &Settings, changes: &[VariableChange], body: Body) -> Outcome {
    process_env::with_changes(changes, || {
        staying_on_this_thread(|| current::enter(settings, changes, body))
    })
}
