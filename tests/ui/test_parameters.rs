use beanbed::prelude::*;

// The built-in attribute would remove these functions, since this is not a test build.
use beanbed::dirties_context as test;

struct Clock;

#[active_profiles("dev")]
#[test]
fn by_value(_clock: Clock) {}

#[active_profiles("dev")]
#[test]
fn property_with_no_attribute(_port: u16) {}

#[active_profiles("dev")]
#[test]
fn generic(text: impl std::fmt::Display) {
    println!("{text}");
}

#[active_profiles("dev")]
#[test]
fn misspelt_attribute(#[valeu("${port}")] _port: u16) {}

#[active_profiles("dev")]
#[test]
fn no_argument(#[bind] _port: u16) {}

#[active_profiles("dev")]
#[test]
fn two_sources(#[value("${port}")] #[bind("port")] _port: u16) {}

#[active_profiles("dev")]
#[test]
fn qualified_value(#[qualifier("main")] _clock: Clock) {}

#[active_profiles("dev")]
#[rstest::rstest]
fn under_rstest(#[value("${port}")] _port: u16) {}

#[context_configuration]
#[test]
fn borrowed_property(#[value("${host}")] _host: &str) {}

#[context_configuration]
#[rstest::rstest]
fn borrowed_fixture(#[from(autowired)] _port: &u16) {}

fn main() {}
