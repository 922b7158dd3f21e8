//! Beans on beanbed's runtime, beside a test that has its own.

use beanbed::prelude::*;
use std::time::Duration;
use tokio::runtime::Builder;
use tokio::sync::Semaphore;
use tokio::task::{LocalSet, block_in_place, spawn_local};
use tokio::time::sleep;

use crate::specimen::Run;

fn runner_of(beans: impl IntoIterator<Item = BeanDefinition>) -> ContextRunner {
    let beans = beans.into_iter();
    ContextRunner::new().configuration(beans.fold(Configuration::new("app"), Configuration::bean))
}

mod two_tests {
    use super::*;

    #[test]
    #[ignore = "a specimen"]
    fn a_starts_the_runtime() {
        let bean = BeanDefinition::new_async("quiet", async || ());
        runner_of([bean]).start().unwrap();
    }

    #[test]
    #[ignore = "a specimen"]
    fn b_has_a_task_that_panics() {
        let factory = async || tokio::spawn(async { panic!("in a task") }).await.is_err();
        let context = runner_of([BeanDefinition::new_async("failed", factory)]).start();
        assert!(*context.unwrap().bean::<bool>());
    }
}

#[test]
fn a_tasks_panic_is_shown_whichever_test_started_the_runtime() {
    let Run { output, .. } = Run::with(&["two_tests::", "--ignored", "--test-threads=1"]);
    assert!(output.contains("2 passed"), "{output}");
    let panic = "beanbed: a bean's task panicked at tests/scope/shared_runtime.rs";
    assert!(
        output.contains(panic) && output.contains("in a task"),
        "{output}"
    );
}

fn blocking_client(number: u8) -> BeanDefinition {
    let factory = move || {
        let runtime = Builder::new_current_thread().build().unwrap();
        runtime.block_on(async { number })
    };
    BeanDefinition::new("client", factory).shared()
}

#[tokio::test]
async fn a_shared_factory_may_block_on_its_own_runtime_whoever_asks_first() {
    let started = runner_of([blocking_client(1)]).start().unwrap();
    let awaited = runner_of([blocking_client(2)]).start_async().await.unwrap();
    assert_eq!([*started.bean::<u8>(), *awaited.bean()], [1, 2]);
}

fn blocking_in_place() -> Configuration {
    let factory = async || block_in_place(|| std::env::var("IN_PLACE").unwrap());
    Configuration::new("app").bean(BeanDefinition::new_async("seen", factory))
}

#[context_configuration(blocking_in_place)]
#[test_env("IN_PLACE" = "yes")]
#[tokio::test]
async fn a_factory_may_block_in_place_under_test_env(seen: &String) {
    assert_eq!(seen, "yes");
}

/// Each takes longer than we wait in silence, and then ends, so that the test does too.
mod slow {
    use super::*;

    const LONG: Duration = Duration::from_secs(4);

    fn start_an_async_bean() {
        let bean = BeanDefinition::new_async("client", async || sleep(LONG).await);
        runner_of([bean]).start().unwrap();
    }

    #[tokio::test]
    #[ignore = "a specimen"]
    async fn beside_a_task() {
        tokio::spawn(async {});
        start_an_async_bean();
    }

    #[own_process]
    #[tokio::test]
    #[ignore = "a specimen"]
    async fn in_a_sync_factory() {
        tokio::spawn(async {});
        let bean = BeanDefinition::new("client", || std::thread::sleep(LONG));
        runner_of([bean]).start().unwrap();
    }

    #[tokio::test]
    #[ignore = "a specimen"]
    async fn in_a_local_set() {
        let start = async { start_an_async_bean() };
        LocalSet::new().run_until(start).await;
    }

    #[tokio::test]
    #[ignore = "a specimen"]
    async fn with_no_task() {
        start_an_async_bean();
    }
}

#[test]
fn a_long_start_says_which_tasks_it_holds_up() {
    let Run { output, .. } =
        Run::with(&["shared_runtime::slow::", "--ignored", "--test-threads=4"]);
    assert!(output.contains("4 passed"), "{output}");
    let tests = [
        "beside_a_task",
        "in_a_sync_factory",
        "in_a_local_set",
        "with_no_task",
    ];
    let warned = tests.map(|test| output.contains(&format!("{test} has waited 3s for a factory")));
    assert_eq!(warned, [true, true, true, false], "{output}");
}

/// Its hook waits for a local task to give the permit back.
fn used_pool() -> BeanDefinition {
    let pool = BeanDefinition::new("pool", || {
        let pool = std::sync::Arc::new(Semaphore::new(1));
        let permit = pool.clone().try_acquire_owned().unwrap();
        spawn_local(async move { drop(permit) });
        pool
    });
    pool.destroy_async(async |pool: &Semaphore| drop(pool.acquire().await))
}

#[tokio::test]
async fn a_failed_start_does_not_wait_for_ever_for_a_local_task() {
    let failing = BeanDefinition::try_new("failing", || Err::<u8, _>("no route"));
    let start = async { runner_of([used_pool(), failing]).start() };
    let error = LocalSet::new()
        .run_until(start)
        .await
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("no route") && error.contains("has not closed after"),
        "{error}"
    );
}

#[tokio::test]
#[should_panic(expected = "disk full")]
async fn with_no_task_to_hold_up_a_drop_waits_for_a_slow_hook() {
    let bean = BeanDefinition::new("pool", || ()).destroy_async(async |(): &()| {
        sleep(Duration::from_millis(400)).await;
        Err::<(), _>("disk full")
    });
    drop(runner_of([bean]).start().unwrap());
}
