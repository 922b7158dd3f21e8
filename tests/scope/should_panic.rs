//! A bare `#[should_panic]` waits for the body's panic, and for no failure that comes before it.

use beanbed::prelude::*;

use crate::beans::{Absent, app, broken};
use crate::specimen::Run;

#[context_configuration(app)]
#[test]
#[should_panic]
fn the_bodys_panic_passes() {
    panic!("on purpose");
}

#[context_configuration(broken)]
#[test]
#[should_panic]
fn an_empty_body_expects_the_start_to_fail() {}

#[tokio::test]
#[context_configuration(broken)]
#[should_panic]
async fn also_one_that_a_macro_has_filled() {}

#[tokio::test]
#[context_configuration(broken)]
#[should_panic]
async fn and_one_that_holds_only_a_comment() {
    // The port is taken.
}

#[context_configuration(broken)]
#[test]
#[should_panic = "the port is taken"]
fn so_does_a_test_that_names_the_failure() {
    unreachable!("the body ran");
}

#[context_configuration(broken)]
#[test]
#[should_panic]
fn a_start_that_the_body_makes_is_the_bodys(runner: ContextRunner) {
    runner.start().unwrap();
}

/// Each has a body that would panic.
macro_rules! specimens {
    ($($(#[$($attribute:tt)*])* $name:ident($($parameters:tt)*) => $cause:literal;)*) => {
        mod specimen {
            use super::*;
            $(
                $(#[$($attribute)*])*
                #[should_panic]
                #[ignore = "a specimen that fails on purpose"]
                fn $name($($parameters)*) {
                    panic!("the body ran");
                }
            )*
        }

        #[test]
        fn a_failure_before_the_body_fails_the_test() {
            $(
                let run = Run::of(concat!("should_panic::specimen::", stringify!($name)));
                run.failed_with($cause);
                run.failed_with("the test failed before its body ran");
            )*
        }
    };
}

specimens! {
    #[context_configuration(broken)] #[test]
    start() => "the port is taken";

    #[context_configuration(broken)] #[own_process] #[test]
    start_in_a_child() => "the port is taken";

    #[context_configuration(app)] #[test]
    bean(_absent: &Absent) => "Absent";

    #[context_configuration] #[test]
    property(#[value("${absent}")] _absent: u8) => "absent";

    #[test_env("" = 1)] #[test]
    variable() => "its name is empty";

    #[test_properties("key" = "x".parse::<u8>().unwrap())] #[test]
    expression() => "InvalidDigit";

    #[context_configuration(broken)] #[rstest::rstest]
    beside_a_fixture(#[from(unrelated)] _unrelated: ()) => "the port is taken";
}

#[rstest::fixture]
fn unrelated() {}

/// Checks itself when it is dropped, as the mocks of mockall and wiremock do.
struct Mock;

impl Drop for Mock {
    fn drop(&mut self) {
        assert!(std::thread::panicking(), "an expectation is unmet");
    }
}

fn mocked() -> Configuration {
    Configuration::new("mocked").bean(BeanDefinition::new("mock", || Mock))
}

fn stuck() -> Configuration {
    let server = BeanDefinition::new("server", || 0_u8);
    Configuration::new("stuck").bean(server.destroy(|_: &u8| Err::<(), _>("it will not stop")))
}

mod at_closing {
    use super::*;

    #[context_configuration(mocked)]
    #[test]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    fn mock(_mock: &Mock) {}

    #[context_configuration(stuck)]
    #[test]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    fn hook(server: &u8) {
        assert_eq!(*server, 0);
    }

    #[context_configuration(stuck)]
    #[own_process]
    #[test]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    fn hook_in_a_child() {}

    #[context_configuration(stuck)]
    #[test_runtime]
    #[tokio::test]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    async fn hook_on_the_runtime() {}

    #[context_configuration(mocked)]
    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn mock_without_the_attribute() {}
}

#[test]
fn a_failure_after_the_body_has_returned_fails_the_test() {
    for test in ["mock", "hook", "hook_in_a_child", "hook_on_the_runtime"] {
        let run = Run::of(&format!("should_panic::at_closing::{test}"));
        run.failed_with("the test failed after its body had returned");
        run.failed_with(if test == "mock" {
            "is unmet"
        } else {
            "will not stop"
        });
    }
}

#[test]
fn an_unmet_expectation_is_printed_once() {
    let run = Run::of("should_panic::at_closing::mock_without_the_attribute");
    run.failed_with("an expectation is unmet");
    assert_eq!(run.output.matches("is unmet").count(), 1, "{}", run.output);
}

#[context_configuration(stuck)]
#[test]
#[should_panic]
fn the_bodys_panic_passes_though_a_hook_fails_too() {
    panic!("on purpose");
}

#[cfg(feature = "rstest")]
mod without_an_attribute {
    use super::*;

    #[rstest::rstest]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    fn specimen(context: ApplicationContext) {
        context.bean::<Absent>();
    }

    #[test]
    fn a_fixture_that_has_no_context_fails_the_run() {
        let test = "should_panic::without_an_attribute::specimen";
        let Run { passed, output } = Run::of(test);
        assert!(
            !passed && output.contains(&format!("{test} has failed")),
            "{output}"
        );
        assert!(output.contains("it has no beanbed attribute"), "{output}");
    }

    #[test]
    fn unless_that_panic_is_expected() {
        let run = Run::of("with_rstest::the_context_needs_an_attribute");
        assert!(
            run.passed && run.output.contains("1 passed"),
            "{}",
            run.output
        );
    }
}
