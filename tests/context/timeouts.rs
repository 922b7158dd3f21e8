//! `start_timeout` and `close_timeout`.

use std::future::pending;
use std::thread;
use std::time::Duration;

use beanbed::{Application, ErrorKind, Shutdown, prelude::*};

use crate::support::{Log, configuration_of};
use crate::text::assert_has;

/// Long enough for a step that does not wait, on a busy machine.
const LIMIT: Duration = Duration::from_millis(500);

/// A pool with an async hook, and `last` after it.
fn after_a_pool(log: &Log, last: BeanDefinition) -> Application {
    let log = log.clone();
    let pool = BeanDefinition::new("pool", || 0_u16)
        .destroy_async(async move |_: &u16| log.add("close pool"));
    Application::new().configuration(configuration_of("app", [pool, last]))
}

fn block() {
    loop {
        thread::park();
    }
}

/// As a program, and in both ways as a test.
async fn start(application: Application, way: u8) -> Result<ApplicationContext, beanbed::Error> {
    match way {
        0 => application.start_async().await,
        1 => ContextRunner::from(application).start_async().await,
        _ => ContextRunner::from(application).start(),
    }
}

#[rstest::rstest]
#[tokio::test]
async fn a_factory_that_never_returns_is_named_and_the_rest_close(
    #[values(true, false)] is_async: bool,
    #[values(0, 1, 2)] way: u8,
) {
    let stuck = match is_async {
        true => BeanDefinition::new_async("stuck", async |_: &u16| pending::<()>().await),
        false => BeanDefinition::new("stuck", |_: &u16| block()),
    };
    let log = Log::default();
    let application = after_a_pool(&log, stuck).start_timeout(LIMIT);
    let error = start(application, way).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Factory);
    assert_has(
        error,
        "the factory of stuck did not return: its `start_timeout` of 500ms ran out",
    );
    assert_eq!(log.events(), ["close pool"]);
}

#[rstest::rstest]
#[case(BeanDefinition::new("stuck", || ()).destroy(|(): &()| block()), "the destroy hook of stuck did not return")]
#[case(BeanDefinition::new("stuck", || ()).destroy_async(async |(): &()| pending::<()>().await), "the destroy hook of stuck did not return")]
#[case(BeanDefinition::task("stuck", async |_: Shutdown| pending::<()>().await), "the task stuck did not stop")]
#[tokio::test]
async fn what_will_not_close_is_named_and_the_rest_close(
    #[case] stuck: BeanDefinition,
    #[case] message: &str,
    #[values(0, 2)] way: u8,
) {
    let log = Log::default();
    let application = after_a_pool(&log, stuck).close_timeout(LIMIT);
    let context = start(application, way).await.unwrap();
    let closed = match way {
        0 => context.close_async().await,
        _ => context.close(),
    };
    assert_has(
        closed.unwrap_err(),
        &format!("{message}: its `close_timeout` of 500ms ran out"),
    );
    assert_eq!(log.events(), ["close pool"]);
}

#[tokio::test]
async fn a_sync_factory_under_a_limit_still_reaches_its_runtime() {
    let spawns = BeanDefinition::new("spawns", || drop(tokio::spawn(async {})));
    let application = after_a_pool(&Log::default(), spawns);
    let application = application
        .start_timeout(Duration::MAX)
        .close_timeout(Duration::MAX);
    let context = application.start_async().await.unwrap();
    context.close_async().await.unwrap();
}
