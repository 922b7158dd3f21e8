//! Binding where serde hides the type: `flatten`, `tag` and `untagged`.
#![allow(dead_code, reason = "some types are only there to be refused")]

use std::collections::BTreeMap;
use std::time::Duration;

use pretty_assertions::assert_eq;
use rstest::rstest;
use serde::Deserialize;

use crate::support::{Folder, fails, load, runner, with_file, with_properties, with_variables};

#[derive(Debug, Deserialize, PartialEq)]
struct Flat<T> {
    #[serde(flatten)]
    inner: T,
}

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default)]
struct Pool {
    pool_size: Option<u32>,
    idle_timeout: Option<Duration>,
    host_names: Vec<String>,
    ports: Vec<u16>,
    password: String,
    is_lazy: bool,
    mode: Option<Mode>,
    tls: Option<Tls>,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
struct Tls {
    key_file: String,
    min_version: Option<f64>,
}

#[derive(Debug, Deserialize, PartialEq)]
enum Mode {
    ReadOnly,
    Every(Duration),
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(tag = "kind")]
enum Tagged {
    ConnectionPool(Pool),
    None,
}

const VARIABLES: [(&str, &str); 10] = [
    ("KIND", "connection-pool"),
    ("POOL_SIZE", "7"),
    ("IDLE_TIMEOUT", "30s"),
    ("HOST_NAMES", "a, b"),
    ("PORTS", "80,0x1bb"),
    ("PASSWORD", "1234"),
    ("IS_LAZY", "on"),
    ("MODE", "read_only"),
    ("TLS__KEY_FILE", "true"),
    ("TLS__MIN_VERSION", "1.2"),
];

fn pool() -> Pool {
    Pool {
        pool_size: Some(7),
        idle_timeout: Some(Duration::from_secs(30)),
        host_names: vec!["a".into(), "b".into()],
        ports: vec![80, 443],
        password: "1234".into(),
        is_lazy: true,
        mode: Some(Mode::ReadOnly),
        tls: Some(Tls {
            key_file: "true".into(),
            min_version: Some(1.2),
        }),
    }
}

#[rstest]
fn variables_set_hidden_fields_as_they_set_others(#[values(false, true)] is_prefixed: bool) {
    let mut runner = runner();
    if is_prefixed {
        runner = runner.env_prefix("APP");
    }
    for (name, value) in VARIABLES {
        runner = match is_prefixed {
            true => runner.env(format!("APP_SVC__{name}"), value),
            false => runner.env(format!("SVC_{}", name.replace("__", "_")), value),
        };
    }
    let environment = load(runner).unwrap();
    assert_eq!(environment.bind::<Pool>("svc").unwrap(), pool());
    assert_eq!(environment.bind::<Flat<Pool>>("svc").unwrap().inner, pool());
    assert_eq!(
        environment
            .bind::<Flat<Flat<Pool>>>("svc")
            .unwrap()
            .inner
            .inner,
        pool()
    );
    let tagged = Tagged::ConnectionPool(pool());
    assert_eq!(environment.bind::<Tagged>("svc").unwrap(), tagged);
    assert_eq!(
        environment.bind::<Flat<Tagged>>("svc").unwrap().inner,
        tagged
    );
}

#[rstest]
#[case("a.yml", "tags: []\nlabels: {}\nname: null\nversion: 1.10")]
#[case("a.toml", "tags = []\nlabels = {}\nversion = 1.10")]
#[case(
    "a.json",
    r#"{"tags": [], "labels": {}, "name": null, "version": 1.10}"#
)]
#[cfg(all(feature = "toml", feature = "yaml"))]
fn empty_values_keep_their_shape_and_numbers_their_text(#[case] name: &str, #[case] content: &str) {
    use serde_json::json;

    #[derive(Debug, Deserialize)]
    struct Inner {
        tags: Vec<String>,
        labels: BTreeMap<String, u8>,
        name: Option<String>,
        version: String,
    }

    let environment = with_file(name, content).unwrap();
    let Inner {
        tags,
        labels,
        name,
        version,
    } = environment.bind::<Flat<Inner>>("").unwrap().inner;
    assert_eq!(
        (tags.len(), labels.len(), name, &*version),
        (0, 0, None, "1.10")
    );
    let value: serde_json::Value = environment.bind("").unwrap();
    assert_eq!(
        (&value["tags"], &value["labels"], &value["version"]),
        (&json!([]), &json!({}), &json!(1.1))
    );
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(untagged)]
enum Limit {
    Count(u32),
    Named(String),
    Each(Vec<u32>),
    Rate {
        per_second: u32,
        api_key: String,
        burst_size: Option<u8>,
    },
}

#[test]
fn an_untagged_enum_takes_the_variant_that_the_value_is() {
    let file = r#"{"l": {"a": 5, "b": "5", "c": [1, 2], "d": "many"}}"#;
    let limits: BTreeMap<String, Limit> = with_file("a.json", file).unwrap().bind("l").unwrap();
    let expected = [
        Limit::Count(5),
        Limit::Named("5".into()),
        Limit::Each(vec![1, 2]),
        Limit::Named("many".into()),
    ];
    assert_eq!(Vec::from_iter(limits.into_values()), expected);

    assert_eq!(
        with_variables(&[("L", "6")]).bind::<Limit>("l").unwrap(),
        Limit::Count(6)
    );
    let variables = [
        ("L_PER_SECOND", "1"),
        ("L_API_KEY", "2"),
        ("L_BURST_SIZE", "3"),
    ];
    let rate = Limit::Rate {
        per_second: 1,
        api_key: "2".into(),
        burst_size: Some(3),
    };
    assert_eq!(with_variables(&variables).bind::<Limit>("l").unwrap(), rate);
}

#[test]
fn variants_may_give_one_field_different_types() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(untagged)]
    enum Address {
        Tcp { port: u16, host: String },
        Serial { port: String, baud: u32 },
    }

    let address = with_properties(&[("a.port", "1"), ("a.baud", "9600")]).bind("a");
    assert_eq!(
        address.ok(),
        Some(Address::Serial {
            port: "1".into(),
            baud: 9600
        })
    );
}

#[test]
fn a_flattened_map_gets_what_no_field_takes() {
    #[derive(Debug, Deserialize)]
    struct Service {
        name: String,
        #[serde(flatten)]
        pool: Pool,
        #[serde(flatten)]
        others: BTreeMap<String, u8>,
    }

    let pairs = [
        ("s.name", "n"),
        ("s.pool-size", "2"),
        ("s.max-age", "3"),
        ("s.a.b", "4"),
    ];
    let service: Service = with_properties(&pairs).bind("s").unwrap();
    assert_eq!((&*service.name, service.pool.pool_size), ("n", Some(2)));
    assert_eq!(
        service.others,
        BTreeMap::from([("max-age".into(), 3), ("a.b".into(), 4)])
    );
}

#[test]
fn tuples_enums_and_maps_bind_where_they_are_hidden() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Inner {
        pair: (String, u8),
        mode: Mode,
        by_port: BTreeMap<u16, bool>,
        stores: Vec<Tagged>,
    }

    let pairs = [
        ("pair", "1, 2"),
        ("mode.every", "2s"),
        ("by-port.80", "yes"),
        ("stores[0].kind", "none"),
        ("stores[1].kind", "ConnectionPool"),
        ("stores[1].pool-size", "3"),
    ];
    let expected = Inner {
        pair: ("1".into(), 2),
        mode: Mode::Every(Duration::from_secs(2)),
        by_port: BTreeMap::from([(80, true)]),
        stores: vec![
            Tagged::None,
            Tagged::ConnectionPool(Pool {
                pool_size: Some(3),
                ..Pool::default()
            }),
        ],
    };
    assert_eq!(
        with_properties(&pairs)
            .bind::<Flat<Inner>>("")
            .unwrap()
            .inner,
        expected
    );
}

#[test]
fn the_content_of_an_adjacent_tag_binds_like_any_value() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "type", content = "with")]
    enum Adjacent {
        Pool(Flat<Pool>),
    }

    let environment = with_variables(&[("A_TYPE", "pool"), ("A_WITH_POOL_SIZE", "7")]);
    let Adjacent::Pool(pool) = environment.bind("a").unwrap();
    assert_eq!(pool.inner.pool_size, Some(7));
    let Adjacent::Pool(pool) = environment.bind::<Flat<Adjacent>>("a").unwrap().inner;
    assert_eq!(pool.inner.pool_size, Some(7));
}

#[rstest]
fn of_a_field_and_its_alias_the_higher_source_wins(
    #[values(["host", "ADDR"], ["addr", "HOST"])] names: [&str; 2],
) {
    #[derive(Debug, Deserialize)]
    struct Server {
        #[serde(alias = "addr")]
        host: String,
    }

    let folder = Folder::of(&[("application.properties", &format!("s.{}=file", names[0]))]);
    let environment = load(folder.runner().env(format!("S_{}", names[1]), "variable")).unwrap();
    assert_eq!(environment.bind::<Server>("s").unwrap().host, "variable");
    assert_eq!(
        environment.bind::<Flat<Server>>("s").unwrap().inner.host,
        "variable"
    );

    let both = with_properties(&[("s.host", "a"), ("s.addr", "b")]);
    fails(both.bind::<Server>("s"), &["`host` under two names"]);
    fails(both.bind::<Flat<Server>>("s"), &["`host` under two names"]);
}

#[rstest]
#[case::a_number("S_POOL_SIZE", "many", &["\"s.pool_size\" is \"many\"", "variable S_POOL_SIZE", "u32"])]
#[case::too_large("S_PORTS", "1,70000", &["\"s.ports[1]\" is \"70000\"", "u16"])]
#[case::a_duration("S_IDLE_TIMEOUT", "soon", &["\"s.idle_timeout\"", "Duration"])]
#[case::a_variant("S_MODE", "rw", &["\"s.mode\"", "one of ReadOnly, Every"])]
#[case::a_missing_field("S_TLS_MIN_VERSION", "1", &["needs a value for `keyFile`", "\"s.tls.keyFile\" is not set"])]
fn a_bad_hidden_value_is_an_error_with_its_place(
    #[case] name: &str,
    #[case] value: &str,
    #[case] parts: &[&str],
) {
    let environment = with_variables(&[("S_KIND", "ConnectionPool"), (name, value)]);
    fails(environment.bind::<Flat<Pool>>("s"), parts);
    fails(environment.bind::<Tagged>("s"), parts);
}

#[test]
fn a_flattened_option_does_not_swallow_a_bad_value() {
    let environment = with_variables(&[("S_POOL_SIZE", "many")]);
    fails(
        environment.bind::<Flat<Option<Pool>>>("s"),
        &["S_POOL_SIZE", "u32"],
    );
}

#[test]
fn a_hidden_secret_stays_out_of_the_error() {
    #[derive(Debug, Deserialize)]
    struct Inner {
        token: u8,
    }

    let outcome = with_properties(&[("s.token", "hunter2")]).bind::<Flat<Inner>>("s");
    assert!(
        !fails(outcome, &["s.token", "******"])
            .to_string()
            .contains("hunter2")
    );
}

#[test]
fn thousands_of_different_hidden_numbers_bind() {
    let line = |n| format!("m.k{n}.kind=ConnectionPool\nm.k{n}.pool-size={n}\n");
    let environment = with_file("a.properties", String::from_iter((0..2000).map(line))).unwrap();
    let pools: BTreeMap<String, Tagged> = environment.bind("m").unwrap();
    assert_eq!(
        pools["k1999"],
        Tagged::ConnectionPool(Pool {
            pool_size: Some(1999),
            ..Pool::default()
        })
    );
}

#[test]
fn deep_hidden_types_bind_and_endless_ones_are_refused() {
    #[derive(Debug, Deserialize)]
    #[serde(tag = "kind")]
    enum Chain {
        Link { next: Box<Chain> },
        End { size: u8 },
    }

    #[derive(Debug, Deserialize)]
    #[serde(untagged)]
    enum Nested {
        Number(u8),
        List(Vec<Nested>),
    }

    let mut file =
        String::from_iter((0..12).map(|n| format!("c{}.kind=Link\n", ".next".repeat(n))));
    file += &format!("c{0}.kind=End\nc{0}.size=3", ".next".repeat(12));
    let chain: Chain = with_file("a.properties", file).unwrap().bind("c").unwrap();
    assert!(format!("{chain:?}").contains("End { size: 3 }"));
    fails(
        with_properties(&[("n", "x")]).bind::<Nested>("n"),
        &["\"n[0]\" is \"x\""],
    );
}
