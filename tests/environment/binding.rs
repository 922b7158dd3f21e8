//! Typed values.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::net::SocketAddr;
use std::time::Duration;

use rstest::rstest;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::support::{Folder, fails, load, runner, with_file, with_properties, with_variables};

#[derive(Debug, Deserialize, PartialEq)]
struct Db {
    pool_size: u32,
    timeout: Duration,
    mode: Mode,
    comment: Option<String>,
    tags: Vec<String>,
    peers: Vec<Peer>,
    limits: BTreeMap<String, u8>,
}

#[derive(Debug, Deserialize, PartialEq)]
enum Mode {
    ReadOnly,
    ReadWrite,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Peer {
    host: String,
    port: Option<u16>,
}

fn peer(host: &str, port: Option<u16>) -> Peer {
    let host = host.to_owned();
    Peer { host, port }
}

fn map<T>(pairs: impl IntoIterator<Item = (&'static str, T)>) -> BTreeMap<String, T> {
    pairs.into_iter().map(|(k, v)| (k.to_owned(), v)).collect()
}

#[rstest]
#[case(
    "a.properties",
    "db.pool-size=8\ndb.timeout=30s\ndb.mode=read-only\ndb.tags=a, b\ndb.limits.disk=9\n\
     db.peers[0].host=x\ndb.peers[1].host=y\ndb.peers[1].port=1\ndb.unknown=ignored"
)]
#[case(
    "a.env",
    "DB_POOL_SIZE=8\nDB_TIMEOUT=PT30S\nDB_MODE=READ_ONLY\nDB_TAGS_0=a\nDB_TAGS_1=b\n\
     DB_LIMITS_DISK=9\nDB_PEERS_0_HOST=x\nDB_PEERS_1_HOST=y\nDB_PEERS_1_PORT=1\nDB_COMMENT_STYLE=x"
)]
#[cfg_attr(
    feature = "yaml",
    case(
        "a.yml",
        "db: {poolSize: 8, timeout: 30000, mode: ReadOnly, tags: [a, b], limits: {disk: 9},\n  \
     peers: [{host: x, port: }, {host: y, port: 1}]}"
    )
)]
#[cfg_attr(
    feature = "toml",
    case(
        "a.toml",
        "[db]\npool_size=8\ntimeout='30s'\nmode='read_only'\ntags=['a','b']\nlimits.disk=9\n\
     peers=[{host='x'},{host='y',port=1}]"
    )
)]
fn every_format_fills_the_same_struct(#[case] name: &str, #[case] content: &str) {
    let expected = Db {
        pool_size: 8,
        timeout: Duration::from_secs(30),
        mode: Mode::ReadOnly,
        comment: None,
        tags: vec!["a".into(), "b".into()],
        peers: vec![peer("x", None), peer("y", Some(1))],
        limits: map([("disk", 9)]),
    };
    let db: Db = with_file(name, content).unwrap().bind("db").unwrap();
    assert_eq!(db, expected);
}

#[rstest]
#[case("1.5", 1.5_f64)]
#[case("x", 'x')]
#[case("#ff", 255_u8)]
#[case("127.0.0.1:80", SocketAddr::from(([127, 0, 0, 1], 80)))]
#[case("1, on", (1_u8, true))]
#[case("1s,2m", vec![Duration::from_secs(1), Duration::from_secs(120)])]
#[case("", None::<u16>)]
#[case("", Some(String::new()))]
fn text_converts<T: DeserializeOwned + PartialEq + Debug>(#[case] text: &str, #[case] expected: T) {
    let environment = with_properties(&[("key", text)]);
    assert_eq!(environment.required_property::<T>("key").unwrap(), expected);
}

#[test]
fn a_higher_source_replaces_a_list_whole() {
    let file = "peers[0].host=a\npeers[0].port=1\npeers[1].host=b\ntags[0]=x\ntags[1]=y";
    let folder = Folder::of(&[("application.properties", file)]);
    let environment = load(folder.runner().env("PEERS_0_HOST", "c").env("TAGS", "z")).unwrap();
    assert_eq!(
        environment.bind::<Vec<Peer>>("peers").unwrap(),
        [peer("c", None)]
    );
    assert_eq!(environment.bind::<Vec<String>>("tags").unwrap(), ["z"]);
}

#[test]
fn maps_merge_over_sources_and_spellings() {
    let file = "db.read-only.host=a\ndb.read-only.port=1\ndb.main.host=b\ndb.main.port=2";
    let folder = Folder::of(&[("application.properties", file)]);
    let runner = folder.runner().property("db.readOnly.host", "c");
    let runner = runner.env("DB_MAIN_PORT", "3").env("DB_NEW_HOST", "d");
    let merged: BTreeMap<String, Peer> = load(runner.clone()).unwrap().bind("db").unwrap();
    let expected = map([
        ("readOnly", peer("c", Some(1))),
        ("main", peer("b", Some(3))),
        ("new", peer("d", None)),
    ]);
    assert_eq!(merged, expected);

    let environment = load(runner.env("DB_READ_ONLY_PORT", "4")).unwrap();
    let merged: BTreeMap<String, Peer> = environment.bind("db").unwrap();
    assert_eq!(merged["readOnly"], peer("c", Some(4)));
}

#[test]
fn the_keys_of_a_map_keep_their_dots_and_their_case() {
    let folder = Folder::of(&[(
        "application.properties",
        "m.10.1.11=a\nm[/x.Y]=b\nm.en=c\nm.EN=d",
    )]);
    let environment = load(folder.runner().property("m.10.11.1", "e")).unwrap();
    let expected = [
        ("10.1.11", 'a'),
        ("/x.Y", 'b'),
        ("en", 'c'),
        ("EN", 'd'),
        ("10.11.1", 'e'),
    ];
    assert_eq!(
        environment.bind::<BTreeMap<_, _>>("m").unwrap(),
        map(expected)
    );
}

#[test]
fn a_key_of_a_map_may_be_the_start_of_another() {
    let environment = with_properties(&[("m.app", "read-only"), ("m.app.db", "read-write")]);
    let modes = map([("app", Mode::ReadOnly), ("app.db", Mode::ReadWrite)]);
    assert_eq!(environment.bind::<BTreeMap<_, _>>("m").unwrap(), modes);
    let texts: BTreeMap<String, String> = environment.bind("m").unwrap();
    assert_eq!(texts["app.db"], "read-write");
    let lists: BTreeMap<String, Vec<String>> = environment.bind("m").unwrap();
    assert_eq!(lists["app.db"], ["read-write"]);
}

#[test]
fn a_variable_goes_to_the_field_that_it_spells_in_full() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Server {
        host: Option<String>,
        host_name: String,
    }

    let server: Server = with_variables(&[("S_HOST_NAME", "x")]).bind("s").unwrap();
    assert_eq!((server.host, &*server.host_name), (None, "x"));
}

#[test]
fn serdes_attributes_hold() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(rename_all = "kebab-case")]
    struct Settings {
        #[serde(default)]
        retries: u8,
        #[serde(alias = "uri")]
        base_url: String,
        #[serde(flatten)]
        peer: Peer,
        store: Store,
        cache: Cache,
    }

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "kind", rename_all = "lowercase")]
    enum Store {
        Disk { sync: bool },
    }

    #[derive(Debug, Deserialize, PartialEq)]
    enum Cache {
        Redis(Peer),
    }

    let file = "uri=u\nhost=h\nport=80\nstore.kind=disk\nstore.sync=on\ncache.redis.host=r";
    let expected = Settings {
        retries: 0,
        base_url: "u".into(),
        peer: peer("h", Some(80)),
        store: Store::Disk { sync: true },
        cache: Cache::Redis(peer("r", None)),
    };
    let settings: Settings = with_file("a.properties", file).unwrap().bind("").unwrap();
    assert_eq!(settings, expected);
}

#[test]
fn an_error_gives_the_key_what_was_found_what_was_wanted_and_the_origin() {
    let environment = with_variables(&[("PEERS_0_HOST", "a"), ("PEERS_0_PORT", "70000")]);
    assert_eq!(
        environment
            .bind::<Vec<Peer>>("peers")
            .unwrap_err()
            .to_string(),
        "property \"peers[0].port\" is \"70000\" (from variable PEERS_0_PORT), which cannot be \
         read as Option<u16>: expected a whole number from 0 to 65535"
    );
}

#[rstest]
#[case::a_missing_field("p[0].port=1", &["Peer needs a value for `host`", "\"p[0].host\" is not set"])]
#[case::a_gap("p[0].host=a\np[2].host=b", &["has no item 1", "a.properties:2"])]
#[case::keys_for_a_value("p[0].host.name=a", &["\"p[0].host.name\"", "expected a single value"])]
#[case::a_value_for_keys("p[0]=a", &["\"p[0]\" is \"a\"", "expected keys below it"])]
#[case::a_map_for_a_list("p.x.host=a", &["\"p.x.host\"", "expected a list"])]
fn the_wrong_shape_is_an_error(#[case] content: &str, #[case] parts: &[&str]) {
    let environment = with_file("a.properties", content).unwrap();
    fails(environment.bind::<Vec<Peer>>("p"), parts);
}

#[test]
fn an_unknown_variant_lists_the_known_ones() {
    let outcome = with_properties(&[("mode", "rw")]).property::<Mode>("mode");
    fails(outcome, &["\"rw\"", "one of ReadOnly, ReadWrite"]);
}

#[test]
fn a_strict_struct_refuses_a_misspelt_key() {
    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Strict {
        #[serde(rename = "port")]
        _port: Option<u16>,
    }

    let outcome = with_properties(&[("s.prot", "1")]).bind::<Strict>("s");
    fails(outcome, &["\"s.prot\"", "did you mean \"port\""]);
}

#[test]
fn required_fields_that_serde_hides_have_relaxed_keys_too() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Cache {
        key_prefix: String,
        labels: BTreeMap<String, String>,
        #[serde(flatten)]
        store: Store,
    }

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "kind")]
    enum Store {
        Redis { pool_size: u32, host_name: String },
    }

    let runner = runner()
        .property("cache.key-prefix", "shop")
        .property("cache.labels.pool-size", "large")
        .property("cache.kind", "Redis")
        .property("cache.poolSize", "8")
        .env("CACHE_POOL_SIZE", "4")
        .env("CACHE_HOST_NAME", "db");
    let environment = load(runner).unwrap();
    let store = || Store::Redis {
        pool_size: 8,
        host_name: "db".to_owned(),
    };
    assert_eq!(environment.bind::<Store>("cache").unwrap(), store());
    let cache: Cache = environment.bind("cache").unwrap();
    assert_eq!((cache.key_prefix.as_str(), cache.store), ("shop", store()));
    assert_eq!(cache.labels["pool-size"], "large");
}
