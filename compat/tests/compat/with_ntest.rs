use beanbed::prelude::*;

use crate::beans::{Port, app, assert_variable_is_set, body, broken};
use crate::{fails, fails_before_its_body};

#[context_configuration(app)]
#[test_properties("app.port" = [80, 81][1], String::from("other") = -1.5)]
#[test_env("COMPAT" = "set")]
#[test]
#[ntest::timeout(60000)]
fn a_timeouts_thread_gets_the_parameters(port: &Port, runner: ContextRunner) {
    assert_variable_is_set();
    assert_eq!(port.0, 81);
    assert_eq!(runner.start().unwrap().bean::<Port>().0, 81);
}

#[context_configuration(app)]
#[tokio::test]
#[ntest::timeout(60000)]
async fn also_in_an_async_test(port: &Port) {
    assert_eq!(port.0, 80);
}

#[test_env("COMPAT" = "set")]
#[rstest::rstest]
#[case(1)]
#[case(2)]
#[ntest::timeout(60000)]
fn cases_without_fixtures(#[case] _number: u8) {
    assert_variable_is_set();
}

mod must_fail {
    use super::*;

    #[context_configuration(broken)]
    #[ntest::timeout(60000)]
    #[test]
    #[ignore]
    fn to_start() {
        body();
    }

    #[context_configuration(broken)]
    #[ntest::timeout(60000)]
    #[test]
    #[should_panic]
    #[ignore]
    fn to_panic_by_itself(_port: &Port) {
        body();
    }

    #[context_configuration(app)]
    #[test]
    #[ntest::timeout(10)]
    #[ignore]
    fn to_end_in_time() {
        loop {
            std::thread::park();
        }
    }

    #[context_configuration(app)]
    #[rstest::rstest]
    #[ntest::timeout(60000)]
    #[ignore]
    fn to_give_a_fixture_its_test(_runner: ContextRunner) {}
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_ntest", "to_start");
    fails_before_its_body("with_ntest", "to_panic");
    fails("with_ntest", "to_end", "timeout: the function call took");
    fails("with_ntest", "to_give", "use rstest's #[timeout]");
}
