//! beanbed beside other crates' test macros, the real ones.
//!
//! Each file has tests that pass, and in `must_fail` ignored ones, which are run in another process
//! to see that they fail and why.

mod beans;
mod identifiers;
mod in_house;
mod no_temp_env;
mod on_runtime;
#[path = "../../../tests/common/specimen.rs"]
mod specimen;
mod with_actix;
mod with_googletest;
mod with_ntest;
mod with_serial_test;
mod with_sqlx;
mod with_test_case;
mod with_test_log;
mod with_tracing_test;

use beans::{BODY_RAN, TAKEN};
use specimen::{Run, listed};

/// Runs the one test of `file` whose name starts with `must_fail::{test}`.
#[track_caller]
fn fails(file: &str, test: &str, cause: &str) -> Run {
    let [name] = &listed(&format!("{file}::must_fail::{test}"))[..] else {
        panic!("{file} has no single test {test}");
    };
    let run = Run::of(name);
    run.failed_with(cause);
    run
}

/// For a test of [`beans::broken`].
#[track_caller]
fn fails_before_its_body(file: &str, test: &str) {
    let Run { output, .. } = fails(file, test, TAKEN);
    assert!(!output.contains(BODY_RAN), "{output}");
}
