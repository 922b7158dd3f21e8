//! Configuration as Rust services keep it.
#![cfg(all(feature = "toml", feature = "yaml"))]

use std::collections::BTreeMap;
use std::time::Duration;

use beanbed::prelude::*;
use beanbed::{Application, ErrorKind};
use pretty_assertions::assert_eq;
use rstest::rstest;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::support::{Folder, contents, fails, load, runner, text};

fn layers() -> Folder {
    Folder::of(&[
        ("base.yaml", "database: {host: base, port: 1}"),
        ("local.toml", "database.host = 'local'"),
        ("production.json", r#"{"database": {"host": "production"}}"#),
        ("postgres.yaml", "database.port: 5432"),
    ])
}

fn service(folder: &Folder) -> Application {
    Application::new()
        .config_layers(folder.path(""), "base")
        .env_prefix("BEANBED_APP")
}

fn address(runner: impl Into<ContextRunner>) -> String {
    let environment = load(runner.into()).unwrap();
    environment
        .resolve_placeholders("${database.host}:${database.port}")
        .unwrap()
}

#[test]
fn a_profile_has_a_file_of_its_name_above_the_base() {
    let folder = layers();
    assert_eq!(address(service(&folder)), "base:1");
    assert_eq!(
        address(service(&folder).default_profiles(["local"])),
        "local:1"
    );
    let grouped = service(&folder)
        .default_profiles(["local"])
        .profile_group("production", ["postgres"]);
    assert_eq!(
        address(grouped.active_profiles(["production"])),
        "production:5432"
    );
}

#[test]
fn a_misspelt_base_or_profile_is_an_error() {
    let folder = layers();
    let misspelt = Application::new().config_layers(folder.path(""), "bsae");
    fails(
        misspelt.plan(),
        &["no file bsae.*", "did you mean \"base\"", "local.toml"],
    );
    fails(
        service(&folder).active_profiles(["prod"]).plan(),
        &["\"prod\"", "did you mean \"production\""],
    );
    folder.write("staging.ini", "a=1");
    fails(
        service(&folder).active_profiles(["staging"]).plan(),
        &["staging.ini", "unknown kind"],
    );
}

#[test]
fn a_variable_chooses_the_profiles_and_is_no_property() {
    let folder = layers();
    let application = service(&folder).profiles_variable("BEANBED_APP_STAGE");
    let staged =
        ContextRunner::from(application.clone()).env("BEANBED_APP_STAGE", "local, postgres");
    assert_eq!(address(staged.clone()), "local:5432");
    assert!(!load(staged.clone()).unwrap().contains_property("stage"));
    assert_eq!(
        address(staged.active_profiles(["production"])),
        "production:1"
    );

    assert_eq!(
        address(application.clone()),
        "base:1",
        "a test just has no profile"
    );
    let error = fails(
        application.plan(),
        &[
            "BEANBED_APP_STAGE is unset or empty",
            "local, postgres, production",
        ],
    );
    assert_eq!(error.kind(), ErrorKind::Profile);
    let plan = application.default_profiles(["local"]).plan().unwrap();
    assert_eq!(text(plan.environment(), "database.host"), "local");
}

#[rstest]
#[case("APP_DATABASE__PORT", "2")]
#[case("APP__DATABASE__PORT", "2")]
#[case("app_database__port", "2")]
#[case("APP_DATABASE_PORT", "1")]
#[case("DATABASE_PORT", "1")]
#[case("APPLE_DATABASE__PORT", "1")]
fn only_a_variable_with_the_prefix_sets_a_property(#[case] name: &str, #[case] port: &str) {
    let folder = layers();
    let runner = runner()
        .config_layers(folder.path(""), "base")
        .env_prefix("APP");
    assert_eq!(
        address(runner.clone().env(name, "2")),
        format!("base:{port}")
    );
    let file = folder.write(".env", format!("{name}=2"));
    assert_eq!(address(runner.config_file(file)), format!("base:{port}"));
}

#[test]
fn a_placeholder_in_capitals_finds_any_variable_and_a_missing_key_names_its_own() {
    let environment = load(runner().env_prefix("APP").env("DATABASE_URL", "u")).unwrap();
    assert_eq!(
        environment.resolve_placeholders("${DATABASE_URL}").unwrap(),
        "u"
    );
    fails(
        environment.required_property::<String>("database.url"),
        &["variable APP_DATABASE__URL"],
    );
    fails(
        environment.required_property::<String>("pool-size"),
        &["variable APP_POOL_SIZE"],
    );
}

#[test]
fn a_missing_section_names_the_variable_of_a_key_in_it() {
    #[derive(Debug, Deserialize)]
    struct Section<T> {
        #[expect(dead_code)]
        inner: T,
    }

    let environment = load(runner().env_prefix("APP")).unwrap();
    fails(
        environment.bind::<Section<Section<u8>>>("server"),
        &["`inner`", "variable APP_SERVER__INNER__INNER"],
    );
}

#[test]
fn one_file_brings_those_of_its_profiles_and_a_later_call_wins() {
    let folder = Folder::of(&[
        ("settings.toml", "a = 1\nb = 1\nc = 1"),
        ("settings-prod.yaml", "b: 2\nc: 2"),
        (".env", "C=3\nSTAGE=prod"),
        (".env.prod", "D=4"),
    ]);
    let runner = runner()
        .profiles_variable("STAGE")
        .config_file(folder.path("settings.toml"))
        .config_file(folder.path(".env"));
    assert_eq!(
        load(runner)
            .unwrap()
            .resolve_placeholders("${a}${b}${c}${d}")
            .unwrap(),
        "1234"
    );
}

#[test]
fn a_secret_folder_has_a_file_for_each_key() {
    let folder = Folder::of(&[
        ("database.url", "pa${ss\n"),
        ("mail/user", "ada\r\n"),
        ("jwt_pem", "one\ntwo\n"),
        ("APP_CACHE__HOST", "h"),
        ("..data/database.url", "hidden"),
    ]);
    folder.write("keystore", [0xff, 0xfe, 0]);
    let environment = load(runner().env_prefix("APP").config_tree(folder.path(""))).unwrap();
    let keys = ["database.url", "mail.user", "jwt.pem", "cache.host"];
    assert_eq!(
        keys.map(|key| text(&environment, key)),
        ["pa${ss", "ada", "one\ntwo\n", "h"]
    );
    let error = fails(
        environment.property::<u8>("mail.user"),
        &["******", "mail/user"],
    );
    assert!(!error.to_string().contains("\"ada\""), "{error}");
    fails(
        environment.property::<String>("keystore"),
        &["not valid Unicode"],
    );
}

#[test]
fn a_test_of_an_application_sees_neither_its_env_files_nor_its_secrets() {
    let folder = Folder::of(&[
        ("secrets/a", "real"),
        (".env", "BEANBED_APP_B=real"),
        ("imported.env", "BEANBED_APP_C=real"),
        ("app.yml", "spring.config.import: imported.env\nd: real"),
    ]);
    let application = Application::new()
        .env_prefix("BEANBED_APP")
        .config_tree(folder.path("secrets"));
    let application = application
        .config_file(folder.path(".env"))
        .config_file(folder.path("app.yml"));
    let seen = |environment: &Environment| {
        ["a", "b", "c", "d"].map(|key| environment.contains_property(key))
    };
    assert_eq!(seen(application.plan().unwrap().environment()), [true; 4]);
    let runner = ContextRunner::from(application);
    assert_eq!(
        seen(&load(runner.clone()).unwrap()),
        [false, false, false, true]
    );
    assert_eq!(
        seen(&load(runner.config_file(folder.path(".env"))).unwrap()),
        [false, true, false, true]
    );
}

#[test]
fn sources_rank_as_the_manual_says() {
    let folder = Folder::of(&[("base.yaml", "{b: file, c: file, d: file, e: file, f: file}")]);
    let all = |value: &str, keys: &str| {
        BTreeMap::from_iter(keys.chars().map(|key| (key, value.to_owned())))
    };
    let application = service(&folder)
        .config_defaults("defaults", &all("default", "abcdef"))
        .property("d", "early")
        .config_overrides("arguments", &all("override", "def"))
        .property("e", "late");
    let runner = ContextRunner::from(application).property("f", "test");
    let environment = load(
        runner
            .env("BEANBED_APP_C", "${variable")
            .env("BEANBED_APP_D", "x"),
    )
    .unwrap();
    let values = ["a", "b", "c", "d", "e", "f"].map(|key| text(&environment, key));
    assert_eq!(
        values,
        ["default", "file", "${variable", "override", "late", "test"]
    );
    assert_eq!(environment.origin("d").unwrap().to_string(), "arguments");
}

#[test]
fn what_was_serialized_binds_back() {
    #[derive(Debug, Deserialize, PartialEq, Serialize)]
    struct Settings {
        password: String,
        timeout: Duration,
        gaps: Vec<Option<u8>>,
        none: Option<String>,
        empty: Vec<u8>,
        hosts: BTreeMap<String, Store>,
    }

    #[derive(Debug, Deserialize, PartialEq, Serialize)]
    enum Store {
        Memory,
        Disk { path: Option<String> },
        Pair(u8, bool),
    }

    let stores = [
        ("a.example", Store::Memory),
        ("b.example", Store::Disk { path: None }),
        ("1", Store::Pair(1, true)),
    ];
    let settings = Settings {
        password: "${no}".into(),
        timeout: Duration::from_millis(1500),
        gaps: vec![None, Some(1)],
        none: None,
        empty: Vec::new(),
        hosts: stores.map(|(name, store)| (name.to_owned(), store)).into(),
    };
    let runner = runner().config_defaults("defaults", &settings);
    let environment = load(runner.clone()).unwrap();
    assert_eq!(environment.bind::<Settings>("").unwrap(), settings);
    assert!(!environment.contains_property("none"));
    let shorter = load(runner.env("TIMEOUT", "1s")).unwrap();
    assert_eq!(
        shorter.bind::<Settings>("").unwrap().timeout,
        Duration::from_secs(1)
    );
}

#[test]
fn a_value_without_keys_is_an_error_at_the_start() {
    fails(
        load(runner().config_defaults("the port", &80)),
        &["the port", "give a struct or a map"],
    );
    fails(
        load(runner().config_overrides("list", &json!([1]))),
        &["list", "give a struct or a map"],
    );
}

#[test]
fn config_dir_on_a_layered_folder_stops_an_application() {
    let folder = layers();
    let application = Application::new().config_dir(folder.path(""));
    let parts = ["base.yaml, local.toml", "`config_layers`", "`config_file`"];
    fails(application.plan(), &parts);
    fails(load(application.into()), &parts);
}

#[test]
#[ignore = "runs in a child process"]
fn specimen_that_reads_nothing_of_its_folder() {
    assert!(
        !load(layers().runner())
            .unwrap()
            .contains_property("database.host")
    );
}

#[test]
fn config_dir_on_a_layered_folder_warns_a_test_past_the_capture() {
    let arguments = ["--ignored", "specimen_that_reads_nothing_of_its_folder"];
    let output = crate::specimen::command(&arguments).output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{stderr}");
    assert!(
        stderr.contains("base.yaml, local.toml") && stderr.contains("`config_layers`"),
        "{stderr}"
    );
}

#[cfg(unix)]
#[test]
fn a_dangling_link_and_a_loop_of_links_are_errors() {
    let folder = Folder::of(&[("application.yml", "a: 1"), ("secrets/a", "1")]);
    std::os::unix::fs::symlink("gone", folder.path("application-prod.yml")).unwrap();
    fails(
        folder.under(&["prod"]),
        &["application-prod.yml", "cannot read"],
    );
    std::os::unix::fs::symlink(".", folder.path("secrets/again")).unwrap();
    fails(
        load(runner().config_tree(folder.path("secrets"))),
        &["again/again"],
    );
}

#[test]
fn a_placeholder_in_an_import_follows_the_ranking() {
    let folder = Folder::of(&[
        ("application.yml", "spring.config.import: ${which}.yml"),
        ("test.properties", "which=high"),
        ("high.yml", "a: high"),
        ("low.yml", "a: low"),
    ]);
    let runner = folder
        .runner()
        .property_source(folder.path("test.properties"));
    assert_eq!(
        text(&load(runner.env("WHICH", "low")).unwrap(), "a"),
        "high"
    );
}

#[cfg(unix)]
#[test]
fn a_secret_folder_may_hold_what_is_no_secret() {
    use std::os::unix::fs::symlink;

    let folder = Folder::of(&[("..2024/a", "1"), ("lost+found/b", "2")]);
    symlink("..2024", folder.path("..data")).unwrap();
    symlink("..data/a", folder.path("a")).unwrap();
    symlink("..data/gone", folder.path("gone")).unwrap();
    let _socket = std::os::unix::net::UnixListener::bind(folder.path("socket")).unwrap();
    let environment = load(runner().config_tree(folder.path(""))).unwrap();
    assert_eq!(contents(&environment), ["a=1"]);
}
