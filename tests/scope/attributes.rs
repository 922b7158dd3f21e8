//! What each attribute does to a test's context.

use beanbed::prelude::*;
use std::cell::Cell;
use std::env;
use std::path::Path;
use std::sync::Arc;

use crate::beans::{Port, app, broken, greeters};
use crate::specimen::Run;

const EU: &str = "eu";

fn text(environment: &Environment, key: &str) -> String {
    environment.required_property(key).unwrap()
}

#[context_configuration(app)]
#[test_env("MAGIC" = "on")]
#[test]
fn a_variable_switches_a_bean_on(context: ApplicationContext) {
    assert!(context.contains_bean("magicBean"));
}

#[context_configuration(app)]
#[test_env("MAGIC" = None, "magic" = None)]
#[test]
fn without_the_variable_the_bean_is_absent(context: ApplicationContext) {
    assert!(!context.contains_bean("magicBean"));
}

#[context_configuration(app, greeters())]
#[test]
fn a_configuration_is_a_function_or_a_value(context: ApplicationContext) {
    assert!(context.contains_bean("port") && context.contains_bean("french"));
}

#[context_configuration]
#[test]
fn no_configuration_gives_an_empty_context(context: ApplicationContext) {
    assert_eq!(context.bean_names().len(), 0);
}

#[active_profiles("dev", EU, format!("shard-{}", 1 + 1))]
#[active_profiles("last")]
#[test]
fn profiles_are_expressions_and_keep_their_order(environment: &Environment) {
    let expected = ["dev", "eu", "shard-2", "last"];
    assert_eq!(environment.active_profiles(), expected);
}

#[test_env("SPRING_PROFILES_ACTIVE" = "prod")]
#[active_profiles("dev")]
#[test]
fn profiles_replace_those_from_outside(environment: &Environment) {
    assert_eq!(environment.active_profiles(), ["dev"]);
}

#[test_properties("a" = 80, EU = true, format!("{EU}.share") = 0.5, "a" = -1,)]
#[test]
fn properties_are_expressions_and_the_later_wins(environment: &Environment) {
    let values = ["a", "eu", "eu.share"].map(|key| text(environment, key));
    assert_eq!(values, ["-1", "true", "0.5"]);
}

#[test_property_source(
    "tests/scope/data/test.properties",
    "tests/scope/data/second.properties"
)]
#[test]
fn the_later_property_file_wins(environment: &Environment) {
    assert_eq!(text(environment, "greeting"), "from the second file");
    assert_eq!(text(environment, "only.in.file"), "yes");
}

#[test_property_source("tests/scope/data/nowhere.properties")]
#[test]
#[should_panic(expected = "nowhere.properties")]
fn a_missing_file_fails_even_an_empty_test() {}

#[config_dir("tests/scope/data/config")]
#[active_profiles("dev")]
#[test]
fn a_config_folder_follows_the_profiles(environment: &Environment) {
    assert_eq!(text(environment, "pool"), "2");
}

#[test_env(
    "A_NUMBER" = 8080,
    "A_PATH" = Path::new("/srv").join("app"),
    "AN_OPTION" = Some("some"),
    format!("A_{}", "NAME") = String::from("owned"),
    "PATH" = None,
)]
#[test]
fn variables_are_text_paths_numbers_or_options() {
    let values = ["A_NUMBER", "AN_OPTION", "A_NAME"].map(|name| env::var(name).unwrap());
    assert_eq!(values, ["8080", "some", "owned"]);
    assert_eq!(
        env::var_os("A_PATH").unwrap(),
        Path::new("/srv").join("app")
    );
    assert_eq!(env::var_os("PATH"), None);
}

#[test_env("THE_PORT" = 81)]
#[test_properties("seen" = env::var("THE_PORT").unwrap())]
#[test]
fn other_attributes_are_evaluated_with_the_variables_set(#[value("${seen}")] seen: u16) {
    assert_eq!(seen, 81);
}

fn fakes() -> Configuration {
    Configuration::new("fakes").bean(BeanDefinition::new("fake_port", || Port(1)))
}

#[context_configuration(broken)]
#[test_beans(fakes)]
#[test]
fn a_test_bean_replaces_the_real_one(port: &Port) {
    assert_eq!(port.0, 1);
}

#[context_configuration(fakes)]
#[cached_context]
#[test]
fn a_cached_context_is_found_again(port: Arc<Port>, runner: ContextRunner) {
    assert!(Arc::ptr_eq(&port, &runner.start().unwrap().bean()));
}

fn shared() -> Configuration {
    Configuration::new("shared").bean(BeanDefinition::new("port", || Port(2)).shared())
}

#[context_configuration(shared)]
#[dirties_context]
#[test]
fn a_dirty_context_has_private_instances(port: Arc<Port>) {
    let others = ContextRunner::new().configuration(shared).start().unwrap();
    assert!(!Arc::ptr_eq(&port, &others.bean()));
}

#[context_configuration(broken)]
#[test]
#[should_panic(expected = "the port is taken")]
fn an_empty_test_proves_that_its_context_starts() {}

thread_local!(static STARTS: Cell<u32> = const { Cell::new(0) });

fn counting() -> Configuration {
    let count = || STARTS.set(STARTS.get() + 1);
    Configuration::new("counting").bean(BeanDefinition::new("count", count))
}

#[context_configuration(counting)]
#[test]
fn the_context_starts_before_a_body_that_takes_nothing() {
    // This `default` is not an rstest fixture.
    assert_eq!(STARTS.get(), u32::default() + 1);
}

macro_rules! test_of_port {
    ($name:ident, $port:expr, $unset:expr) => {
        #[context_configuration(app)]
        #[test_properties("app.port" = $port)]
        #[test_env("PATH" = $unset)]
        #[test]
        fn $name(port: &Port) {
            assert_eq!((port.0, env::var_os("PATH")), ($port, None));
        }
    };
}

test_of_port!(a_macro_can_write_the_test, 40 + 2, None);

#[context_configuration(broken)]
#[test]
#[ignore = "a specimen that fails on purpose"]
fn specimen_that_does_not_start() {}
const SPECIMEN_LINE: u32 = line!() - 1;

#[test]
fn a_failed_start_points_at_the_test() {
    let run = Run::of("attributes::specimen_that_does_not_start");
    run.failed_with(&format!("attributes.rs:{SPECIMEN_LINE}:4:"));
    run.failed_with("the port is taken");
}

#[test_properties("version" = 1.10)]
#[test_env("BEANBED_RATIO" = 2.0)]
#[test]
fn a_number_keeps_its_digits(environment: &Environment) {
    assert_eq!(text(environment, "version"), "1.10");
    assert_eq!(env::var("BEANBED_RATIO").unwrap(), "2.0");
}
