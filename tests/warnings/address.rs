//! The checks behind `Postgres`, on a stand-in that needs no server.

use beanbed::Warning::OtherDatabase;
use beanbed::prelude::*;
use beanbed::{ErrorKind, Property};

use crate::support::*;

fn database() -> Configuration {
    let part = |key, text: &'static str| {
        BeanDefinition::new(key, move || text).dynamic_property::<&str>(key)
    };
    Configuration::new("database")
        .bean(taking("${server:postgres://outside}"))
        .bean(part("postgres.url", "postgres://localhost/test_1"))
        .bean(part("postgres.host", "localhost"))
        .bean(part("postgres.name", "test_1"))
        .__address(&["postgres.url", "postgres.name"], &["postgres://"])
}

fn taking(text: &str) -> BeanDefinition {
    BeanDefinition::new(text, |it: Property<String>| it.0).value(0, text)
}

fn only_the_database() -> ContextRunner {
    strict().configuration(database)
}

fn runner() -> ContextRunner {
    only_the_database().configuration(app)
}

#[track_caller]
fn is_an_error(runner: ContextRunner, parts: &[&str]) {
    let error = runner.start().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Property, "{error}");
    has(
        &error,
        &["nothing reads \"postgres.url\" or \"postgres.name\""],
    );
    has(&error, parts);
    assert!(!error.to_string().contains("hush"), "{error}");
}

#[test]
fn the_url_or_the_name_may_be_read_through_other_keys() {
    quiet(runner().property("database.url", "${postgres.url}"));
    quiet(
        runner()
            .property("database.url", "${own}")
            .property("own", "${postgres.url}"),
    );
    quiet(runner().property(
        "database.url",
        "postgres://${postgres.host}/${postgres.name}",
    ));
    let supplier = taking("${postgres.url}").dynamic_property::<String>("database.url");
    quiet(runner().configuration(only(supplier)));
}

#[test]
fn a_key_that_nothing_reads_does_not_count() {
    is_an_error(runner(), &["hint: set the key"]);
    is_an_error(
        runner().property("db", "${postgres.url}"),
        &["\"db\" (test properties) leads to it"],
    );
    is_an_error(
        runner().property("database.url", "postgres://${postgres.host}/dev"),
        &[],
    );
    let supplier = taking("${postgres.url}").dynamic_property::<String>("database.uri");
    is_an_error(runner().configuration(only(supplier)), &[]);
}

#[test]
fn nor_does_a_value_that_is_overridden() {
    let runner = runner().env("DATABASE_URL", "${postgres.url}");
    let runner = runner.property("database.url", "postgres://u:hush@dev");
    is_an_error(
        runner,
        &["\"database.url\" (test properties) has the URL of another"],
    );
}

#[test]
fn a_factory_may_read_it_from_the_environment() {
    let reading = |key: &'static str| {
        let read = move |it: &Environment| it.property::<String>(key).unwrap();
        only_the_database().configuration(only(BeanDefinition::new("pool", read)))
    };
    quiet(reading("postgres.url"));
    is_an_error(reading("other"), &[]);

    let elsewhere = reading("database.url").property("database.url", "postgres://dev");
    assert_eq!(elsewhere.plan().unwrap_err().kind(), ErrorKind::Property);
    let file = folder(&[("application.properties", "database.url=postgres://dev")]);
    let wired = reading("database.url").config_dir(file.path());
    quiet(wired.property("database.url", "${postgres.url}"));
}

#[test]
fn a_bean_that_reads_another_url_gets_a_warning() {
    let wired = runner().property("database.url", "${postgres.url}");
    let with_replica = wired.clone().configuration(only(taking("${replica}")));
    let runner = with_replica.property("replica", "postgres://u:hush@dev");
    assert!(!runner.plan().unwrap_err().to_string().contains("hush"));
    refused(
        runner,
        OtherDatabase,
        &["\"replica\" (test properties)", "read by"],
    );
    let by_default = wired.configuration(only(taking("${replica:postgres://dev}")));
    refused(by_default, OtherDatabase, &["the text of its #[value]"]);
}

#[context_from(only_the_database)]
#[test]
fn a_parameter_of_the_test_counts(#[value("${postgres.name}")] name: String) {
    assert_eq!(name, "test_1");
}

#[derive(serde::Deserialize)]
struct Database {
    url: String,
}

#[derive(serde::Deserialize)]
struct Settings {
    database: Database,
}

#[context_from(only_the_database)]
#[test_properties("database.url" = "${postgres.url}")]
#[test]
fn the_test_may_bind_it_with_other_settings(#[bind("")] settings: Settings) {
    assert_eq!(settings.database.url, "postgres://localhost/test_1");
}

#[context_from(only_the_database)]
#[test_properties("database.url" = "dev", "database.link" = "${postgres.url}")]
#[test]
#[should_panic(expected = "nothing reads \"postgres.url\"")]
fn but_only_keys_of_its_type_count(#[bind("database")] _database: Database) {}

#[test]
fn a_bean_may_bind_it_with_other_settings() {
    let whole = BeanDefinition::new("url", |it: Property<Settings>| it.0.database.url);
    let part = || BeanDefinition::new("url", |it: Property<Database>| it.0.url);
    let file = folder(&[("application.properties", "database.url=postgres://dev")]);
    let runner = only_the_database().config_dir(file.path());
    for bean in [whole.bind(0, ""), part().bind(0, "database")] {
        let runner = runner.clone().configuration(only(bean));
        is_an_error(runner.clone(), &["has the URL of another"]);
        quiet(runner.property("database.url", "${postgres.url}"));
    }
    quiet(only_the_database().configuration(only(part().bind(0, "postgres"))));
}

#[test]
fn an_overridden_entry_is_not_said_to_lead_to_it() {
    let file = folder(&[("application.properties", "db=elsewhere")]);
    let runner = runner().config_dir(file.path());
    let error = runner.property("db", "${postgres.url}").plan().unwrap_err();
    assert_eq!(
        error.to_string().matches("leads to it").count(),
        1,
        "{error}"
    );
}
