//! `inherit = false` drops only what came from outside, and a module leaves its helpers alone.

use beanbed::prelude::*;

use crate::beans::{Port, app};

#[test_properties("outer" = "x".parse::<u8>().expect("what is dropped is not evaluated"))]
#[test_env("OUTER" = 1)]
mod outer {
    use super::*;

    #[test_properties("a" = 1)]
    #[test_properties("b" = 2, inherit = false)]
    #[test_env("A_VARIABLE" = 1)]
    #[test]
    #[test_env(inherit = false)]
    fn a_tests_own_attributes_stay(environment: &Environment) {
        let keys = ["a", "b", "a.variable", "outer"];
        let are_set = keys.map(|key| environment.contains_property(key));
        assert_eq!(are_set, [true, true, true, false]);
    }

    #[test_properties("a" = 1)]
    #[test_properties(inherit = false)]
    mod inner {
        #[test]
        fn so_do_a_modules(#[value("${a}")] a: u8) {
            assert_eq!(a, 1);
        }
    }
}

#[cfg(feature = "rstest")]
#[rstest::rstest]
#[active_profiles("a")]
#[active_profiles("b", inherit = false)]
#[case(&["a", "b"])]
#[case(&["all"])]
#[active_profiles("all")]
fn a_case_is_inside_its_test(context: ApplicationContext, #[case] expected: &[&str]) {
    assert_eq!(context.environment().active_profiles(), expected);
}

#[context_configuration(app)]
#[serial_test::serial(levels)]
mod with_serial {
    use super::*;

    #[cfg_attr(unix, inline)]
    fn number(port: &Port) -> u16 {
        port.0
    }

    #[test]
    fn a_helper_keeps_its_parameters(port: &Port) {
        assert_eq!(number(port), 80);
    }

    #[cfg_attr(test, test)]
    fn a_test_that_cfg_attr_makes_has_the_lock() {
        assert!(serial_test::is_locked_serially(Some("levels")));
    }
}

macro_rules! any_tokens {
    ($key:expr, $port:ident, $body:block) => {
        #[context_configuration($crate::beans::app)]
        #[test_properties($key = { let r#type: &'static [u16] = &[40, 2]; r#type[0] + r#type[1] })]
        #[test]
        fn arguments_may_hold_any_tokens($port: &Port) $body
    };
}

any_tokens!("app.port", port, { assert_eq!(port.0, 42) });
