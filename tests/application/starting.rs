//! `plan`, `start` and `close`.

use std::sync::Arc;

use beanbed::{ErrorKind, prelude::*};

use crate::support::{Log, Pool, Server, Store, application_of, assert_has};

#[test]
fn beans_start_after_what_they_need_and_close_before_it() {
    let log = Log::default();
    let context = application_of([log.store(), log.pool()]).start().unwrap();
    assert_eq!(log.take(), "open pool, open store");

    context.close().unwrap();
    context.close().unwrap();
    assert_eq!(log.take(), "close store, close pool");
    assert_eq!(
        context.try_bean::<Pool>().err().unwrap().kind(),
        ErrorKind::Closed
    );
}

#[test]
fn a_plan_runs_no_factory() {
    let log = Log::default();
    let plan = application_of([log.store(), log.pool()]).plan().unwrap();
    assert_eq!(plan.bean_names(), ["store", "pool"]);
    assert_eq!(log.take(), "");
}

#[test]
fn the_last_clone_closes_the_context() {
    let log = Log::default();
    let context = application_of([log.pool()]).start().unwrap();
    let clone = context.clone();
    drop(context);
    assert_eq!(log.take(), "open pool");
    drop(clone);
    assert_eq!(log.take(), "close pool");
}

#[test]
fn a_failed_start_closes_what_it_built() {
    let fails = BeanDefinition::try_new("server", |_: &Store| Err::<Server, _>("port in use"));
    let panics = BeanDefinition::new("server", |_: &Store| -> Server { panic!("port in use") });
    for server in [fails, panics] {
        let log = Log::default();
        let error = application_of([server, log.store(), log.pool()])
            .start()
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Factory);
        assert_has(error, "port in use");
        assert_eq!(log.take(), "open pool, open store, close store, close pool");
    }
}

#[test]
fn a_wrong_plan_closes_what_its_conditions_built() {
    struct PoolIsUp;
    impl Condition for PoolIsUp {
        fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
            Ok(context.bean_factory().bean::<Pool>().is_ok())
        }
    }
    let log = Log::default();
    let server = BeanDefinition::new("server", |_: &Store| Server);
    let application = application_of([log.pool(), server.annotate(Conditional::new(PoolIsUp))]);
    assert_eq!(
        application.start().unwrap_err().kind(),
        ErrorKind::MissingBean
    );
    assert_eq!(log.take(), "open pool, close pool");
}

#[test]
fn a_hook_that_fails_is_reported_and_the_others_run() {
    let log = Log::default();
    let store = BeanDefinition::new("store", || Store).destroy(|_: &Store| Err("disk full"));
    let context = application_of([log.pool(), store]).start().unwrap();
    let error = context.close().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Teardown);
    assert_has(error, "the destroy hook of store failed: disk full");
    assert_eq!(log.take(), "open pool, close pool");
}

#[test]
fn shared_means_nothing() {
    let log = Log::default();
    // In a test, a shared bean could not take one that is not.
    let application = application_of([log.pool(), log.store().shared()]);
    let [first, second] = [(); 2].map(|()| application.start().unwrap());
    assert!(!Arc::ptr_eq(
        &first.bean::<Store>(),
        &second.bean::<Store>()
    ));

    log.take();
    first.close().unwrap();
    assert_eq!(log.take(), "close store, close pool");
}

#[test]
fn a_lazy_bean_is_built_by_its_first_look_up() {
    let log = Log::default();
    let context = application_of([log.pool().lazy()]).start().unwrap();
    assert_eq!(log.take(), "");
    assert!(Arc::ptr_eq(
        &context.bean::<Pool>(),
        &context.bean::<Pool>()
    ));
    drop(context);
    assert_eq!(log.take(), "open pool, close pool");
}

#[test]
fn a_sync_factory_may_block_on_a_runtime_of_its_own() {
    let blocking = BeanDefinition::new("answer", || {
        let runtime = tokio::runtime::Builder::new_current_thread().build();
        runtime.unwrap().block_on(async { 42_u8 })
    });
    assert_eq!(
        *application_of([blocking]).start().unwrap().bean::<u8>(),
        42
    );
}

#[test]
fn a_clone_goes_its_own_way_and_to_any_thread() {
    let original = application_of([]).property("port", 80);
    let clone = original.clone().property("port", 8080);
    let clone = std::thread::spawn(move || clone.start()).join().unwrap();
    clone.unwrap().assert().has_property("port", 8080);
    original.plan().unwrap().assert().has_property("port", 80);
}

#[test]
fn debug_shows_no_value() {
    let application = application_of([]).property("token", "hunter2");
    let shown = format!("{application:?} {:?}", application.start().unwrap());
    assert!(
        shown.contains("token") && !shown.contains("hunter2"),
        "{shown}"
    );
}
