//! The context closes when its test ends.

use beanbed::prelude::*;
use serial_test::{is_locked_serially, serial};
use std::cell::RefCell;
use std::panic::catch_unwind;
use std::sync::Arc;

use crate::specimen::Run;

struct Server;

thread_local!(static EVENTS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn note(event: &str) {
    let variable = std::env::var("TEARDOWN").unwrap_or_default();
    let locked = is_locked_serially(Some("teardown"));
    EVENTS.with_borrow_mut(|events| events.push(format!("{event} {variable} {locked}")));
}

#[configuration]
mod noting {
    use super::*;

    #[bean(destroy = stop)]
    fn server() -> Server {
        note("start");
        Server
    }

    fn stop(_: &Server) {
        note("stop");
    }
}

#[configuration]
mod stuck {
    use super::*;

    #[bean(destroy = stop)]
    fn server() -> Server {
        Server
    }

    fn stop(_: &Server) -> Result<(), BoxError> {
        Err("the server will not stop".into())
    }
}

#[test]
fn the_context_lives_inside_the_variables_and_locks_even_after_a_panic() {
    #[context_configuration(noting)]
    #[test_env("TEARDOWN" = "set")]
    #[serial(teardown)]
    fn panics() {
        note("body");
        panic!("on purpose");
    }

    assert!(catch_unwind(panics).is_err());
    let expected = ["start set true", "body set true", "stop set true"];
    assert_eq!(EVENTS.take(), expected);
}

#[context_configuration(stuck)]
#[test]
#[should_panic(expected = "the server will not stop")]
fn a_failed_hook_fails_a_passing_test() {}

#[context_configuration(stuck)]
#[test]
#[should_panic(expected = "the server will not stop")]
fn a_clone_that_outlives_the_test_does_not_keep_the_context_open(context: ApplicationContext) {
    std::mem::forget(context);
}

#[context_configuration(stuck)]
#[test]
#[should_panic(expected = "the test's own message")]
fn a_failed_hook_does_not_hide_a_panic() {
    panic!("the test's own message");
}

#[context_configuration(stuck)]
#[test]
fn a_test_that_closes_its_context_handles_the_error(context: ApplicationContext) {
    let error = context.close().unwrap_err();
    assert_eq!(error.kind(), beanbed::ErrorKind::Teardown);
}

#[context_configuration(stuck)]
#[test]
#[ignore = "a specimen that fails on purpose"]
fn specimen_that_fails_twice() -> Result<(), &'static str> {
    Err("the test's own error")
}

#[test]
fn a_failed_hook_is_shown_beside_a_returned_error() {
    let run = Run::of("teardown::specimen_that_fails_twice");
    run.failed_with("the test's own error");
    run.failed_with("the server will not stop");
    assert!(!run.output.contains("panicked"), "{}", run.output);
}

#[mockall::automock]
trait Mailer: Send + Sync {
    fn send(&self);
}

fn expecting_one_mail() -> Arc<dyn Mailer> {
    let mut mock = MockMailer::new();
    mock.expect_send().times(1).return_const(());
    Arc::new(mock)
}

#[configuration]
mod mocks {
    use super::*;

    #[bean]
    fn mailer() -> Arc<dyn Mailer> {
        expecting_one_mail()
    }
}

#[test_beans(mocks)]
#[test]
fn a_met_expectation_passes(mailer: &dyn Mailer) {
    mailer.send();
}

#[test_beans(mocks)]
#[test]
#[should_panic(expected = "fewer than expected 1")]
fn an_unmet_expectation_fails_its_test(_mailer: Arc<dyn Mailer>) {}

#[test_beans(mocks)]
#[tokio::test]
#[should_panic(expected = "fewer than expected 1")]
async fn also_when_a_task_still_held_the_mock(mailer: Arc<dyn Mailer>) {
    tokio::spawn(async move {
        std::future::pending::<()>().await;
        mailer.send();
    });
}

#[test_beans(mocks)]
#[test]
#[should_panic(expected = "the test's own message")]
fn an_unmet_expectation_does_not_hide_a_panic(_mailer: Arc<dyn Mailer>) {
    panic!("the test's own message");
}

#[context_configuration]
#[test]
#[should_panic(expected = "fewer than expected 1")]
fn a_mock_given_to_the_runner_is_checked_too(runner: ContextRunner) {
    let context = runner.test_bean(expecting_one_mail()).start().unwrap();
    assert_eq!(context.beans::<dyn Mailer>().len(), 1);
}
