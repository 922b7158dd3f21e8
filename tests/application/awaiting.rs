//! `start_async` and `close_async`, and what cannot work without them.

use std::future::pending;
use std::path::Path;
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Waker};
use std::thread;
use std::time::Duration;

use beanbed::{Application, ErrorKind, prelude::*};
use tokio::sync::Notify;
use tokio::task::yield_now;

use crate::support::{Log, Pool, Server, Store, application_of, assert_has, run_alone};

/// Its factory and its hook each wait for a task of the runtime that polls them.
fn server(log: &Log) -> BeanDefinition {
    async fn in_a_task(log: &Log, event: &'static str) {
        let log = log.clone();
        tokio::spawn(async move { log.add(event) }).await.unwrap();
    }
    let [log, later] = [log.clone(), log.clone()];
    let open = async move |_: Arc<Store>| {
        in_a_task(&log, "open server").await;
        Server
    };
    BeanDefinition::new_async("server", open)
        .destroy_async(async move |_: &Server| in_a_task(&later, "close server").await)
}

fn service(log: &Log) -> [BeanDefinition; 3] {
    [server(log), log.store(), log.pool()]
}

/// The service, and a bean after it.
fn service_and(log: &Log, last: BeanDefinition) -> Application {
    application_of(service(log).into_iter().chain([last]))
}

const OPENED: &str = "open pool, open store, open server";
const CLOSED: &str = "close server, close store, close pool";

#[tokio::test]
async fn factories_and_hooks_are_awaited_in_the_order_of_a_test() {
    let log = Log::default();
    let application = application_of(service(&log));
    let context = application.start_async().await.unwrap();
    assert_eq!(log.take(), OPENED);
    context.close_async().await.unwrap();
    context.close_async().await.unwrap();
    assert_eq!(log.take(), CLOSED);

    ContextRunner::from(application)
        .start()
        .unwrap()
        .close()
        .unwrap();
    assert_eq!(log.take(), format!("{OPENED}, {CLOSED}"));
}

#[tokio::test]
async fn neither_future_of_a_bean_need_be_send() {
    async fn local() -> u8 {
        let held = Rc::new(7);
        yield_now().await;
        *held
    }
    let bean = BeanDefinition::new_async("local", local)
        .destroy_async(async |number: &u8| assert_eq!(local().await, *number));
    let context = application_of([bean]).start_async().await.unwrap();
    assert_eq!(*context.bean::<u8>(), 7);
    context.close_async().await.unwrap();
}

#[test]
fn a_start_needs_no_runtime_but_its_callers() {
    let bean = BeanDefinition::new_async("where", async || {
        tokio::runtime::Handle::try_current().is_ok()
    });
    let application = application_of([bean]);
    let start = pin!(application.start_async()).poll(&mut Context::from_waker(Waker::noop()));
    let has_runtime = start.map(|context| *context.unwrap().bean::<bool>());
    assert_eq!(has_runtime, false.into());
}

#[test]
#[cfg(target_os = "linux")]
fn a_current_thread_runtime_needs_no_second_thread() {
    run_alone("awaiting::counts_threads", Path::new("."), &[]);
}

#[tokio::test]
#[ignore = "another test runs it"]
async fn counts_threads() {
    let threads = || {
        (
            thread::current().id(),
            std::fs::read_dir("/proc/self/task").unwrap().count(),
        )
    };
    let before = threads();
    let check = async move || {
        tokio::time::sleep(Duration::from_millis(1)).await;
        assert_eq!(threads(), before);
    };
    let counter = BeanDefinition::new_async("counter", check)
        .destroy_async(async move |(): &()| check().await);
    let context = service_and(&Log::default(), counter)
        .start_async()
        .await
        .unwrap();
    context.close_async().await.unwrap();
    check().await;
}

#[tokio::test]
async fn a_failed_start_awaits_the_hooks_of_what_it_built() {
    let fails = BeanDefinition::try_new_async("last", async || Err::<u8, _>("refused"));
    let panics = BeanDefinition::new_async("last", async || -> u8 {
        yield_now().await;
        panic!("refused")
    });
    for last in [fails, panics] {
        let log = Log::default();
        let error = service_and(&log, last).start_async().await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Factory);
        assert_has(error, "refused");
        assert_eq!(log.take(), format!("{OPENED}, {CLOSED}"));
    }
}

#[tokio::test]
async fn a_failed_start_also_tells_of_a_failed_hook() {
    let stuck = BeanDefinition::new("stuck", || 0_u8).destroy_async(async |_: &u8| Err("busy"));
    let last = BeanDefinition::try_new("last", || Err::<(), _>("refused"));
    let error = application_of([stuck, last])
        .start_async()
        .await
        .unwrap_err();
    assert_has(&error, "the factory of last failed: refused");
    assert_has(&error, "also, the destroy hook of stuck failed: busy");
}

#[tokio::test]
async fn a_hook_that_panics_is_reported_and_the_others_run() {
    let log = Log::default();
    let last = BeanDefinition::new("last", || 0_u8).destroy_async(async |number: &u8| {
        yield_now().await;
        assert_eq!(*number, 1, "busy");
    });
    let context = service_and(&log, last).start_async().await.unwrap();
    assert_has(
        context.close_async().await.unwrap_err(),
        "the destroy hook of last panicked",
    );
    assert_eq!(log.take(), format!("{OPENED}, {CLOSED}"));
}

#[test]
fn what_is_cut_short_runs_the_sync_hooks_and_names_the_others() {
    for test in ["cancels_a_start", "drops_a_context", "cancels_a_close"] {
        let stderr = run_alone(&format!("awaiting::{test}"), Path::new("."), &[]);
        assert_has(&stderr, "a context was dropped before it had closed");
        assert_has(
            &stderr,
            "the destroy hook of server is async, and was not run",
        );
        assert!(!stderr.contains("pool"), "{stderr}");
    }
}

static STUCK: Notify = Notify::const_new();

async fn get_stuck() {
    STUCK.notify_one();
    pending().await
}

async fn cancel_when_stuck(future: impl Future) {
    tokio::select! {
        _ = future => panic!("it did not get stuck"),
        () = STUCK.notified() => {}
    }
}

#[tokio::test]
#[ignore = "another test runs it"]
async fn cancels_a_start() {
    let log = Log::default();
    cancel_when_stuck(
        service_and(&log, BeanDefinition::new_async("last", get_stuck)).start_async(),
    )
    .await;
    assert_eq!(log.take(), format!("{OPENED}, close store, close pool"));
}

#[tokio::test]
#[ignore = "another test runs it"]
async fn drops_a_context() {
    let log = Log::default();
    drop(application_of(service(&log)).start_async().await.unwrap());
    assert_eq!(log.take(), format!("{OPENED}, close store, close pool"));
}

#[tokio::test]
#[ignore = "another test runs it"]
async fn cancels_a_close() {
    let log = Log::default();
    let last = BeanDefinition::new("last", || 0_u8).destroy_async(async |_: &u8| get_stuck().await);
    let context = service_and(&log, last).start_async().await.unwrap();
    cancel_when_stuck(context.close_async()).await;
    assert_eq!(log.take(), format!("{OPENED}, close store, close pool"));
}

#[test]
fn start_refuses_async_beans_before_any_factory_runs() {
    let log = Log::default();
    let only_the_hook = BeanDefinition::new("store", || Store).destroy_async(async |_: &Store| ());
    for application in [
        application_of(service(&log)),
        application_of([log.pool(), only_the_hook]),
    ] {
        let error = application.start().unwrap_err();
        assert_has(
            &error,
            "`start` cannot wait for async factories and destroy hooks",
        );
        assert_has(&error, "hint: use `start_async` and `close_async`");
        assert_eq!(log.take(), "");
    }
}

#[test]
fn start_does_not_mind_an_async_bean_that_is_skipped() {
    let log = Log::default();
    let application = application_of([log.pool(), server(&log).annotate(Profile::new(["prod"]))]);
    application.start().unwrap().assert().skipped_bean("server");
}

#[tokio::test]
async fn close_names_the_hooks_that_it_cannot_await() {
    let log = Log::default();
    let context = application_of(service(&log)).start_async().await.unwrap();
    let error = context.close().unwrap_err();
    assert_has(
        error,
        "the destroy hook of server is async, and was not run",
    );
    assert_eq!(log.take(), format!("{OPENED}, close store, close pool"));
}

/// The application, started as a program and in both ways as a test.
async fn every_start(application: Application) -> [Result<ApplicationContext, beanbed::Error>; 3] {
    let runner = ContextRunner::from(application.clone());
    [
        application.start_async().await,
        runner.start_async().await,
        runner.start(),
    ]
}

fn async_pool() -> BeanDefinition {
    BeanDefinition::new_async("pool", async || Pool)
}

#[tokio::test]
async fn a_look_up_cannot_wait_for_a_lazy_async_bean_in_a_test_either() {
    let application = application_of([async_pool().lazy(), Log::default().store().lazy()]);
    for context in every_start(application).await {
        let context = context.unwrap();
        for error in [
            context.try_bean::<Pool>().err(),
            context.try_bean::<Store>().err(),
        ] {
            assert_has(
                error.unwrap(),
                "pool is lazy and async, and a look-up cannot wait for it",
            );
        }
    }
}

#[tokio::test]
async fn a_lazy_async_bean_is_awaited_for_one_that_starts() {
    for context in every_start(application_of([
        async_pool().lazy(),
        Log::default().store(),
    ]))
    .await
    {
        assert!(context.unwrap().try_bean::<Pool>().is_ok());
    }
}

#[tokio::test]
async fn a_condition_cannot_wait_for_an_async_bean_in_a_test_either() {
    struct PoolIsUp;
    impl Condition for PoolIsUp {
        fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
            context.bean_factory().bean::<Pool>()?;
            Ok(true)
        }
    }
    let store = Log::default().store().annotate(Conditional::new(PoolIsUp));
    for context in every_start(application_of([async_pool(), store])).await {
        assert_has(
            context.unwrap_err(),
            "pool is async, and a condition cannot wait for it",
        );
    }
}

#[test]
fn a_test_can_look_up_an_async_bean_that_only_its_fake_made_lazy() {
    let application = application_of([async_pool(), Log::default().store()]);
    let runner = ContextRunner::from(application).test_bean(Arc::new(Store));
    assert!(runner.start().unwrap().try_bean::<Pool>().is_ok());
}

#[tokio::test]
async fn an_async_dynamic_property_is_awaited_before_its_readers() {
    #[configuration]
    mod app {
        #[bean]
        fn url(#[value("localhost:${port}")] url: String) -> String {
            url
        }

        #[dynamic_property("port")]
        async fn port() -> u16 {
            tokio::task::yield_now().await;
            8080
        }
    }
    let context = Application::new()
        .configuration(app)
        .start_async()
        .await
        .unwrap();
    assert_eq!(*context.bean::<String>(), "localhost:8080");
}
