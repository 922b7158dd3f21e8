//! Our attributes and fixtures under `#[rstest]`.

use beanbed::prelude::*;
use rstest::{fixture, rstest};
use serial_test::{is_locked_serially, serial};
use std::env;
use std::sync::Arc;
use std::time::Duration;

use crate::beans::{Absent, Greeter, Port, app, broken, greeters};
use crate::specimen::{Run, listed};

const PATIENCE: Duration = Duration::from_secs(60);

#[fixture]
fn port(context: ApplicationContext) -> Arc<Port> {
    context.bean()
}

#[fixture]
fn start_error(runner: ContextRunner) -> String {
    runner.start().unwrap_err().to_string()
}

#[fixture]
fn unrelated() {}

#[context_configuration(app, greeters)]
#[rstest]
fn fixtures_share_one_context(
    port: Arc<Port>,
    #[from(autowired)] again: Arc<Port>,
    #[from(autowired)] absent: Option<Arc<Absent>>,
    #[from(autowired)] all: Vec<Arc<dyn Greeter>>,
) {
    assert!(Arc::ptr_eq(&port, &again) && absent.is_none());
    assert_eq!(all.len(), 2);
}

#[rstest]
#[context_configuration(broken)]
fn a_fixture_can_take_the_runner(start_error: String) {
    assert!(start_error.contains("the port is taken"));
}

#[context_configuration(broken)]
#[rstest]
#[should_panic(expected = "the port is taken")]
fn other_fixtures_still_prove_the_start(#[from(unrelated)] _unrelated: ()) {}

#[context_configuration(app)]
#[rstest]
#[ignore = "a specimen that fails on purpose"]
fn specimen_with_a_missing_bean(#[from(autowired)] _absent: Arc<Absent>) {}
const SPECIMEN_LINE: u32 = line!() - 1;

#[test]
fn a_failed_fixture_points_at_its_test() {
    let run = Run::of("with_rstest::specimen_with_a_missing_bean");
    run.failed_with(&format!("with_rstest.rs:{SPECIMEN_LINE}:4:"));
    run.failed_with("Absent");
}

#[rstest]
#[should_panic(expected = "it has no beanbed attribute")]
fn the_context_needs_an_attribute(_context: ApplicationContext) {}

#[rstest]
fn the_runner_needs_none(runner: ContextRunner) {
    assert!(
        runner
            .configuration(app)
            .start()
            .unwrap()
            .contains_bean("port")
    );
}

#[active_profiles("first")]
#[active_profiles("second")]
#[rstest]
#[active_profiles("only-a")]
#[case::a(&["first", "second", "last", "only-a"])]
#[case::b(&["first", "second", "last"])]
#[active_profiles("only-c", inherit = false)]
#[case::c(&["only-c"])]
#[active_profiles("last")]
fn a_case_has_its_own_attributes(context: ApplicationContext, #[case] expected: &[&str]) {
    assert_eq!(context.environment().active_profiles(), expected);
}

#[context_configuration(app)]
#[rstest]
#[test_env("MAGIC" = "1")]
#[case::upper(true)]
#[test_env("magic" = "")]
#[case::empty(true)]
#[test_properties("magic" = 1)]
#[case::property(true)]
#[test_env("MAGIC" = None)]
#[case::unset(false)]
fn cases_switch_a_bean(context: ApplicationContext, #[case] present: bool) {
    assert_eq!(context.contains_bean("magicBean"), present);
}

#[context_configuration(app)]
#[serial(with_rstest)]
#[rstest]
#[case(1)]
#[case(2)]
fn serial_holds_for_every_case_and_value(
    runner: ContextRunner,
    #[case] tens: u16,
    #[values(3, 4)] ones: u16,
) {
    assert!(is_locked_serially(Some("with_rstest")));
    let context = runner.property("app.port", tens * 10 + ones).start();
    assert_eq!(context.unwrap().bean::<Port>().0, tens * 10 + ones);
}

#[test]
fn each_combination_is_one_test() {
    assert_eq!(listed("with_rstest::serial_holds_for").len(), 4);
    assert_eq!(listed("with_rstest::async_cases").len(), 2);
    assert_eq!(listed("with_rstest::fixtures_share").len(), 1);
}

#[fixture]
async fn slow_port(port: Arc<Port>) -> u16 {
    tokio::task::yield_now().await;
    port.0
}

#[context_configuration(app)]
#[rstest]
#[test_env("APP_PORT" = 1)]
#[case(1)]
#[test_properties("app.port" = 2)]
#[case(2)]
#[timeout(PATIENCE)]
#[tokio::test]
async fn async_cases(#[future(awt)] slow_port: u16, #[case] expected: u16) -> anyhow::Result<()> {
    assert_eq!(slow_port, expected);
    Ok(())
}

#[rstest]
#[tokio::test]
#[context_configuration(app)]
async fn below_rstest_and_tokio(port: Arc<Port>) {
    assert_eq!(port.0, 80);
}

#[context_configuration(app)]
#[test_env("APP_PORT" = 7)]
#[rstest]
#[timeout(PATIENCE)]
fn a_timeouts_thread_sees_the_variables(port: Arc<Port>) {
    let bare = ContextRunner::new().configuration(app).start().unwrap();
    assert_eq!((port.0, bare.bean::<Port>().0), (7, 7));
    assert_eq!(env::var("APP_PORT").unwrap(), "7");
}

#[serial]
#[rstest]
#[timeout(PATIENCE)]
#[test_env("APP_PORT" = 8)]
fn serial_inside_a_timeout_does_not_wait_for_itself() {
    assert_eq!(env::var("APP_PORT").unwrap(), "8");
}

#[context_configuration(app)]
#[active_profiles("module")]
mod in_a_module {
    use super::*;

    #[fixture]
    fn next_port(port: Arc<Port>) -> u16 {
        port.0 + 1
    }

    #[rstest]
    #[active_profiles("case")]
    #[case(&["module", "case"])]
    #[case(&["module"])]
    fn cases_inherit(
        context: ApplicationContext,
        next_port: u16,
        #[case] expected: &[&str],
        #[values(81)] number: u16,
    ) {
        assert_eq!(context.environment().active_profiles(), expected);
        assert_eq!(next_port, number);
    }
}

#[fixture]
async fn later() {}

#[fixture]
async fn later_runner(runner: ContextRunner) -> ContextRunner {
    runner
}

#[context_configuration(broken)]
#[rstest]
#[tokio::test]
async fn a_fixture_that_the_body_awaits_may_take_the_runner(#[future] later_runner: ContextRunner) {
    assert!(later_runner.await.start().is_err());
}

#[rstest]
#[context_configuration(broken)]
#[tokio::test]
async fn so_it_may_below_rstest(#[future(awt)] later_runner: ContextRunner) {
    assert!(later_runner.start().is_err());
}

#[context_configuration(broken)]
#[rstest]
#[tokio::test]
#[should_panic(expected = "the port is taken")]
async fn the_start_is_owed_if_the_awaited_fixture_takes_no_runner(#[future] later: ()) {
    later.await;
}

#[context_configuration(broken)]
#[rstest]
#[tokio::test]
#[should_panic]
#[ignore = "a specimen that fails on purpose"]
async fn specimen_that_panics_before_the_start(#[future] later: ()) {
    later.await;
    panic!("the body ran");
}

#[test]
fn a_bare_should_panic_does_not_hide_that_start() {
    Run::of("with_rstest::specimen_that_panics_before_the_start").failed_with("the port is taken");
}

#[fixture]
#[once]
fn name() -> String {
    "once".to_owned()
}

/// The hint for a parameter that names no fixture would be a warning.
#[deny(deprecated)]
#[context_configuration(app)]
mod a_borrowed_fixture_is_not_taken_for_a_bean {
    use super::*;

    #[rstest]
    fn wherever_it_is_from(name: &str, _port: Arc<Port>, #[values("once")] expected: &str) {
        assert_eq!(name, expected);
    }
}
