#[path = "../tests/common/mod.rs"]
mod support;

use beanbed::prelude::*;
use support::{note, services, use_services};

#[test]
fn three() {
    use_services("three", ContextRunner::new().property("db.version", "015"));
}

#[test]
#[ignore]
fn old_version() {
    use_services(
        "old_version",
        ContextRunner::new().property("db.version", 14),
    );
}

#[test]
#[ignore]
fn flaky() {
    use_services("flaky", ContextRunner::new());
    assert_eq!(std::env::var("NEXTEST_ATTEMPT").unwrap(), "2");
}

#[context_configuration(services)]
#[cached_context]
mod cached {
    use super::*;

    #[test]
    #[ignore]
    fn earlier() {
        support::step("body earlier").unwrap();
    }

    #[test]
    #[ignore]
    fn later() {
        note("body later");
    }
}

#[test]
#[ignore]
fn plans() {
    let runner = ContextRunner::new().configuration(services);
    runner.plan().unwrap().assert().contains_bean("server");
    runner.matrix().exclusive(["dev", "prod"]).assert_wires();
    note("planned");
}

#[enabled_if(Profile::new(["absent"]))]
#[context_configuration(services)]
#[test]
#[ignore = "run by name"]
fn switched_off() {}
