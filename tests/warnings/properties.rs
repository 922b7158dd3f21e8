use std::sync::Arc;

use beanbed::Warning::{UnreadFolder, UnreadProperty};
use beanbed::prelude::*;
use beanbed::{Application, Property};
use rstest::rstest;

use crate::support::*;

#[derive(serde::Deserialize)]
struct Cache {
    size: Option<u8>,
}

fn reader(key: &'static str) -> BeanDefinition {
    BeanDefinition::new("reader", move |it: &Environment| it.contains_property(key))
}

fn supplier(key: &str) -> Configuration {
    only(BeanDefinition::new("url", || 5432_u16).dynamic_property::<u16>(key))
}

#[rstest]
fn a_slip_is_known_at_planning(
    #[values("databse.url", "database.uri", "database_url", "databaseUrl")] key: &str,
) {
    let meant = format!("nothing reads the property {key:?}; did you mean \"database.url\"?");
    let runner = strict_app().property(key, "postgres://test");
    refused(runner, UnreadProperty, &[&meant, "warnings/properties.rs:"]);
}

#[test]
fn any_other_key_is_known_at_closing() {
    let runner = strict_app().property("db.address", "hunter2");
    let message = runner.start().unwrap().close().unwrap_err().to_string();
    assert!(!message.contains("hunter2"), "{message}");
    fails_at_closing(runner, UnreadProperty, &["\"db.address\"", "hint:"]);
}

#[test]
fn a_dropped_context_fails_its_test() {
    let context = strict_app().property("colour", 1).start().unwrap();
    has(panic_of(|| drop(context)), &["\"colour\""]);
}

#[test]
fn a_key_is_read_by_a_bean_a_skipped_bean_a_placeholder_or_a_condition() {
    quiet(strict_app().property("database.url", "x"));
    quiet(strict_app().property("pager.number", 1));
    quiet(
        strict_app()
            .property("host", "h")
            .property("database.url", "${host}"),
    );
    let cache =
        BeanDefinition::new("cache", || ()).annotate(Conditional::new(OnProperty::new("cache")));
    quiet(strict().configuration(only(cache)).property("cache", false));
}

#[test]
fn a_key_is_read_by_a_factory_or_by_the_body() {
    quiet(
        strict()
            .configuration(only(reader("colour")))
            .property("colour", 1),
    );

    let context = strict()
        .property("a", 1)
        .property("b", 2)
        .property("c", 3)
        .start()
        .unwrap();
    assert_eq!(context.environment().property::<u8>("a").unwrap(), Some(1));
    assert_eq!(
        context.environment().resolve_placeholders("${b}").unwrap(),
        "2"
    );
    context.assert().has_property("c", 3);
    context.close().unwrap();
}

#[test]
fn a_binding_in_the_body_reads_only_its_fields() {
    let context = strict().property("cache.sise", 1).start().unwrap();
    assert_eq!(
        context.environment().bind::<Cache>("cache").unwrap().size,
        None
    );
    denied(
        context.close(),
        UnreadProperty,
        &["did you mean \"cache.size\"?"],
    );
}

#[rstest]
#[case::a_sibling("database.host", "database.port")]
#[case::numbered("shard1.url", "shard2.url")]
#[case::opposites("pool.min", "pool.max")]
fn a_like_key_that_a_factory_reads_is_no_slip(#[case] set: &'static str, #[case] taken: &str) {
    let taker =
        BeanDefinition::new("taker", |it: Property<u8>| it.0).value(0, format!("${{{taken}:1}}"));
    quiet(
        strict()
            .configuration(only(taker).bean(reader(set)))
            .property(set, 2),
    );
}

#[test]
fn a_key_is_no_slip_of_one_that_the_test_sets_too() {
    let runner = strict_app().configuration(only(reader("database.urls")));
    quiet(
        runner
            .property("database.url", "a")
            .property("database.urls", "b"),
    );
}

#[test]
fn a_factory_that_does_not_run_may_read_any_key() {
    let skipped = reader("colour").annotate(Profile::new(["prod"]));
    for unseen in [reader("colour").lazy(), skipped] {
        let runner = strict_app().configuration(only(unseen));
        quiet(runner.clone().property("colour", 1));
        refused(runner.property("databse.url", 1), UnreadProperty, &[]);
    }
    let replaced = strict()
        .configuration(only(reader("colour")))
        .test_bean(Arc::new(true));
    quiet(replaced.property("colour", 1));
}

#[test]
fn a_slip_of_a_key_in_a_file_is_known_before_the_factory_that_reads_it() {
    let folder = folder(&[("application.properties", "mail.host=real")]);
    let runner = strict()
        .config_dir(folder.path())
        .configuration(only(reader("mail.host")));
    refused(
        runner.property("mial.host", "fake"),
        UnreadProperty,
        &["\"mail.host\""],
    );
}

#[test]
fn in_a_file_of_the_test_only_a_slip_counts() {
    let folder = folder(&[
        ("a.properties", "colour=1"),
        ("b.properties", "\ndatabse.url=x"),
    ]);
    quiet(strict_app().property_source(folder.path().join("a.properties")));
    let runner = strict_app().property_source(folder.path().join("b.properties"));
    refused(
        runner,
        UnreadProperty,
        &["b.properties:2", "\"database.url\""],
    );
}

#[test]
fn the_applications_own_keys_are_not_the_tests_fault() {
    let application = Application::new().configuration(app).property("colour", 1);
    quiet(ContextRunner::from(application).deny_warnings());
}

#[test]
fn a_dynamic_property_must_be_read() {
    quiet(strict_app().configuration(supplier("database.url")));
    let misspelt = strict_app().configuration(supplier("database.uri"));
    refused(
        misspelt,
        UnreadProperty,
        &["dynamic property \"database.uri\"; did you mean"],
    );
    fails_at_closing(
        strict_app().configuration(supplier("db")),
        UnreadProperty,
        &["\"db\""],
    );
}

#[test]
fn one_dynamic_property_of_a_bean_is_enough() {
    let of_clock = |key| BeanDefinition::new(key, |_: &Clock| 1_u16).dynamic_property::<u16>(key);
    let runner = strict_app().configuration(only(of_clock("database.port")));
    quiet(runner.configuration(only(of_clock("database.url"))));
}

#[test]
fn the_check_of_unused_properties_sees_dynamic_ones() {
    let context = strict().configuration(supplier("db")).start().unwrap();
    let check = || _ = context.assert().has_no_unused_properties();
    has(
        panic_of(check),
        &["nothing reads 1 key", "dynamic property \"db\""],
    );
    context.assert().has_no_unused_properties_except(["db"]);
    context
        .assert()
        .has_property("db", 5432)
        .has_no_unused_properties();
}

#[test]
fn a_folder_of_other_files_is_named() {
    let folder = folder(&[("base.properties", "a=1")]);
    refused(
        strict().config_dir(folder.path()),
        UnreadFolder,
        &["`config_layers`"],
    );
}

#[test_properties("colour" = "red", "database.urls" = "x")]
#[context_from(strict_app)]
#[test]
fn a_parameter_of_the_test_reads_a_key(
    #[value("${colour}")] colour: String,
    #[value("${database.urls}")] urls: String,
) {
    assert_eq!([colour, urls], ["red", "x"]);
}

#[test_properties("slow" = true)]
#[active_profiles("nightly")]
#[enabled_if(OnProperty::new("slow"))]
#[enabled_if(|it: &ConditionContext<'_>| it.environment().accepts_profiles(["nightly"]).unwrap())]
#[context_from(strict_app)]
#[test]
fn a_condition_of_the_test_reads_a_key_and_a_profile(context: ApplicationContext) {
    context.close().unwrap();
}

#[cfg(feature = "tokio")]
#[test]
fn a_task_reads_a_key() {
    let poller = BeanDefinition::task("poller", async |_: Property<u8>| {}).value(0, "${interval}");
    quiet(strict().configuration(only(poller)).property("interval", 1));
}
