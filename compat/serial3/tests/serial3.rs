//! `.ci/run` points beanbed at serial_test 3, as the manual says to.

#[path = "../../../tests/common/specimen.rs"]
mod specimen;

use beanbed::prelude::*;
use serial_test::{is_locked_serially, serial};

#[test_env("COMPAT" = "set")]
#[test]
fn test_env_holds_the_default_key() {
    assert!(is_locked_serially(None));
}

#[test_env("COMPAT" = "set")]
#[serial(key)]
#[test]
fn and_the_tests_own(#[value("${compat}")] value: String) {
    assert_eq!(value, "set");
    assert_eq!([None, Some("key")].map(is_locked_serially), [true; 2]);
}

#[test_property_source("absent.properties")]
#[serial]
#[test]
#[ignore = "a specimen that fails on purpose"]
fn must_fail() {}

#[test]
fn a_failure_shows_its_cause() {
    specimen::Run::of("must_fail").failed_with("absent.properties");
}
