//! What a test can take.

use beanbed::prelude::*;
use serde::Deserialize;
use std::sync::Arc;
use std::time::Duration;

use crate::beans::{Absent, Greeter, Port, app, broken, greeters};
use crate::specimen::Run;

#[context_configuration(app)]
#[test]
fn all_parameters_come_from_one_context(
    owned: Arc<Port>,
    borrowed: &Port,
    context: ApplicationContext,
    borrowed_context: &ApplicationContext,
) {
    assert!(std::ptr::eq(&*owned, borrowed));
    assert!(Arc::ptr_eq(&owned, &context.bean()));
    assert!(Arc::ptr_eq(&owned, &borrowed_context.bean()));
}

#[context_configuration(app)]
#[test]
fn an_optional_bean_may_be_absent(port: Option<Arc<Port>>, absent: Option<Arc<Absent>>) {
    assert!(port.is_some() && absent.is_none());
}

#[context_configuration(greeters)]
#[test]
fn a_list_is_in_declaration_order(all: Vec<Arc<dyn Greeter>>) {
    let greetings: Vec<_> = all.iter().map(|greeter| greeter.greet()).collect();
    assert_eq!(greetings, ["hello", "bonjour"]);
}

#[context_configuration(greeters)]
#[test]
fn a_qualifier_outranks_the_name_that_breaks_ties(
    french: &dyn Greeter,
    #[qualifier("french")] english: Arc<dyn Greeter>,
    #[qualifier("english")] other: &dyn Greeter,
) {
    let greetings = [french.greet(), english.greet(), other.greet()];
    assert_eq!(greetings, ["bonjour", "bonjour", "hello"]);
}

#[context_configuration(greeters)]
#[test]
#[should_panic(expected = "french")]
fn an_ambiguous_parameter_lists_the_candidates(_greeter: &dyn Greeter) {}

#[derive(Deserialize)]
struct Pool {
    size: u32,
}

#[test_properties("pool.size" = 3, "wait" = "2s")]
#[test]
fn properties_are_converted_and_bound(
    #[value("${wait}")] wait: Duration,
    #[value("${retries:5}")] mut retries: u8,
    #[bind("pool")] Pool { size }: Pool,
) {
    retries += 1;
    assert_eq!((wait, retries, size), (Duration::from_secs(2), 6, 3));
}

#[context_configuration(app)]
#[test]
fn a_parameter_can_be_configured_out(#[cfg(any())] absent: &Absent, port: &Port) {
    assert_eq!(port.0, 80);
}

#[context_configuration(app)]
#[test_properties("app.port" = 81)]
#[test]
fn a_runner_is_filled_in_and_can_be_changed(runner: ContextRunner) {
    let port = |runner: ContextRunner| runner.start().unwrap().bean::<Port>().0;
    assert_eq!(port(runner.clone()), 81);
    assert_eq!(port(runner.property("app.port", 82)), 82);
}

#[context_configuration(broken)]
#[test]
fn a_test_that_takes_the_runner_starts_it_itself(runner: &ContextRunner) {
    let error = runner.start().unwrap_err();
    assert_eq!(error.kind(), beanbed::ErrorKind::Factory);
}

#[context_configuration(app)]
#[test]
#[ignore = "a specimen that fails on purpose"]
fn specimen_with_a_missing_bean(_port: &Port, _absent: &Absent) {}
const SPECIMEN_LINE: u32 = line!() - 1;

#[test]
fn a_missing_bean_points_at_its_parameter() {
    let run = Run::of("parameters::specimen_with_a_missing_bean");
    run.failed_with(&format!("parameters.rs:{SPECIMEN_LINE}:56:"));
    run.failed_with("Absent");
}

type Runner = ContextRunner;

#[context_configuration(broken)]
#[test_env("BEANBED_ALIASED_RUNNER" = "1")]
#[test]
fn a_runner_is_known_under_an_alias(runner: &Runner) {
    assert!(runner.start().is_err());
}
