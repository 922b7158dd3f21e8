//! Generated code is clean under strict lints, and needs no import.
#![deny(warnings, unused_results, unused_qualifications, clippy::pedantic)]
#![forbid(unsafe_code)]

#[beanbed::context_configuration(crate::beans::app)]
#[beanbed::active_profiles("dev")]
#[no_implicit_prelude]
mod without_any_prelude {
    #[::beanbed::test_properties("app.port" = 1)]
    #[::beanbed::test_env("LINTS" = "strict", "OTHER" = None)]
    #[::core::prelude::v1::test]
    fn parameters(port: &crate::beans::Port, #[value("${lints}")] lints: ::std::string::String) {
        const EXPECTED: u16 = 1;
        ::std::assert_eq!((port.0, lints.as_str()), (EXPECTED, "strict"));
    }
}

#[beanbed::test_properties("number" = 1)]
#[beanbed::dirties_context]
#[serial_test::serial(lints)]
#[tokio::test]
async fn a_result(context: beanbed::ApplicationContext) -> Result<(), beanbed::Error> {
    assert_eq!(context.environment().required_property::<u8>("number")?, 1);
    Ok(())
}

#[beanbed::own_process]
#[test]
fn one_expression() {
    assert!(std::env::args().any(|argument| argument == "--exact"));
}

#[rustfmt::skip]
mod on_one_line {
    #[beanbed::active_profiles("dev")]
    #[test]
    fn test(it: &beanbed::Environment) { assert_eq!(it.active_profiles(), ["dev"]) }
}
