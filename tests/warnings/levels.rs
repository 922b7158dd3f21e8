//! What becomes of a warning: by default, denied and allowed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use beanbed::Warning;
use beanbed::prelude::*;

use crate::specimen::{Run, command};
use crate::support::*;

#[context_configuration(app)]
mod specimen {
    use super::*;

    #[test_properties("databse.url" = "x")]
    mod misspelt {
        #[test]
        #[ignore = "a specimen that warns"]
        fn first() {}

        #[test]
        #[ignore = "a specimen that warns"]
        fn second() {}
    }

    #[test_properties("colour" = 1)]
    mod unread {
        use super::*;

        #[test]
        #[ignore = "a specimen that warns"]
        fn passing() {}

        #[test]
        #[ignore = "a specimen that fails"]
        fn failing(_clock: &Clock) {
            panic!("before it came to read the key");
        }

        #[cached_context]
        #[test]
        #[ignore = "a specimen that warns"]
        fn cached() {}
    }

    #[test]
    #[should_panic]
    #[ignore = "a specimen that warns"]
    fn expecting_a_panic(#[qualifier("clokc")] clock: Option<Arc<Clock>>) {
        clock.unwrap();
    }
}

fn run(filter: &str, level: &str) -> Run {
    let filter = format!("levels::specimen::{filter}");
    let mut command = command(&["--ignored", "--test-threads=1", &filter]);
    Run::from(command.env("BEANBED_WARNINGS", level))
}

#[test]
fn by_default_tests_pass_and_a_cause_is_printed_once() {
    let Run { passed, output } = run("misspelt", "");
    assert!(
        passed && output.matches("beanbed: warning:").count() == 1,
        "{output}"
    );
    let line = include_str!("levels.rs")
        .lines()
        .position(|it| it.contains("databse"))
        .unwrap()
        + 1;
    let warning = format!(
        "beanbed: warning: nothing reads the property \"databse.url\"; did you mean \"database.url\"? \
         [unread_property in levels::specimen::misspelt::first]\n  \
         named at tests/warnings/levels.rs:{line}\n  \
         if it is meant: #[allow_warnings(unread_property)], or \
         `.allow_warnings([Warning::UnreadProperty])`\n"
    );
    has(output, &[&warning]);
}

#[test]
fn the_variable_fails_each_test_that_has_the_cause() {
    has(run("misspelt", "fail").output, &["2 failed"]);
    run("unread::passing", "fail").failed_with("nothing reads the property \"colour\"");
    run("expecting_a_panic", "fail").failed_with("no bean is named \"clokc\"");
}

#[test]
fn a_cached_context_is_judged_when_the_run_ends() {
    let Run { passed, output } = run("unread::cached", "fail");
    assert!(!passed, "{output}");
    has(
        output,
        &[
            "at the end of the run",
            "\"colour\"",
            "in levels::specimen::unread::cached]",
        ],
    );
}

#[test]
fn a_test_that_failed_is_not_told_what_it_did_not_read() {
    let run = run("unread::failing", "fail");
    run.failed_with("before it came to read");
    assert!(!run.output.contains("colour"), "{}", run.output);
}

#[test]
fn another_value_of_the_variable_is_an_error() {
    run("unread::passing", "1").failed_with("BEANBED_WARNINGS is \"1\"; set it to \"fail\"");
}

#[test]
fn a_denied_slip_stops_the_start_before_any_factory() {
    static RAN: AtomicBool = AtomicBool::new(false);
    let first = only(BeanDefinition::new("first", || RAN.store(true, Relaxed)));
    let runner = strict()
        .configuration(first)
        .configuration(app)
        .property("databse.url", "x");
    assert!(runner.start().is_err());
    #[cfg(feature = "tokio")]
    {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap();
        assert!(runtime.block_on(runner.start_async()).is_err());
    }
    assert!(!RAN.load(Relaxed));
}

#[test]
fn to_allow_one_kind_leaves_the_others() {
    let runner = strict_app().allow_warnings([Warning::UnknownProfile]);
    refused(
        runner.property("databse.url", "x"),
        Warning::UnreadProperty,
        &[],
    );
}

#[test]
fn a_cached_context_is_refused_only_to_the_tests_that_deny() {
    let runner = strict_app().property("databse.url", "cached").cached();
    assert!(runner.start().is_err());
    runner
        .clone()
        .allow_warnings([Warning::UnreadProperty])
        .start()
        .unwrap();
    assert!(runner.start().is_err());
}

#[allow_warnings(unread_property)]
#[test]
fn the_attribute_holds_for_a_runner_of_the_body() {
    quiet(strict_app().property("databse.url", "x"));
}
