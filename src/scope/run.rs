//! Takes a test through its locks, its variables and its context.
//!
//! Locks are always taken in one order: our gate, serial_test's, temp-env's.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{ExitCode, Termination};

use super::collector::Describe;
use super::outcome::Outcome;
use super::summary::Attribute;
use super::test::{Body, Test, TestPath};
use super::variable::TestEnv;
use super::{current, gate, own_process, serial, skip};
use crate::isolation::process_env;
use crate::runtime::staying_on_this_thread;

/// Runs a test's body in its scope.
#[track_caller]
pub fn run<R: Termination + 'static>(
    module: &'static str,
    function: &'static str,
    describe: Describe,
    body: fn() -> R,
) -> ExitCode {
    // Reporting drops an `Err`, which may hold on to a bean, before the context closes.
    let body = Box::new(move || body().report());
    run_boxed(TestPath { module, function }, describe, body)
}

#[track_caller]
fn run_boxed(path: TestPath, describe: Describe, body: Body) -> ExitCode {
    let test = Test::new(path, describe);
    let should_panic = test.summary.should_panic;
    if !test.summary.has(Attribute::OwnProcess) {
        return in_this_process(test, body).conclude(should_panic);
    }
    let Some(child) = own_process::Child::running(path) else {
        return own_process::delegate(&test).conclude(should_panic);
    };
    // The parent has set the variables, and holds the locks.
    let variables = child.variables();
    let outcome = Outcome::catching(|| in_context(&test, &variables, body));
    child.exit(catch_unwind(AssertUnwindSafe(|| {
        outcome.conclude(should_panic)
    })))
}

fn in_this_process(test: Test, body: Body) -> Outcome {
    let exclusive = test.summary.has(Attribute::TestEnv);
    let _pass = match Outcome::preparing(|| gate::pass(exclusive)) {
        Ok(pass) => pass,
        Err(failure) => return failure,
    };
    let locks = test.summary.locks.clone();
    serial::holding(locks, exclusive, move || {
        if !exclusive {
            return in_context(&test, &TestEnv::default(), body);
        }
        match Outcome::preparing(|| test.variables()) {
            Ok(variables) => process_env::with_changes(&variables.changes, || {
                let stays = test.summary.has_temp_env();
                staying_on_this_thread(stays, || in_context(&test, &variables, body))
            }),
            Err(failure) => failure,
        }
    })
}

fn in_context(test: &Test, variables: &TestEnv, body: Body) -> Outcome {
    match Outcome::preparing(|| Ok(test.runner(variables))) {
        Ok(mut runner) => {
            skip::check(test, &mut runner).unwrap_or_else(|| current::enter(test, runner, body))
        }
        Err(failure) => failure,
    }
}
