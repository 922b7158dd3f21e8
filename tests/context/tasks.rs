//! Work that goes on while the context is open.

use std::future::pending;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use beanbed::{Application, ErrorKind, Property, Shutdown, prelude::*};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep};

use crate::specimen::Run;
use crate::support::{Log, Tag, configuration_of, runner_of, tag};
use crate::text::assert_has;

fn application_of(beans: impl IntoIterator<Item = BeanDefinition>) -> Application {
    Application::new().configuration(configuration_of("app", beans))
}

fn pool(log: &Log) -> BeanDefinition {
    let log = log.clone();
    tag("pool").destroy(move |_: &Tag| log.add("close pool"))
}

/// Takes a while to drain once it is told.
fn server(log: &Log) -> BeanDefinition {
    let log = log.clone();
    BeanDefinition::task("server", move |_: Arc<Tag>, shutdown: Shutdown| {
        let log = log.clone();
        async move {
            shutdown.requested().await;
            sleep(Duration::from_millis(20)).await;
            log.add("server drained");
        }
    })
}

fn poller(log: &Log) -> BeanDefinition {
    struct Cancelled(Log);

    impl Drop for Cancelled {
        fn drop(&mut self) {
            self.0.add("poller cancelled");
        }
    }

    let log = log.clone();
    BeanDefinition::task("poller", move || {
        let guard = Cancelled(log.clone());
        async move {
            let _guard = guard;
            pending::<()>().await;
        }
    })
}

fn failing() -> BeanDefinition {
    BeanDefinition::task("worker", async || Err("the queue is gone"))
}

const IN_ORDER: [&str; 3] = ["server drained", "poller cancelled", "close pool"];

#[test]
fn tasks_are_awaited_then_cancelled_and_then_beans_close() {
    let log = Log::default();
    let context = runner_of([poller(&log), server(&log), pool(&log)]).start();
    context.unwrap().close().unwrap();
    assert_eq!(log.events(), IN_ORDER);
}

#[tokio::test]
async fn the_same_in_a_program_and_in_each_start_of_its_test() {
    for way in 0..3 {
        let log = Log::default();
        let application = application_of([server(&log), poller(&log), pool(&log)]);
        let context = match way {
            0 => application.start_async().await,
            1 => ContextRunner::from(application).start_async().await,
            _ => ContextRunner::from(application).start(),
        };
        context.unwrap().close_async().await.unwrap();
        assert_eq!(log.events(), IN_ORDER, "way {way}");
    }
}

#[test]
fn a_task_starts_after_every_eager_bean_and_never_in_a_plan() {
    let (log, (started, has_started)) = (Log::default(), channel());
    let [seen, built] = [log.clone(), log.clone()];
    let task = BeanDefinition::task("first", move || {
        started.send(seen.events()).unwrap();
        async {}
    });
    let runner = runner_of([task, BeanDefinition::new("last", move || built.add("last"))]);
    runner.plan().unwrap().assert().contains_bean("first");
    assert!(has_started.try_recv().is_err());
    let _context = runner.start().unwrap();
    assert_eq!(has_started.recv().unwrap(), ["last"]);
}

#[test]
fn a_task_takes_what_a_factory_takes() {
    let (sender, receiver) = channel();
    let work = move |one: &Tag,
                     all: Vec<Arc<Tag>>,
                     none: Option<Arc<u8>>,
                     Property(port): Property<u16>,
                     environment: &Environment| {
        let has_port = environment.contains_property("port");
        sender
            .send((one.0, all.len(), none, port, has_port))
            .unwrap();
        async {}
    };
    let task = BeanDefinition::task("task", work).value(3, "${port}");
    let runner = runner_of([task, tag("lazy").lazy()]).property("port", 80);
    let _context = runner.start().unwrap();
    assert_eq!(receiver.recv().unwrap(), ("lazy", 1, None, 80, true));
}

#[test]
fn no_task_runs_if_the_start_fails() {
    let log = Log::default();
    let broken = BeanDefinition::try_new("broken", || Err::<u8, _>("no route"));
    let runner = runner_of([pool(&log), server(&log), poller(&log), broken]);
    assert_has(runner.start().unwrap_err(), "no route");
    assert_eq!(log.events(), ["close pool"]);
}

#[test]
fn a_failure_or_a_panic_is_an_error_of_the_close() {
    let panics = BeanDefinition::task("worker", async || assert_eq!(1, 2, "the queue is gone"));
    for (task, verb) in [(failing(), "failed"), (panics, "panicked")] {
        let log = Log::default();
        let context = runner_of([pool(&log), server(&log), task]).start().unwrap();
        // The failure tells the other tasks.
        while log.events().is_empty() {
            std::thread::yield_now();
        }
        let error = context.close().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Task);
        assert_has(&error, &format!("the task worker {verb}"));
        assert_has(&error, "worker: a task, in app (tests/context/tasks.rs:");
        assert_eq!(log.events(), ["server drained", "close pool"]);
    }
}

#[test]
#[should_panic(expected = "the task worker failed: too late")]
fn a_failure_fails_a_test_that_just_drops_its_context() {
    let task = BeanDefinition::task("worker", async |shutdown: Shutdown| {
        shutdown.requested().await;
        Err("too late")
    });
    let _context = runner_of([task]).start().unwrap();
}

#[test]
fn a_failure_keeps_secrets() {
    let task = BeanDefinition::task(
        "worker",
        async |Property(key): Property<String>, _: Shutdown| Err(format!("{key} was refused")),
    );
    let runner =
        runner_of([task.value(0, "${api.password}")]).property("api.password", "hush-hush");
    let error = runner.start().unwrap().close().unwrap_err().to_string();
    assert!(
        error.contains("was refused") && !error.contains("hush"),
        "{error}"
    );
}

#[test]
fn a_cached_context_fails_every_test_after_its_task_has() {
    let Run { passed, output } = Run::ignored("tasks::cached_specimen", &[]);
    assert!(!passed, "{output}");
    assert_has(&output, "ok. 1 passed");
    assert_has(&output, "at the end of the run, the task worker failed");
}

#[test]
#[ignore = "a specimen"]
fn cached_specimen() {
    let task = BeanDefinition::task("worker", async |go: Arc<Notify>| {
        go.notified().await;
        Err("the queue is gone")
    });
    let runner = runner_of([BeanDefinition::new("go", Notify::new), task]).cached();
    let context = runner.start().unwrap();
    context.bean::<Notify>().notify_one();
    while context.close().is_ok() {
        std::thread::yield_now();
    }
    assert_has(runner.start().unwrap_err(), "the queue is gone");
}

#[test]
fn a_test_bean_of_its_name_replaces_a_task() {
    let quiet = BeanDefinition::task("worker", async || ());
    for fake in [quiet, BeanDefinition::new("worker", || ())] {
        let runner = runner_of([failing()]).test_beans(configuration_of("fakes", [fake]));
        runner.start().unwrap().close().unwrap();
    }
}

#[test]
fn a_test_task_of_another_name_replaces_none() {
    let log = Log::default();
    let extra = configuration_of("extra", [poller(&log)]);
    let runner = runner_of([pool(&log), server(&log)]).test_beans(extra);
    let plan = runner
        .allow_warnings([beanbed::Warning::IdleTestBean])
        .plan();
    assert_eq!(plan.unwrap().bean_names(), ["pool", "server", "poller"]);
}

#[test]
fn a_task_has_conditions_and_starts_in_a_lazy_configuration() {
    let log = Log::default();
    let beans = [
        failing().annotate(Profile::new(["prod"])),
        pool(&log),
        server(&log),
    ];
    let runner = ContextRunner::new().configuration(configuration_of("app", beans).lazy());
    let context = runner.start().unwrap();
    context.assert().skipped_bean("worker");
    context.close().unwrap();
    assert_eq!(log.events(), ["server drained", "close pool"]);
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let cases = [
        (failing().lazy(), "a task cannot be `lazy`"),
        (failing().shared(), "a task cannot be `shared`"),
        (failing().primary(), "a task cannot be `primary`"),
        (
            failing().destroy(|_: &u8| ()),
            "it is a task, which has no value",
        ),
        (
            failing().dynamic_property::<u8>("key"),
            "it is a task, which has no value",
        ),
    ];
    for (task, message) in cases {
        assert_has(runner_of([task]).plan().unwrap_err(), message);
    }
}

#[test]
fn nothing_can_inject_a_task() {
    const MESSAGE: &str = "but worker is a task, which has no value to inject";
    let taker = || BeanDefinition::new("api", |_: &Tag| ());
    for taker in [
        taker().qualifier(0, "worker"),
        taker().parameter_name(0, "worker"),
    ] {
        assert_has(runner_of([failing(), taker]).plan().unwrap_err(), MESSAGE);
    }
    let context = runner_of([BeanDefinition::task("worker", async || ())]).start();
    assert_has(
        context.unwrap().try_bean_named::<()>("worker").unwrap_err(),
        MESSAGE,
    );
}

#[test]
fn a_shared_bean_cannot_take_the_shutdown_of_one_context() {
    let bean = BeanDefinition::new("client", |_: Shutdown| ()).shared();
    assert_has(
        runner_of([bean]).plan().unwrap_err(),
        "client needs Shutdown, but a shared bean outlives its context",
    );
}

#[test]
fn a_program_needs_a_runtime_for_its_tasks() {
    let application = application_of([failing()]);
    assert_has(
        application.start().unwrap_err(),
        "`start` cannot wait for tasks",
    );
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    let started = std::pin::pin!(application.start_async()).poll(&mut context);
    let std::task::Poll::Ready(Err(error)) = started else {
        panic!("it has started")
    };
    assert_has(error, "await the start on a tokio runtime");
}

#[tokio::test]
async fn a_programs_sync_close_cancels_its_tasks_and_says_so() {
    let log = Log::default();
    let context = application_of([pool(&log), server(&log)])
        .start_async()
        .await;
    assert_has(
        context.unwrap().close().unwrap_err(),
        "the task server could not be awaited: use `start_async` and `close_async`",
    );
}

#[tokio::test(start_paused = true)]
async fn paused_time_reaches_tasks_and_trips_no_limit() {
    const HOUR: Duration = Duration::from_secs(3600);
    let slow = BeanDefinition::new_async("slow", async || sleep(HOUR).await)
        .destroy_async(async |(): &()| sleep(HOUR).await);
    let task = BeanDefinition::task("daily", async |shutdown: Shutdown| {
        shutdown.requested().await;
        sleep(HOUR).await;
    });
    let limit = Duration::from_secs(60);
    let application = application_of([slow, task])
        .start_timeout(limit)
        .close_timeout(limit);
    let before = Instant::now();
    let context = ContextRunner::from(application)
        .start_async()
        .await
        .unwrap();
    context.close_async().await.unwrap();
    assert_eq!(before.elapsed().as_secs(), 3 * 3600);
}

#[tokio::test]
async fn run_ends_with_its_last_task_a_request_or_a_failure() {
    let once = || BeanDefinition::task("once", async || ());
    let log = Log::default();
    application_of([pool(&log), once()]).run().await.unwrap();
    assert_eq!(log.events(), ["close pool"]);

    let asks = BeanDefinition::task("asks", async |shutdown: Shutdown| shutdown.request());
    for (last, is_ok) in [(asks, true), (failing(), false)] {
        let log = Log::default();
        let application = application_of([pool(&log), server(&log), poller(&log), once(), last]);
        assert_eq!(application.run().await.is_ok(), is_ok);
        assert_eq!(log.events(), IN_ORDER);
    }
}

#[tokio::test]
async fn run_gives_the_tasks_own_error_as_its_source() {
    let task = BeanDefinition::task("worker", async || Err(std::io::Error::other("disk full")));
    let error = application_of([task]).run().await.unwrap_err();
    let source = std::error::Error::source(&error).unwrap();
    assert!(source.is::<std::io::Error>());
}
