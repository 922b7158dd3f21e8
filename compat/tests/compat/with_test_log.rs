use beanbed::prelude::*;

use crate::beans::{Port, STARTS, app, assert_variable_is_set, body, broken};
use crate::{fails, fails_before_its_body};

#[context_configuration(app)]
#[test_log::test]
fn the_context_is_up_before_the_body() {
    assert_eq!(STARTS.get(), 1);
}

#[test_log::test]
#[context_configuration(app)]
fn also_from_below() {
    assert_eq!(STARTS.get(), 1);
}

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
#[test_log::test(tokio::test)]
async fn around_tokio(port: &Port) {
    assert_variable_is_set();
    assert_eq!(port.0, 80);
}

mod must_fail {
    use super::*;

    #[context_configuration(broken)]
    #[test_log::test]
    #[ignore]
    fn sync() {
        body();
    }

    #[context_configuration(broken)]
    #[test_log::test(tokio::test)]
    #[ignore]
    async fn on_tokio() {
        body();
    }
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_test_log", "sync");
    fails_before_its_body("with_test_log", "on_tokio");
    fails("with_test_log", "sync", "logged by the factory");
}
