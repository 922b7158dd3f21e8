//! A build that holds two versions. beanbed's own is 4 here; `compat/serial3` has 3 alone.

use beanbed::prelude::*;

use crate::beans::{Port, app, assert_variable_is_set, body, broken};
use crate::fails_before_its_body;

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
#[serial_test::serial(key)]
#[test]
fn version_4(port: &Port) {
    assert_variable_is_set();
    assert_eq!(port.0, 80);
    assert_eq!(
        [None, Some("key")].map(serial_test::is_locked_serially),
        [true; 2]
    );
}

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
#[serial_test_3::serial(crate = serial_test_3)]
#[test]
fn a_test_that_names_the_other_version_holds_both(port: &Port) {
    assert_variable_is_set();
    assert_eq!(port.0, 80);
    assert!(serial_test_3::is_locked_serially(None) && serial_test::is_locked_serially(None));
}

#[test_env("COMPAT" = "set")]
#[test]
fn otherwise_the_other_versions_tests_do_not_wait() {
    assert!(!serial_test_3::is_locked_serially(None));
}

mod must_fail {
    use super::*;

    #[context_configuration(broken)]
    #[serial_test::serial]
    #[test]
    #[ignore]
    fn under_4() {
        body();
    }

    #[context_configuration(broken)]
    #[serial_test_3::serial(crate = serial_test_3)]
    #[test]
    #[ignore]
    fn under_3() {
        body();
    }
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_serial_test", "under_4");
    fails_before_its_body("with_serial_test", "under_3");
}
