//! A test of an application reaches nothing real by accident.

use std::sync::Arc;

use beanbed::{Application, prelude::*};

use crate::support::{Log, Pool, Server, Store, application_of, folder_of};

fn with_fake_store(beans: impl IntoIterator<Item = BeanDefinition>) -> ApplicationContext {
    let runner = ContextRunner::from(application_of(beans));
    runner.test_bean(Arc::new(Store)).start().unwrap()
}

#[test]
fn a_bean_that_only_replaced_beans_need_becomes_lazy() {
    let log = Log::default();
    let context = with_fake_store([log.pool(), log.store()]);
    assert_eq!(log.take(), "");

    context.bean::<Pool>();
    drop(context);
    assert_eq!(log.take(), "open pool, close pool");
}

#[test]
fn so_does_what_only_such_a_bean_needs() {
    let log = Log::default();
    let cache = BeanDefinition::new("cache", |_: Vec<Arc<Pool>>| 0_u8);
    let store = BeanDefinition::new("store", |_: Option<Arc<u8>>| Store);
    with_fake_store([log.pool(), cache, store]);
    assert_eq!(log.take(), "");
}

#[test]
fn it_starts_if_another_bean_needs_it_or_none_ever_did() {
    let log = Log::default();
    let server = BeanDefinition::new("server", |_: &Pool| Server);
    with_fake_store([log.pool(), log.store(), server]);
    assert_eq!(log.take(), "open pool, close pool");

    with_fake_store([log.pool(), BeanDefinition::new("store", || Store)]);
    assert_eq!(log.take(), "open pool, close pool");
}

#[test]
fn it_starts_if_the_fake_takes_it() {
    let log = Log::default();
    let fakes = Configuration::new("fakes").bean(BeanDefinition::new("fake", |_: &Pool| Store));
    let runner = ContextRunner::from(application_of([log.pool(), log.store()]));
    runner.test_beans(fakes).start().unwrap();
    assert_eq!(log.take(), "open pool, close pool");
}

#[test]
fn without_an_application_every_bean_starts() {
    let log = Log::default();
    let app = Configuration::new("app").bean(log.pool()).bean(log.store());
    let runner = ContextRunner::new().configuration(app);
    runner.test_bean(Arc::new(Store)).start().unwrap();
    assert_eq!(log.take(), "open pool, close pool");
}

#[test]
fn env_files_and_secret_folders_stay_out_however_the_application_reaches_them() {
    let folder = folder_of(&[
        (".env", "PASSWORD=real"),
        ("prod.env", "PASSWORD=real"),
        ("secrets/password", "real"),
        ("imports.properties", "spring.config.import=.env"),
    ]);
    let path = |name| folder.path().join(name);
    let sourced = Configuration::new("app").property_source(path(".env"));
    let password = |plan: Result<Plan, _>| {
        plan.unwrap()
            .environment()
            .property::<String>("password")
            .unwrap()
    };
    for application in [
        Application::new().config_file(path(".env")),
        Application::new().config_file(path("prod.env")),
        Application::new().config_tree(path("secrets")),
        Application::new().config_file(path("imports.properties")),
        Application::new().configuration(sourced),
    ] {
        assert_eq!(password(application.plan()).as_deref(), Some("real"));
        assert_eq!(password(ContextRunner::from(application).plan()), None);
    }
    let own = ContextRunner::from(Application::new()).config_file(path(".env"));
    assert_eq!(password(own.plan()).as_deref(), Some("real"));
}

#[test]
fn a_test_adds_its_own_configurations() {
    let log = Log::default();
    let runner = ContextRunner::from(application_of([log.pool()]));
    let runner = runner.configuration(Configuration::new("more").bean(log.store()));
    assert_eq!(runner.start().unwrap().bean_names(), ["pool", "store"]);
}

/// Two globs that both had the name would make it ambiguous.
mod a_service_with_an_application_of_its_own {
    use beanbed::prelude::*;

    use self::service::*;

    mod service {
        pub(super) struct Application(pub(super) u8);
    }

    #[test]
    fn can_use_the_prelude() {
        let runner = ContextRunner::new().test_bean::<Application>(Application(7).into());
        assert_eq!(runner.start().unwrap().bean::<Application>().0, 7);
    }
}
