//! Attributes on modules.

use beanbed::prelude::*;

use crate::beans::{Port, app, greeters};

#[context_configuration(app)]
#[active_profiles("outer")]
#[test_properties("app.port" = 1, "outer" = true)]
#[test_env("INHERITED" = "outer", "OUTER" = "yes")]
mod outer {
    use super::*;
    use std::env;

    /// Not a test, so it keeps its parameter.
    #[cfg_attr(test, inline)]
    fn number(port: &Port) -> u16 {
        port.0
    }

    #[test]
    fn a_plain_test_inherits_everything(port: &Port, environment: &Environment) {
        assert_eq!(number(port), 1);
        assert_eq!(environment.active_profiles(), ["outer"]);
        assert_eq!(env::var("INHERITED").unwrap(), "outer");
    }

    #[tokio::test]
    async fn so_does_an_async_one(port: &Port) {
        tokio::task::yield_now().await;
        assert_eq!(port.0, 1);
    }

    #[cfg_attr(test, test)]
    fn and_one_that_cfg_attr_makes(port: &Port) {
        assert_eq!(port.0, 1);
    }

    #[cfg(any())]
    #[test]
    fn a_test_that_is_configured_out_stays_out(unknown: &NoSuchType) {}

    #[cfg_attr(test, active_profiles("on"))]
    #[cfg_attr(any(), active_profiles("off"))]
    #[test]
    fn cfg_attr_switches_attributes(environment: &Environment) {
        assert_eq!(environment.active_profiles(), ["outer", "on"]);
    }

    #[active_profiles("middle")]
    #[context_configuration(greeters)]
    mod middle {
        use super::*;

        mod without_attributes {
            use super::*;

            #[test]
            #[active_profiles("own")]
            #[test_properties("app.port" = 3)]
            #[test_env("INHERITED" = "own")]
            fn inner_settings_add_to_outer_ones(context: ApplicationContext) {
                let profiles = context.environment().active_profiles();
                assert_eq!(profiles, ["outer", "middle", "own"]);
                assert!(context.contains_bean("french"));
                assert_eq!(context.bean::<Port>().0, 3);
                assert_eq!(env::var("INHERITED").unwrap(), "own");
                assert_eq!(env::var("OUTER").unwrap(), "yes");
            }
        }
    }

    #[context_configuration(greeters, inherit = false)]
    #[test]
    fn starting_afresh_concerns_one_attribute(context: ApplicationContext) {
        assert_eq!(context.bean_names(), ["english", "french"]);
        assert_eq!(context.environment().active_profiles(), ["outer"]);
    }

    #[active_profiles(inherit = false)]
    #[test_properties("inner" = true, inherit = false)]
    #[test_env(inherit = false)]
    mod afresh {
        use super::*;

        #[test]
        fn a_module_can_start_afresh(environment: &Environment) {
            assert!(environment.active_profiles().is_empty());
            assert!(environment.contains_property("inner"));
            assert!(!environment.contains_property("outer"));
            assert_eq!(env::var_os("INHERITED"), None);
        }
    }
}

const OUTSIDE: &str = "outside";

#[active_profiles(OUTSIDE, INSIDE)]
mod with_no_imports {
    const INSIDE: &str = "inside";

    #[test]
    fn a_modules_attribute_sees_both_scopes(environment: &beanbed::Environment) {
        assert_eq!(environment.active_profiles(), ["outside", "inside"]);
    }
}

#[serial_test::serial(inheritance)]
#[context_configuration(app)]
mod below_serial {
    #[test]
    fn the_lock_is_held() {
        assert!(serial_test::is_locked_serially(Some("inheritance")));
    }
}

#[context_configuration(app)]
#[serial_test::serial(inheritance)]
#[test_properties("app.port" = 4)]
mod above_serial {
    #[test]
    fn the_lock_is_held_and_parameters_work(port: &super::Port) {
        assert!(serial_test::is_locked_serially(Some("inheritance")));
        assert_eq!(port.0, 4);
    }
}

#[context_configuration(app)]
mod with_a_helper_that_tracks_its_caller {
    #[cfg_attr(test, track_caller)]
    fn line_of_the_call() -> u32 {
        std::panic::Location::caller().line()
    }

    #[test]
    fn it_still_does() {
        assert_eq!(line_of_the_call(), line!());
    }
}

#[configuration]
mod settings {
    #[bean]
    fn retries() -> u8 {
        3
    }
}

#[context_configuration(settings)]
mod beside_a_configuration_of_any_name {
    #[test]
    fn a_test_inherits_it(retries: &u8) {
        assert_eq!(*retries, 3);
    }
}

fn strict() -> ContextRunner {
    ContextRunner::new().deny_warnings()
}

#[context_from(strict)]
#[test_properties("retries" = 3, "pool.size" = 4)]
mod a_modules_property_that_one_test_reads {
    use std::collections::BTreeMap;

    #[test]
    fn is_read(#[value("${retries}")] retries: u8, #[bind("pool")] pool: BTreeMap<String, u8>) {
        assert_eq!((retries, pool["size"]), (3, 4));
    }

    #[test]
    fn is_no_warning_in_the_others() {}
}

#[context_from(strict)]
#[test_properties("retires" = 3)]
mod a_modules_property_that_no_test_reads {
    /// That this says "retires" does not count, nor that the test sets it again.
    #[beanbed::test_properties("retires" = 4)]
    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn specimen() {}
}

#[test]
fn a_property_that_no_test_of_its_module_reads_is_a_warning() {
    let test = "inheritance::a_modules_property_that_no_test_reads::specimen";
    crate::specimen::Run::of(test).failed_with("nothing reads the property \"retires\"");
}

#[allow_warnings(unread_property)]
mod an_allowance {
    use super::*;

    #[context_from(strict)]
    #[test_properties("unread" = 1)]
    #[active_profiles("unmentioned")]
    #[allow_warnings(unknown_profile)]
    #[test]
    fn adds_to_its_modules() {}

    #[test]
    fn holds_for_a_runner_that_the_test_builds() {
        let context = strict().property("unread", 1).start().unwrap();
        context.close().unwrap();
    }
}
