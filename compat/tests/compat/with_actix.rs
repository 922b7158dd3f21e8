use beanbed::prelude::*;
use tokio::sync::Semaphore;

use crate::beans::{Port, app, assert_variable_is_set, body, broken};
use crate::fails_before_its_body;

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
#[actix_rt::test]
async fn it_takes_parameters(port: &Port) {
    actix_rt::spawn(async { assert_variable_is_set() })
        .await
        .unwrap();
    assert_eq!(port.0, 80);
}

#[actix_rt::test]
async fn a_dropped_context_lets_the_local_tasks_run_that_its_hooks_wait_for() {
    let (sender, mut closed) = tokio::sync::mpsc::unbounded_channel();
    let pool = BeanDefinition::new("pool", || Semaphore::new(1));
    let pool = pool.destroy_async(async move |pool: &Semaphore| {
        drop(pool.acquire().await);
        sender.send("closed")
    });
    let runner = ContextRunner::new().configuration(Configuration::new("app").bean(pool));
    let context = runner.start().unwrap();
    let connection = context.bean::<Semaphore>().try_acquire_owned().unwrap();
    actix_rt::spawn(async move { drop(connection) });

    drop(context);
    assert_eq!(closed.recv().await, Some("closed"));
}

fn local() -> Configuration {
    let factory = async || actix_rt::spawn(async { Port(81) }).await;
    Configuration::new("local").bean(BeanDefinition::try_new_async("port", factory))
}

#[context_configuration(local)]
#[test_runtime]
#[actix_rt::test]
async fn on_the_tests_runtime_a_factory_can_spawn_local_tasks(port: &Port) {
    assert_eq!(port.0, 81);
}

mod must_fail {
    use super::*;

    #[context_configuration(broken)]
    #[actix_rt::test]
    #[ignore]
    async fn to_start() {
        body();
    }
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_actix", "to_start");
}
