//! `has_no_unused_properties`.
#![cfg(feature = "yaml")]
#![allow(dead_code, reason = "the settings are bound, and never read")]

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::time::Duration;

use beanbed::prelude::*;
use pretty_assertions::assert_eq;
use rstest::rstest;
use serde::Deserialize;

use crate::support::Folder;

#[derive(Deserialize)]
struct Database {
    url: Option<String>,
    timeout: Option<Duration>,
    #[serde(default)]
    replicas: Vec<Replica>,
    #[serde(default)]
    labels: BTreeMap<String, Replica>,
    tls: Option<Replica>,
    backend: Option<Backend>,
    store: Option<Store>,
    #[serde(flatten)]
    pool: Pool,
}

#[derive(Deserialize)]
struct Replica {
    #[serde(alias = "addr")]
    host: String,
    port: Option<u16>,
}

#[derive(Deserialize)]
struct Pool {
    pool_size: Option<u32>,
}

#[derive(Deserialize)]
enum Backend {
    Disk { path: String },
    Cloud { bucket: String },
}

#[derive(Deserialize)]
#[serde(tag = "kind")]
enum Store {
    Disk { path: String },
    Cloud { bucket: String },
}

#[derive(Deserialize)]
struct Mail {
    port: u16,
    relay: String,
    sender: String,
}

fn has_workers(context: &ConditionContext<'_>) -> bool {
    context.environment().contains_property("workers")
}

#[configuration]
mod app {
    use super::*;

    #[bean]
    fn database(#[bind("database")] settings: Database) -> Database {
        settings
    }

    #[bean]
    fn greeting(#[value("${greeting:${salute:hello}}, ${name:you}")] text: String) -> String {
        text
    }

    #[bean]
    #[profile("prod")]
    #[conditional_on_property("mail-enabled")]
    fn mailer(#[bind("mail")] settings: Mail) -> Mail {
        settings
    }

    #[bean]
    #[conditional(has_workers)]
    fn queue() -> Vec<u8> {
        Vec::new()
    }
}

fn runner(folder: &Folder) -> ContextRunner {
    let runner = crate::support::runner()
        .configuration(app)
        .env_prefix("APP");
    runner.config_layers(folder.path(""), "base")
}

/// The lines that name a key, without their folder.
fn unused(runner: ContextRunner, folder: &Folder) -> Vec<String> {
    let plan = runner.plan().unwrap();
    let Err(panic) = catch_unwind(|| _ = plan.assert().has_no_unused_properties()) else {
        return Vec::new();
    };
    let message = panic.downcast::<String>().unwrap();
    let message = message.replace(folder.path("").to_str().unwrap(), "");
    let lines = message.lines().skip(1).map(|line| line.trim().to_owned());
    lines.take_while(|line| !line.starts_with("hint")).collect()
}

#[rstest]
#[case::overridden("database: {url: a, pool-size: 1}", "database: {url: b, poolSize: 2}")]
#[case::a_replaced_list(
    "database.replicas: [{host: a, port: 1}, {host: b}]",
    "database.replicas: []"
)]
#[case::a_map(
    "database.labels: {a: {addr: h}}",
    "database.labels: {a: {host: h}, b: {host: h}}"
)]
#[case::switched_off("database.tls: {host: a}", "database.tls: null")]
#[case::another_variant(
    "database.backend.disk.path: p",
    "database.backend: !Cloud {bucket: b}"
)]
#[case::another_tag(
    "database.store: {kind: Disk, path: p}",
    "database.store: {kind: Cloud, bucket: b}"
)]
#[case::durations("database.timeout: 3s", "database.timeout: {secs: 1, nanos: 0}")]
#[case::placeholders("host: h\ndatabase.url: ${host}", "database.url: x")]
#[case::defaults("greeting: a\nsalute: b", "name: c")]
#[case::a_skipped_bean_that_cannot_bind("mail: {port: '${UNSET}', sender: s}", "")]
#[case::conditions("mail-enabled: true", "workers: 2")]
#[case::steering("spring.profiles.group.dev: [x]", "")]
fn what_something_reads_is_used(#[case] base: &str, #[case] dev: &str) {
    let folder = Folder::of(&[("base.yaml", base), ("dev.yaml", dev)]);
    let runner = runner(&folder).active_profiles(["dev"]);
    assert_eq!(unused(runner, &folder), [""; 0]);
}

#[rstest]
#[case("databse.url: x", "databse.url", "database.url")]
#[case("databse.tls.host: x", "databse.tls.host", "database.tls.host")]
#[case("database.timeuot: 1", "database.timeuot", "")]
#[case(
    "database.tls: {host: h, prot: 1}",
    "database.tls.prot",
    "database.tls.port"
)]
#[case(
    "database.replicas: [{host: h, prot: 1}]",
    "database.replicas[0].prot",
    "database.replicas[0].port"
)]
#[case(
    "database.labels.a: {host: h, colour: 1}",
    "database.labels.a.colour",
    ""
)]
#[case(
    "database.store: {kind: Disk, path: p, bucket: b}",
    "database.store.bucket",
    ""
)]
#[case(
    "database.backend.disk: {path: p, size: 1}",
    "database.backend.disk.size",
    ""
)]
#[case("database: {url: u, url.extra: 1}", "database.url.extra", "")]
#[case("mail: {port: '${UNSET}', sendr: s}", "mail.sendr", "mail.sender")]
#[case("wokers: 1", "wokers", "workers")]
fn an_unused_key_is_named_with_its_place(
    #[case] base: &str,
    #[case] key: &str,
    #[case] near: &str,
) {
    let folder = Folder::of(&[("base.yaml", base)]);
    let mut line = format!("{key:?} (base.yaml:1)");
    if !near.is_empty() {
        line += &format!("; did you mean {near:?}?");
    }
    assert_eq!(unused(runner(&folder), &folder), [line]);
}

#[test]
fn prefixed_variables_and_test_properties_are_checked_and_other_variables_are_not() {
    let folder = Folder::of(&[("base.yaml", "database.url: ${APP_TOKEN}")]);
    let runner = runner(&folder)
        .profiles_variable("APP_STAGE")
        .env("APP_STAGE", "dev")
        .env("APP_TOKEN", "t")
        .env("APP_DATABASE__POOL_SIZE", "1")
        .env("APP_MAIL_PORT", "25")
        .env("EDITOR", "ed")
        .property("colour", "hunter2");
    assert_eq!(
        unused(runner, &folder),
        [
            "\"colour\" (test properties)",
            "variable APP_MAIL_PORT; did you mean APP_MAIL__PORT?"
        ]
    );
}

#[test]
fn a_prefix_can_be_exempt() {
    let folder = Folder::of(&[("base.yaml", "log: {level: info}\nlogger: x")]);
    let plan = runner(&folder).plan().unwrap();
    plan.assert()
        .has_no_unused_properties_except(["log", "logger"]);
    assert!(catch_unwind(|| _ = plan.assert().has_no_unused_properties_except(["log"])).is_err());
}

#[test]
fn a_matrix_finds_the_typo_in_a_profile_that_no_test_starts() {
    let folder = Folder::of(&[
        ("base.yaml", "mail.sender: s"),
        ("prod.yaml", "databse.url: x"),
    ]);
    let matrix = runner(&folder).matrix();
    let check = || matrix.assert_each(|plan| _ = plan.assert().has_no_unused_properties());
    let message = catch_unwind(check)
        .unwrap_err()
        .downcast::<String>()
        .unwrap();
    for part in [
        "prod: expected no unused",
        "prod.yaml:1",
        "1 of 2 scenarios failed",
    ] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn a_key_that_waits_for_a_dynamic_property_is_used() {
    let folder = Folder::of(&[(
        "base.yaml",
        "mail: {port: '${server.port}', relay: r, sender: s}",
    )]);
    let port = BeanDefinition::new("port", || 25_u16).dynamic_property::<u16>("server.port");
    let runner = runner(&folder).configuration(Configuration::new("server").bean(port));
    let runner = runner
        .property("database.url", "x:${server.port}")
        .deny_warnings();
    assert_eq!(unused(runner, &folder), [""; 0]);
}
