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
