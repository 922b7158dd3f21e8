//! What a file's tree says beyond its keys and texts: names with dots, nulls and tags.
#![cfg(all(feature = "toml", feature = "yaml"))]

use std::collections::BTreeMap;

use beanbed::prelude::*;
use pretty_assertions::assert_eq;
use rstest::rstest;
use serde::Deserialize;

use crate::support::{
    Folder, fails, load, runner, text, with_file, with_properties, with_variables,
};

#[derive(Debug, Deserialize, PartialEq)]
struct Site {
    user: String,
    port: Option<u16>,
}

#[rstest]
#[case("a.toml", "[sites.\"shop.example\"]\nuser = 'u'", "shop.example")]
#[case("a.yml", "sites: {shop.example: {user: u}}", "shop.example")]
#[case("a.json", r#"{"sites": {"shop.user": {"user": "u"}}}"#, "shop.user")]
#[case("a.yml", "sites: {a.user: u}", "a")]
fn a_name_with_dots_is_one_key_unless_it_leads_to_a_field(
    #[case] name: &str,
    #[case] content: &str,
    #[case] key: &str,
) {
    let sites: BTreeMap<String, Site> = with_file(name, content).unwrap().bind("sites").unwrap();
    let site = Site {
        user: "u".into(),
        port: None,
    };
    assert_eq!(sites, BTreeMap::from([(key.to_owned(), site)]));
}

#[rstest]
#[case("a.properties", "routes[/users/[id]/posts]=x")]
#[case("a.yml", "routes:\n  /users/[id]/posts: x")]
#[case("a.yml", "routes:\n  '[/users/[id]/posts]': x")]
fn a_key_of_a_map_may_hold_brackets(#[case] name: &str, #[case] content: &str) {
    let routes: BTreeMap<String, char> = with_file(name, content).unwrap().bind("routes").unwrap();
    assert_eq!(
        routes,
        BTreeMap::from([("/users/[id]/posts".to_owned(), 'x')])
    );
}

#[test]
fn null_is_none_and_switches_off_what_is_below_it() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Settings {
        name: Option<String>,
        site: Option<Site>,
    }

    let folder = Folder::of(&[
        ("application.yml", "name: a\nsite: {user: u}"),
        ("application-off.yml", "name: null\nsite: ~"),
    ]);
    let environment = folder.under(&["off"]).unwrap();
    assert_eq!(
        environment.bind::<Settings>("").unwrap(),
        Settings {
            name: None,
            site: None
        }
    );
    assert_eq!(text(&environment, "name"), "");

    let runner = folder
        .runner()
        .active_profiles(["off"])
        .env("SITE_PORT", "1");
    fails(
        load(runner).unwrap().bind::<Settings>(""),
        &["application.yml:2", "a `null` hides"],
    );
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Backend {
    Disk { path: String },
    Cloud { bucket: String },
    Ports(Vec<u16>),
    Port(u16),
    Memory,
}

#[test]
fn one_source_cannot_choose_two_variants() {
    let both = with_file("a.yml", "backend.disk.path: p\nbackend.cloud.bucket: b").unwrap();
    fails(
        both.bind::<Backend>("backend"),
        &[
            "backend.disk.path",
            "a.yml:1",
            "backend.cloud.bucket",
            "a.yml:2",
        ],
    );

    let folder = Folder::of(&[("application.yml", "backend.disk.path: p")]);
    let higher = load(folder.runner().env("BACKEND_CLOUD_BUCKET", "b")).unwrap();
    assert_eq!(
        higher.bind("backend").ok(),
        Some(Backend::Cloud { bucket: "b".into() })
    );
    let higher = load(folder.runner().env("BACKEND", "memory")).unwrap();
    assert_eq!(higher.bind("backend").ok(), Some(Backend::Memory));
}

#[rstest]
#[case("b: !Disk {path: p}", Backend::Disk { path: "p".into() })]
#[case("b: !ports [1, 2]", Backend::Ports(vec![1, 2]))]
#[case("b: !port 1", Backend::Port(1))]
fn a_yaml_tag_names_a_variant(#[case] content: &str, #[case] expected: Backend) {
    #[derive(Deserialize)]
    struct Inner {
        b: Backend,
    }

    #[derive(Deserialize)]
    struct Outer {
        #[serde(flatten)]
        inner: Inner,
    }

    let environment = with_file("a.yml", content).unwrap();
    assert_eq!(environment.bind::<Backend>("b").unwrap(), expected);
    assert_eq!(environment.bind::<Outer>("").unwrap().inner.b, expected);
}

#[test]
fn a_tag_that_names_no_variant_is_an_error() {
    let environment = with_file("a.yml", "b: !tape {path: p}\npassword: !vault abc").unwrap();
    fails(
        environment.bind::<Backend>("b"),
        &["a.yml:1", "one of disk, cloud"],
    );
    fails(environment.property::<String>("password"), &["a.yml:2"]);
}

#[test]
fn a_variable_that_spells_a_field_stays_out_of_a_map_beside_it() {
    #[derive(Deserialize)]
    struct Settings {
        labels: BTreeMap<String, String>,
        labels_enabled: bool,
    }

    let environment = with_variables(&[("S_LABELS_A", "b"), ("S_LABELS_ENABLED", "true")]);
    let Settings {
        labels,
        labels_enabled,
    } = environment.bind("s").unwrap();
    assert_eq!(
        (labels, labels_enabled),
        (BTreeMap::from([("a".into(), "b".into())]), true)
    );
}

#[rstest]
#[case("SERVER_PORT", "server_port", "server.port")]
#[case("FOO_THEBAR", "FOO_THE_BAR", "foo.the-bar")]
fn the_order_of_variables_decides_nothing(
    #[case] winner: &str,
    #[case] loser: &str,
    #[case] key: &str,
) {
    for pairs in [
        [(winner, "won"), (loser, "lost")],
        [(loser, "lost"), (winner, "won")],
    ] {
        assert_eq!(text(&with_variables(&pairs), key), "won");
    }
}

#[test]
fn half_an_item_above_a_list_is_told_that_lists_are_taken_whole() {
    let folder = Folder::of(&[("application.yml", "peers: [{user: a}]")]);
    let environment = load(folder.runner().env("PEERS_0_PORT", "9")).unwrap();
    fails(
        environment.bind::<Vec<Site>>("peers"),
        &["application.yml:1", "PEERS_0_PORT", "a list is taken whole"],
    );
}

#[test]
fn a_list_counts_as_set_for_a_condition() {
    let folder = Folder::of(&[("application.yml", "cluster.hosts: [a, b]")]);
    let bean = BeanDefinition::new("cluster", || ())
        .annotate(Conditional::new(OnProperty::new("cluster.hosts")));
    let runner = folder
        .runner()
        .configuration(Configuration::new("app").bean(bean));
    runner.plan().unwrap().assert().contains_bean("cluster");
}

#[rstest]
#[case("WHO=ada\nV=\"C:\\\\Users\\\\${WHO}\"", "C:\\Users\\ada")]
#[case("A=x\nV=$A", "x")]
#[case("V=$A\nA=x", "$A")]
#[case("V=pa$word", "pa$word")]
#[case("V=`it's \"so\"`", "it's \"so\"")]
fn an_env_file_is_read_as_a_shell_would(#[case] content: &str, #[case] expected: &str) {
    assert_eq!(text(&with_file(".env", content).unwrap(), "V"), expected);
}

#[rstest]
#[case("https://hunter2@host/x")]
#[case("user:hunter2@host")]
#[case("${db.password:hunter2}")]
fn a_login_in_any_value_is_masked(#[case] value: &str) {
    let error = fails(
        with_properties(&[("n", value)]).property::<u8>("n"),
        &["******"],
    );
    assert!(!error.to_string().contains("hunter2"), "{error}");
}

#[test]
fn an_empty_name_is_no_profile() {
    let environment = load(
        runner()
            .active_profiles([""])
            .env("SPRING_PROFILES_ACTIVE", "dev"),
    )
    .unwrap();
    assert_eq!(environment.active_profiles(), ["dev"]);
}
