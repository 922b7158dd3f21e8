//! The values of our rstest fixtures.

use std::process::Stdio;
use std::{env, panic, thread};

use super::current::{self, Scope};
use super::parameter::{Loan, TestParameter};
use crate::hosting::this_program;
use crate::process::{Stage, at_exit};

/// Tells a process that it only has to show whether its test accepts any panic.
const PROBE_VARIABLE: &str = "BEANBED_PROBE_SHOULD_PANIC";

/// The value of one of our fixtures.
pub(crate) fn fixture<T: for<'a> TestParameter<'a>>() -> T {
    let value = T::get(&Loan::empty(), "");
    if value.is_err() && Scope::current().is_none() {
        refuse_bare_should_panic();
    }
    current::or_fail_at_the_test(value)
}

/// A fixture can only fail by a panic, which a bare `#[should_panic]` would take for a pass. So the
/// run fails in its place.
fn refuse_bare_should_panic() {
    if env::var_os(PROBE_VARIABLE).is_some() {
        // It has no text, so no `expected = "…"` accepts it.
        panic::resume_unwind(Box::new(()));
    }
    let thread = thread::current();
    let Some(test) = thread.name().filter(|&name| name != "main") else {
        return;
    };
    if accepts_any_panic(test) {
        let failure = format!(
            "{test} has failed: its #[should_panic] took the panic of a fixture for its own\n  \
             the test has no context, because it has no beanbed attribute\n  \
             write #[context_configuration(…)] above #[rstest]"
        );
        at_exit(Stage::CachedContexts, |failures| failures.push(failure));
    }
}

/// No macro of ours has seen this test, so the only way to learn that is to run it again.
fn accepts_any_panic(test: &str) -> bool {
    let probe = this_program().and_then(|mut program| {
        let program = program.args(["--exact", "--include-ignored", "--color=never", test]);
        let program = program.env(PROBE_VARIABLE, "1").stdin(Stdio::null());
        program.output()
    });
    probe.is_ok_and(|it| {
        it.status.success() && String::from_utf8_lossy(&it.stdout).contains(" - should panic ")
    })
}
