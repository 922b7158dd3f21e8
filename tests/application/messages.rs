//! A program explains a mistake as its test does, and never speaks of tests.

use beanbed::{Application, Property, prelude::*};

use crate::support::{Log, Pool, Server, Store, application_of};

fn mistakes() -> Vec<Application> {
    let log = Log::default();
    let port = || BeanDefinition::new("port", |Property(port): Property<u16>| port);
    let store_if = |condition| application_of([log.pool().annotate(condition), log.store()]);
    let second_pool = BeanDefinition::new("replica", || Pool);
    let server = BeanDefinition::try_new("server", || Err::<Server, _>("port in use"));
    vec![
        application_of([log.store()]),
        application_of([log.pool(), log.pool()]),
        application_of([log.pool(), second_pool, log.store()]),
        application_of([BeanDefinition::new("pool", |_: &Store| Pool), log.store()]),
        application_of([log.pool().annotate(Profile::new(["prod"])), log.store()]),
        store_if(Conditional::new(OnProperty::new("pool.size"))),
        store_if(Conditional::new(OnResource::new("classpath:pool.toml"))),
        store_if(Conditional::new(OnLibrary::new("sqlx"))),
        application_of([port().value(0, "${shop.port}")]),
        application_of([port().bind(0, "shop.port")]).env_prefix("SHOP"),
        application_of([port().value(0, "${shop.port}")]).property("shop.port", "eighty"),
        application_of([server]),
        Application::new().active_profiles(["prod"]),
        Application::new().config_file("missing.properties"),
        Application::new().config_dir("classpath:missing"),
        Application::new().config_layers("missing", "base"),
    ]
}

/// Without the names of this file and of the folders above it.
fn words(message: impl ToString) -> String {
    let message = message.to_string().replace(env!("CARGO_MANIFEST_DIR"), "");
    message.replace(file!().trim_end_matches("messages.rs"), "")
}

#[test]
fn no_message_of_a_program_speaks_of_tests() {
    let empty = Application::new().start().unwrap();
    let errors = mistakes().into_iter().map(|it| it.start().unwrap_err());
    for error in errors.chain(empty.try_bean::<Pool>().err()) {
        let report = error.plan().map(|plan| plan.report().to_string());
        let message = words(format!("{error}\n{}", report.unwrap_or_default()));
        for word in ["test", "Test", "runner", "Runner", "#[context_"] {
            assert!(!message.contains(word), "{message}");
        }
    }
}

#[test]
fn its_test_gets_the_same_explanation() {
    for application in mistakes() {
        let of_program = application.start().unwrap_err();
        let of_test = ContextRunner::from(application).start().unwrap_err();
        assert_eq!(of_program.kind(), of_test.kind());
        // A test has more places to look in.
        let of_test = words(of_test).replace("test properties, ", "");
        let of_test = of_test
            .replace("tests/resources/pool.toml, ", "")
            .replace("/tests/resources/missing, ", "");
        pretty_assertions::assert_eq!(words(of_program), of_test);
    }
}
