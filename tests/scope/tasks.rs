//! A task that fails fails its test, and beans can ask how their test went.

use beanbed::{CurrentTest, prelude::*};
use std::future::pending;
use std::sync::Arc;
use tokio::sync::{Notify, Semaphore};

use crate::specimen::Run;

const CAUSE: &str = "the queue is gone";

/// Prints what it knows of the test when it closes.
struct Witness(CurrentTest);

#[configuration]
mod witness {
    use super::*;

    #[bean(destroy = |it| println!("{} has failed: {}", it.0.name(), it.0.has_failed()))]
    fn witness(test: &CurrentTest) -> Witness {
        Witness(test.clone())
    }
}

#[configuration(import(witness))]
mod failing {
    use super::*;

    #[bean]
    fn go() -> Notify {
        Notify::new()
    }

    /// It closes only once the body has given its permit back.
    #[bean(destroy = async |pool| drop(pool.acquire().await))]
    fn pool() -> Semaphore {
        Semaphore::new(1)
    }

    #[bean(task)]
    async fn worker(go: &Notify, #[value("${panics:false}")] panics: bool) -> Result<(), BoxError> {
        go.notified().await;
        assert!(!panics, "{CAUSE}");
        Err(CAUSE.into())
    }
}

async fn wait_for_an_answer(go: &Notify, pool: &Semaphore) {
    let _permit = pool.acquire().await;
    go.notify_one();
    pending().await
}

#[context_configuration(failing)]
#[test_runtime]
mod with_a_task {
    use super::*;

    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn sync(go: Arc<Notify>, witness: &Witness) {
        go.notify_one();
        while !witness.0.has_failed() {
            std::thread::yield_now();
        }
    }

    #[tokio::test]
    #[ignore = "a specimen that fails on purpose"]
    async fn on_one_thread(go: &Notify, pool: &Semaphore) {
        wait_for_an_answer(go, pool).await;
    }

    #[test_properties("panics" = true)]
    #[tokio::test(flavor = "multi_thread")]
    #[ignore = "a specimen that fails on purpose"]
    async fn on_many_threads(go: &Notify, pool: &Semaphore) -> Result<(), BoxError> {
        wait_for_an_answer(go, pool).await;
        Ok(())
    }

    #[tokio::test]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    async fn with_a_bare_should_panic(go: &Notify, pool: &Semaphore) {
        wait_for_an_answer(go, pool).await;
    }

    #[tokio::test(start_paused = true)]
    #[should_panic(expected = "the queue is gone")]
    async fn the_failure_can_be_expected(go: &Notify, pool: &Semaphore) {
        wait_for_an_answer(go, pool).await;
    }
}

#[rstest::rstest]
fn a_failed_task_ends_its_test_and_is_named_once(
    #[values("sync", "on_one_thread", "on_many_threads", "with_a_bare_should_panic")] test: &str,
) {
    let name = format!("tasks::with_a_task::{test}");
    let run = Run::of(&name);
    run.failed_with("worker");
    run.failed_with(&format!("{name} has failed: true"));
    assert_eq!(run.output.matches(CAUSE).count(), 1, "{}", run.output);
}

#[context_configuration(witness)]
#[test_runtime]
mod witnessed {
    use std::process::ExitCode;

    #[test]
    #[ignore = "a specimen"]
    fn passes() {}

    #[tokio::test]
    #[ignore = "a specimen"]
    async fn passes_on_its_runtime() -> Result<(), u8> {
        Ok(())
    }

    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn panics() {
        panic!("on purpose");
    }

    #[tokio::test]
    #[ignore = "a specimen that fails on purpose"]
    async fn panics_on_its_runtime() {
        panic!("on purpose");
    }

    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn returns_an_error() -> Result<(), u8> {
        Err(1)
    }

    #[tokio::test]
    #[ignore = "a specimen that fails on purpose"]
    async fn returns_an_error_on_its_runtime() -> Result<(), u8> {
        Err(1)
    }

    #[tokio::test]
    #[ignore = "a specimen that fails on purpose"]
    async fn returns_a_code_on_its_runtime() -> ExitCode {
        ExitCode::FAILURE
    }
}

#[test]
fn a_hook_knows_whether_its_test_has_failed() {
    let filter = "tasks::witnessed::";
    let Run { output, .. } = Run::with(&[filter, "--ignored", "--show-output"]);
    let tests = crate::specimen::listed(filter);
    assert_eq!(tests.len(), 7);
    for test in tests {
        let line = format!("{test} has failed: {}", !test.contains("passes"));
        assert!(output.contains(&line), "{line:?} is not in:\n{output}");
    }
}
