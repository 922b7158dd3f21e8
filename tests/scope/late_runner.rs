//! A test with fixtures may take the runner once its body has begun.

use beanbed::prelude::*;
use rstest::{fixture, rstest};
use std::cell::Cell;

use crate::beans::broken;
use crate::specimen::Run;

thread_local!(static STARTS: Cell<u32> = const { Cell::new(0) });

#[configuration]
mod needs_a_port {
    #[bean]
    fn server(#[value("${late.port}")] port: u16) -> u16 {
        port
    }
}

fn counting() -> Configuration {
    let count = || STARTS.set(STARTS.get() + 1);
    Configuration::new("counting").bean(BeanDefinition::new("count", count))
}

#[fixture]
fn port() -> u16 {
    81
}

#[fixture]
async fn later(runner: ContextRunner) -> ContextRunner {
    runner
}

#[fixture]
async fn one() -> u32 {
    1
}

fn started_on(port: u16) -> ApplicationContext {
    runner().property("late.port", port).start().unwrap()
}

#[context_configuration(needs_a_port, counting)]
#[rstest]
fn by_a_call(port: u16) {
    let context = runner().property("late.port", port).start().unwrap();
    assert_eq!((*context.bean::<u16>(), STARTS.get()), (81, 1));
}

#[rstest]
#[context_configuration(counting)]
fn by_a_call_below_rstest(#[from(port)] _port: u16) {
    assert_eq!(STARTS.get(), 0);
    runner().start().unwrap();
}

#[context_configuration(needs_a_port)]
#[rstest]
fn by_a_helper(port: u16) {
    assert_eq!(*started_on(port).bean::<u16>(), 81);
}

#[rstest]
#[context_configuration(needs_a_port)]
#[case(1)]
fn by_a_call_in_one_case(port: u16, #[case] more: u16) {
    let context = runner().property("late.port", port + more).start();
    assert_eq!(*context.unwrap().bean::<u16>(), 82);
}

#[rstest]
#[context_configuration(broken)]
#[case(true)]
#[case(false)]
#[tokio::test]
async fn by_a_future_in_one_case(#[future] later: ContextRunner, #[case] fails: bool) {
    assert_eq!(later.await.start().is_err(), fails);
}

#[context_configuration(broken)]
#[rstest]
#[tokio::test]
async fn by_a_future_that_is_written_out(later: impl Future<Output = ContextRunner>) {
    assert!(later.await.start().is_err());
}

#[rstest]
#[context_configuration(broken)]
#[tokio::test]
async fn also_below_rstest(later: impl Future<Output = ContextRunner>) {
    assert!(later.await.start().is_err());
}

#[context_configuration(counting)]
#[rstest]
#[tokio::test]
async fn a_context_that_can_start_is_up_before_such_a_body(one: impl Future<Output = u32>) {
    assert_eq!(STARTS.get(), 1);
    assert_eq!(one.await, 1);
}

#[context_configuration(counting)]
#[rstest]
fn other_things_of_that_name_take_nothing(port: u16) {
    struct Race;

    impl Race {
        fn runner(&self) -> u16 {
            81
        }
    }

    let runner = Race.runner();
    assert_eq!((runner, STARTS.get()), (port, 1));
}

#[context_configuration(needs_a_port)]
#[rstest]
#[should_panic(expected = "late.port")]
fn the_start_still_fails_a_test_that_takes_no_runner(#[from(port)] _port: u16) {}

#[context_configuration(needs_a_port)]
#[rstest]
#[should_panic(expected = "late.port")]
fn and_is_what_a_panicking_one_reports(port: u16) {
    panic!("nothing listens on {port}");
}

#[context_configuration(needs_a_port)]
#[rstest]
#[should_panic]
#[ignore = "a specimen that fails on purpose"]
fn specimen_with_a_bare_should_panic(port: u16) {
    assert_eq!(port, 81);
}

#[test]
fn a_bare_should_panic_does_not_hide_it() {
    let run = Run::of("late_runner::specimen_with_a_bare_should_panic");
    run.failed_with("late.port");
    run.failed_with("the test's context did not start");
}
