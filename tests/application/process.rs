//! What a program takes from its process, and what its test must not.

use beanbed::{Application, prelude::*};

use crate::support::{assert_has, folder_of, run_alone};

fn deployed() -> Application {
    #[configuration]
    #[property_source("classpath:shop.properties")]
    mod app {
        #[bean]
        #[conditional_on_resource("banner.txt")]
        fn banner() -> u8 {
            0
        }
    }
    Application::new()
        .configuration(app)
        .config_layers("config", "base")
        .env_prefix("SHOP")
        .profiles_variable("SHOP_PROFILE")
}

#[test]
fn a_program_needs_no_source_tree_and_no_variable_of_cargo() {
    let folder = folder_of(&[
        ("config/base.properties", "name=base\nport=1\nhost=base"),
        ("config/prod.properties", "name=prod"),
        ("resources/shop.properties", "edition=shipped"),
        ("tests/resources/shop.properties", "edition=for tests"),
        ("banner.txt", ""),
    ]);
    let variables = [
        ("SHOP_PROFILE", "prod"),
        ("SHOP_PORT", "2"),
        ("SHOP_HOST", "variable"),
    ];
    run_alone("process::runs_deployed", folder.path(), &variables);
}

#[test]
#[ignore = "another test runs it"]
fn runs_deployed() {
    let context = deployed().property("host", "command line").start().unwrap();
    context
        .assert()
        .contains_bean("banner")
        .has_property("name", "prod")
        .has_property("port", 2)
        .has_property("host", "command line")
        .has_property("edition", "shipped");
}

#[test]
fn a_program_never_falls_back_to_the_folder_that_it_was_built_in() {
    let variables = [("CARGO_MANIFEST_DIR", env!("CARGO_MANIFEST_DIR"))];
    run_alone(
        "process::misses_its_files",
        folder_of(&[]).path(),
        &variables,
    );
}

#[test]
#[ignore = "another test runs it"]
fn misses_its_files() {
    #[configuration]
    #[property_source("tests/configuration/first.properties")]
    mod app {}

    let by_call = Application::new().config_file("tests/configuration/first.properties");
    for application in [by_call, Application::new().configuration(app)] {
        assert_has(application.plan().unwrap_err(), "does not exist");
        assert!(ContextRunner::from(application).plan().is_ok());
    }
}

#[test]
fn a_test_sees_only_the_variables_that_it_sets_or_passes() {
    let folder = folder_of(&[
        ("base.properties", "port=1\nhost=file"),
        ("prod.properties", ""),
    ]);
    let variables = [
        ("SHOP_PROFILE", "prod"),
        ("SHOP_PORT", "2"),
        ("SHOP_HOST", "real"),
        ("DATABASE_URL", "real"),
    ];
    run_alone(
        "process::tests_on_a_developers_machine",
        folder.path(),
        &variables,
    );
}

#[test]
#[ignore = "another test runs it"]
fn tests_on_a_developers_machine() {
    let application = Application::new().config_layers(".", "base");
    let application = application
        .env_prefix("SHOP")
        .profiles_variable("SHOP_PROFILE");
    let seen = |plan: Result<Plan, _>| {
        let environment = plan.unwrap().environment().clone();
        let text = environment.resolve_placeholders("${port} ${host} ${DATABASE_URL:none}");
        format!("{:?} {}", environment.active_profiles(), text.unwrap())
    };
    assert_eq!(seen(application.plan()), r#"["prod"] 2 real real"#);

    let runner = ContextRunner::from(application.clone());
    assert_eq!(seen(runner.plan()), "[] 1 file none");
    assert_eq!(
        seen(runner.pass_env("SHOP_PORT").env("SHOP_HOST", "set").plan()),
        "[] 2 set none"
    );

    let runner = ContextRunner::from(application.property("port", 3).property("host", "code"));
    let runner = runner.pass_env("SHOP_PORT").property("host", "test");
    assert_eq!(seen(runner.plan()), "[] 3 test none");
}
