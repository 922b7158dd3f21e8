use beanbed::Application;
use beanbed::Warning::UnreadProperty;
use beanbed::prelude::*;

use crate::specimen::command;
use crate::support::*;

fn application() -> ContextRunner {
    let application = Application::new().configuration(app).env_prefix("APP");
    let application = application
        .profiles_variable("APP_ENVIRONMENT")
        .default_profiles(["local"]);
    ContextRunner::from(application).deny_warnings()
}

#[test]
fn a_slip_in_a_variable_is_known_at_planning() {
    for name in ["APP_DATABASE_URL", "AP_DATABASE__URL"] {
        let runner = application().env(name, "x");
        refused(
            runner,
            UnreadProperty,
            &[name, "did you mean APP_DATABASE__URL?"],
        );
    }
    let runner = application().env("APP_ENVIROMENT", "prod");
    refused(runner, UnreadProperty, &["did you mean APP_ENVIRONMENT?"]);
    refused(
        strict_app().env("DATABSE_URL", "x"),
        UnreadProperty,
        &["DATABASE_URL?"],
    );
}

#[test]
fn a_variable_that_only_the_context_sees_must_be_read() {
    quiet(
        application()
            .env("APP_DATABASE__URL", "x")
            .env("APP_ENVIRONMENT", "local"),
    );
    quiet(
        application()
            .env("HOST", "h")
            .property("database.url", "${HOST}"),
    );
    let runner = application().env("DATABASE_URL", "x");
    fails_at_closing(runner, UnreadProperty, &["did you mean APP_DATABASE__URL?"]);
}

#[test]
fn a_variable_that_is_hidden_or_passed_must_be_spelt_right() {
    quiet(strict_app().without_env("DATABASE_URL").pass_env("PATH"));
    for runner in [
        strict_app().without_env("DATABSE_URL"),
        strict_app().pass_env("DATABSE_URL"),
    ] {
        refused(runner, UnreadProperty, &["did you mean DATABASE_URL?"]);
    }
}

#[test_env("TZ" = "UTC", "DATABASE_URL" = "for other code", "APP_TOKEN" = "t")]
#[context_from(application)]
#[test]
fn a_variable_of_the_process_need_not_be_a_property(context: ApplicationContext) {
    context.close().unwrap();
}

#[test_env("APP_DATABASE_URL" = "x")]
#[context_from(application)]
#[test]
fn but_must_not_be_a_slip(runner: ContextRunner) {
    refused(
        runner,
        UnreadProperty,
        &["APP_DATABASE__URL?", "warnings/variables.rs:"],
    );
}

#[test]
#[ignore = "a specimen that gets a notice"]
fn specimen_of_an_application() {
    let runner = application()
        .pass_env("APP_PAGER__NUMBER")
        .without_env("APP_MEANT");
    quiet(runner.clone());
    quiet(runner);
}

#[test]
#[ignore = "a specimen that gets a notice"]
fn specimen_without_a_prefix() {
    quiet(Application::new().configuration(app).into());
}

#[test]
fn without_a_prefix_they_are_those_that_a_bean_would_read() {
    let output = command(&["--ignored", "specimen_without_a_prefix"])
        .envs([("DATABASE_URL", "hush"), ("EDITOR", "ed")])
        .output()
        .unwrap();
    has(
        String::from_utf8(output.stderr).unwrap(),
        &["of the process: DATABASE_URL\n"],
    );
}

#[test]
fn one_notice_names_the_variables_that_were_kept_out() {
    let names = [
        "APP_ENVIRONMENT",
        "APP_DATABASE__URL",
        "APP_PAGER__NUMBER",
        "APP_MEANT",
        "EDITOR",
    ];
    let output = command(&["--ignored", "specimen_of_an_application"])
        .envs(names.map(|name| (name, "hush")))
        .env("BEANBED_WARNINGS", "fail")
        .output()
        .unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.success() && !stderr.contains("hush"),
        "{stderr}"
    );
    let notice = "variables of the process: APP_DATABASE__URL, APP_ENVIRONMENT\n";
    assert_eq!(stderr.matches(notice).count(), 1, "{stderr}");
}
