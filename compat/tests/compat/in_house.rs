use ::in_house as wrap;
use beanbed::prelude::*;

use crate::beans::{Port, STARTS, app, assert_variable_is_set, body, broken};
use crate::{fails, fails_before_its_body};

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
#[wrap::test]
async fn a_macro_may_append_another_of_the_same_name(port: &Port) {
    assert_variable_is_set();
    assert_eq!(port.0, 80);
}

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
mod in_a_module {
    use super::*;
    use actix_rt::test as on_actix;
    use rstest::rstest as table;
    use test_case::test_case as row;
    use tokio::test as on_tokio;

    #[wrap::check]
    fn a_test_of_any_name_inherits() {
        assert_variable_is_set();
        assert_eq!(STARTS.get(), 1);
    }

    #[wrap::check]
    #[serial_test::serial(in_house)]
    fn with_a_lock_and_a_result() -> Result<(), std::env::VarError> {
        assert!(serial_test::is_locked_serially(Some("in_house")));
        std::env::var("COMPAT").map(drop)
    }

    #[on_tokio]
    async fn so_does_tokios_under_another_name(port: &Port) {
        assert_variable_is_set();
        assert_eq!(port.0, 80);
    }

    #[on_actix]
    async fn and_actixs() {
        assert_variable_is_set();
    }

    #[table]
    #[case(80)]
    fn and_rstests(context: ApplicationContext, #[case] port: u16) {
        assert_variable_is_set();
        assert_eq!(context.bean::<Port>().0, port);
    }

    #[row(1)]
    fn and_test_cases(starts: u32) {
        assert_variable_is_set();
        assert_eq!(STARTS.get(), starts);
    }

    #[wrap::helper]
    pub(super) fn starts() -> Result<(), u32> {
        Err(STARTS.get())
    }

    #[wrap::helper]
    #[serial_test::serial(in_house_helper)]
    pub(super) fn is_locked() -> Result<bool, ()> {
        Ok(serial_test::is_locked_serially(Some("in_house_helper")))
    }

    #[wrap::helper]
    pub(super) fn digits() -> impl Iterator<Item = u8> {
        1..3
    }

    #[wrap::helper]
    pub(super) const fn double(number: u8) -> u8 {
        number * 2
    }
}

#[test]
fn a_function_with_a_macro_that_makes_no_test_stays_a_helper() {
    assert_eq!(in_a_module::starts(), Err(0));
    assert_eq!(in_a_module::is_locked(), Ok(true));
    assert!(in_a_module::digits().map(in_a_module::double).eq([2, 4]));
}

#[context_configuration(app)]
mod must_fail {
    use super::*;
    use std::process::{ExitCode, Termination};

    #[context_configuration(broken, inherit = false)]
    #[wrap::test]
    #[ignore]
    async fn appended() {
        body();
    }

    #[context_configuration(broken, inherit = false)]
    mod inherited {
        #[super::wrap::check]
        #[ignore]
        fn prepended() {
            super::body();
        }
    }

    #[wrap::check]
    #[ignore]
    fn with_an_error() -> Result<(), &'static str> {
        Err("its own error")
    }

    struct Custom;

    impl Termination for Custom {
        fn report(self) -> ExitCode {
            ExitCode::SUCCESS
        }
    }

    #[wrap::check]
    #[ignore]
    fn with_a_type_of_its_own() -> Custom {
        Custom
    }

    #[wrap::check]
    #[track_caller]
    #[ignore]
    fn with_track_caller() {}
}

#[test]
fn failures_show_their_cause() {
    fails("in_house", "with_track_caller", "cannot inherit");
    fails_before_its_body("in_house", "appended");
    fails_before_its_body("in_house", "inherited");
    fails("in_house", "with_an_error", "its own error");
    fails(
        "in_house",
        "with_a_type",
        "cannot inherit its module's attributes",
    );
}
