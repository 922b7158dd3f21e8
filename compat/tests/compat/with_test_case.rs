use beanbed::prelude::*;
use test_case::{test_case, test_matrix};

use crate::beans::{Port, STARTS, app, assert_variable_is_set, body, broken};
use crate::{fails, fails_before_its_body};

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
#[test_case(1 => 81)]
#[test_case(2 => 82; "with a name")]
fn every_case_can_take_the_context(context: ApplicationContext, more: u16) -> u16 {
    assert_variable_is_set();
    context.bean::<Port>().0 + more
}

#[context_configuration(app)]
#[test_matrix([1, 2], ["a"])]
#[tokio::test]
async fn so_can_an_async_matrix(_number: u8, _text: &str, beans: &ApplicationContext) {
    assert_eq!(beans.bean::<Port>().0, 80);
}

#[context_configuration(app)]
#[test_case(1)]
fn the_context_is_up_before_the_body(starts: u32) {
    assert_eq!(STARTS.get(), starts);
}

#[context_configuration(app)]
#[test_case(ContextRunner::new().start().unwrap(); "an empty one")]
fn a_case_may_bring_a_context_of_its_own(context: ApplicationContext) {
    assert!(!context.contains_bean("port"));
}

mod must_fail {
    use super::{test_case, *};

    #[context_configuration(broken)]
    #[test_case(1)]
    #[ignore]
    fn to_start(_number: u8) {
        body();
    }

    #[context_configuration(broken)]
    #[test_case(1 => panics)]
    #[ignore]
    fn to_panic_by_itself(_number: u8) {
        body();
    }

    #[context_configuration(app)]
    #[test_case(1 => 2)]
    #[ignore]
    fn to_match(more: u16, context: ApplicationContext) -> u16 {
        context.bean::<Port>().0 + more
    }
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_test_case", "to_start");
    fails_before_its_body("with_test_case", "to_panic");
    fails("with_test_case", "to_match", "81");
}
