//! Closing that is asked for twice, or cut short.

use std::future::pending;
use std::sync::mpsc::channel;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use beanbed::{Application, prelude::*};
use tokio::time::{sleep, timeout};

use crate::specimen::Run;
use crate::support::{Log, Tag, configuration_of, runner_of, tag};
use crate::text::assert_has;

fn slow_to_close(log: &Log, name: &'static str) -> BeanDefinition {
    let log = log.clone();
    tag(name).destroy_async(async move |_: &Tag| {
        sleep(Duration::from_millis(20)).await;
        log.add(name);
    })
}

#[test]
fn a_second_close_returns_when_the_hooks_have_ended() {
    let (log, (entered, has_entered)) = (Log::default(), channel());
    let noted = log.clone();
    let pool = tag("pool").destroy(move |_: &Tag| {
        entered.send(()).unwrap();
        thread::sleep(Duration::from_millis(100));
        noted.add("closed");
    });
    let context = runner_of([pool]).start().unwrap();
    thread::scope(|scope| {
        scope.spawn(|| context.close().unwrap());
        has_entered.recv().unwrap();
        context.close().unwrap();
        assert_eq!(log.events(), ["closed"]);
    });
}

#[tokio::test]
async fn so_does_a_second_close_async() {
    let log = Log::default();
    let context = runner_of([slow_to_close(&log, "pool")])
        .start_async()
        .await
        .unwrap();
    let close = async || context.close_async().await.map(|()| log.events());
    let (first, second) = tokio::join!(close(), close());
    assert_eq!([first.unwrap(), second.unwrap()], [["pool"], ["pool"]]);
}

#[tokio::test]
async fn a_hook_may_close_its_own_context() {
    let own = Arc::new(OnceLock::<ApplicationContext>::new());
    let [sync, awaited] = [own.clone(), own.clone()];
    let beans = [
        tag("a").destroy(move |_: &Tag| sync.get().unwrap().close()),
        tag("b").destroy_async(async move |_: &Tag| awaited.get().unwrap().close_async().await),
    ];
    let context = own.get_or_init(|| runner_of(beans).start().unwrap());
    context.close().unwrap();
}

/// Cancels a close in the hook of `stuck`, and gives the hooks that had run by then, and by the end
/// of a second close.
async fn cancel_and_close_again(application: Application) -> [Vec<String>; 2] {
    let log = Log::default();
    let noted = log.clone();
    let beans = [
        slow_to_close(&log, "pool"),
        tag("file").destroy(move |_: &Tag| noted.add("file")),
        slow_to_close(&log, "store"),
        tag("stuck").destroy_async(async |_: &Tag| pending::<()>().await),
    ];
    let application = application.configuration(configuration_of("app", beans));
    let context = application.start_async().await.unwrap();
    let first = timeout(Duration::from_millis(1), context.close_async()).await;
    assert!(first.is_err());
    let at_once = log.events();
    context.close_async().await.unwrap();
    [at_once, log.events()]
}

#[tokio::test]
async fn a_cancelled_close_runs_the_sync_hooks_and_the_next_runs_the_others() {
    let [at_once, all] = cancel_and_close_again(Application::new()).await;
    assert_eq!(at_once, ["file"]);
    assert_eq!(all, ["file", "store", "pool"]);
}

#[tokio::test]
async fn with_a_close_timeout_every_hook_keeps_its_turn() {
    let application = Application::new().close_timeout(Duration::from_secs(60));
    let [at_once, all] = cancel_and_close_again(application).await;
    assert_eq!(at_once, [""; 0]);
    assert_eq!(all, ["store", "file", "pool"]);
}

#[tokio::test]
#[ignore = "a specimen"]
async fn specimen_of_a_cancelled_close() {
    let stuck = tag("stuck").destroy_async(async |_: &Tag| pending::<()>().await);
    let context = runner_of([stuck]).start_async().await.unwrap();
    let closed = timeout(Duration::from_millis(1), context.close_async()).await;
    assert!(closed.is_err());
}

#[test]
fn the_hook_that_a_test_cancels_is_named_and_fails_nothing() {
    let Run { passed, output } = Run::ignored("specimen_of_a_cancelled_close", &[]);
    assert!(passed, "{output}");
    assert_has(
        output,
        "the destroy hook of stuck did not finish: closing was cancelled",
    );
}

#[tokio::test]
#[ignore = "a specimen"]
async fn specimen_of_a_cancelled_start() {
    let stuck = BeanDefinition::new_async("stuck", pending::<()>);
    let beans = [slow_to_close(&Log::default(), "pool"), stuck];
    let application = Application::new().configuration(configuration_of("app", beans));
    assert!(
        timeout(Duration::from_millis(1), application.start_async())
            .await
            .is_err()
    );
}

#[test]
fn a_cancelled_start_points_to_its_own_limit() {
    let Run { output, .. } = Run::ignored("specimen_of_a_cancelled_start", &[]);
    assert_has(
        &output,
        "the destroy hook of pool is async, and was not run",
    );
    assert_has(&output, "to limit a start, use `start_timeout`");
}
