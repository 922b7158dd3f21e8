use beanbed::{Application, ErrorKind, prelude::*};

use crate::support::{Log, application_of, assert_has, folder_of};

#[test]
fn a_profile_that_nothing_mentions_stops_the_start_and_its_test() {
    let folder = folder_of(&[
        ("base.properties", "port=1"),
        ("production.properties", "port=2"),
    ]);
    let log = Log::default();
    let application = application_of([log.pool()]).config_layers(folder.path(), "base");
    let test = ContextRunner::from(application.clone()).active_profiles(["prod"]);

    for outcome in [application.active_profiles(["prod"]).start(), test.start()] {
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Profile);
        assert_has(
            error,
            r#"nothing mentions the active profile "prod"; did you mean "production"?"#,
        );
    }
    assert_eq!(log.take(), "");
}

#[test]
fn a_misspelt_member_of_a_group_is_unknown_too() {
    let pool = Log::default().pool().annotate(Profile::new(["postgres"]));
    let application = application_of([pool]).profile_group("prod", ["postgre"]);
    let error = application.active_profiles(["prod"]).plan().unwrap_err();
    assert_has(error, r#""postgre"; did you mean "postgres"?"#);
}

#[test]
fn a_profile_is_known_by_a_bean_a_file_a_group_or_as_a_default() {
    let folder = folder_of(&[("base.properties", ""), ("dev.properties", "")]);
    let pool = || Log::default().pool();
    let skipped = Configuration::new("skipped").annotate(Profile::new(["other"]));
    for application in [
        application_of([pool().annotate(Profile::new(["!dev"]))]),
        Application::new().configuration(skipped.bean(pool().annotate(Profile::new(["dev"])))),
        Application::new().config_layers(folder.path(), "base"),
        Application::new().profile_group("dev", [""; 0]),
        Application::new().default_profiles(["dev"]),
    ] {
        let plan = application.active_profiles(["dev"]).plan().unwrap();
        plan.assert().has_active_profiles(["dev"]);
    }
}

fn staged() -> Application {
    let log = Log::default();
    application_of([
        log.pool().annotate(Profile::new(["prod"])),
        BeanDefinition::new("console", || ()).annotate(Profile::new(["dev"])),
    ])
    .active_profiles(["prod"])
}

#[test]
fn the_profiles_of_a_test_replace_those_of_the_application() {
    let runner = ContextRunner::from(staged().profiles_variable("STAGE"));
    runner
        .plan()
        .unwrap()
        .assert()
        .has_active_profiles(["prod"]);

    let runner = runner.env("STAGE", "prod").active_profiles(["dev"]);
    let plan = runner.plan().unwrap();
    plan.assert()
        .has_active_profiles(["dev"])
        .skipped_bean("pool");
}

#[test]
fn so_do_those_of_each_scenario_of_a_matrix() {
    let mut seen = Vec::new();
    let matrix = ContextRunner::from(staged()).matrix();
    matrix.assert_each(|plan| seen.push(plan.environment().active_profiles().join(" + ")));
    seen.sort();
    // The scenario without profiles is the application as it is.
    assert_eq!(seen, ["dev", "prod", "prod", "prod + dev"]);
}
