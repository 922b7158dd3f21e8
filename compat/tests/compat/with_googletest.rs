use beanbed::prelude::*;
use googletest::prelude::{Result, eq, expect_that, gtest, verify_that};

use crate::beans::{Port, STARTS, app, assert_variable_is_set, body, broken};
use crate::{fails, fails_before_its_body};

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
mod in_a_module {
    use super::*;
    use googletest::gtest as spec;

    #[gtest]
    fn it_inherits() {
        assert_variable_is_set();
        expect_that!(STARTS.get(), eq(1));
    }

    #[spec]
    fn also_under_another_name() {
        assert_variable_is_set();
    }

    #[gtest]
    fn it_can_take_the_context(context: ApplicationContext) -> Result<()> {
        verify_that!(context.bean::<Port>().0, eq(80))
    }

    #[gtest]
    #[test]
    fn or_any_parameter_beside_a_plain_test(port: &Port) {
        expect_that!(port.0, eq(80));
    }

    #[gtest]
    #[tokio::test]
    async fn or_beside_tokios(port: &Port) {
        expect_that!(port.0, eq(80));
    }
}

mod must_fail {
    use super::*;

    #[context_configuration(broken)]
    #[gtest]
    #[ignore]
    fn to_start() {
        body();
    }

    #[context_configuration(app)]
    #[gtest]
    #[ignore]
    fn an_expectation(context: ApplicationContext) {
        expect_that!(context.bean::<Port>().0, eq(81));
    }
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_googletest", "to_start");
    fails("with_googletest", "an_expectation", "is equal to 81");
}
