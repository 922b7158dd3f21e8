#![forbid(unsafe_code)]

mod common;

use beanbed::prelude::*;
use common::{note, services, use_services};

#[test]
fn one() {
    use_services("one", ContextRunner::new());
}

#[test]
fn two() {
    use_services("two", ContextRunner::new().active_profiles(["other"]));
}

#[context_configuration(services)]
#[test]
fn attributes(#[value("${db.url}")] url: String) {
    note(&format!("got {url}"));
}

#[test_env("ADDED" = "by a test", "REMOVED" = None, "TMPDIR" = "/nowhere")]
#[test]
fn changed_variables() {
    use_services("changed_variables", ContextRunner::new());
}

#[own_process]
#[test_env("ADDED" = "by a test", "REMOVED" = None, "TMPDIR" = "/nowhere")]
#[test]
fn alone() {
    use_services("alone", ContextRunner::new());
}
