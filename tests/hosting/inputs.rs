//! A hosted bean gets the very values that an ordinary one would.
#![expect(dead_code, reason = "the fields are only printed")]

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process;
use std::time::Duration;

use beanbed::prelude::*;
use serde::Deserialize;

#[derive(Debug, Deserialize)]
struct Settings {
    address: SocketAddr,
    data_dir: PathBuf,
    timeout: Duration,
    ratio: f64,
    #[serde(alias = "login")]
    user: Name,
    absent: Option<u8>,
    #[serde(default)]
    is_strict: bool,
    mode: Mode,
    ports: Vec<u16>,
    pair: (char, i128),
    labels: BTreeMap<String, String>,
    limit: Limit,
    #[serde(flatten)]
    pool: Pool,
}

#[derive(Debug, Deserialize)]
struct Name(String);

#[derive(Debug, Deserialize)]
enum Mode {
    ReadOnly,
    Replica { lag: u8 },
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Limit {
    Count(u32),
    Word(String),
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
enum Store {
    Disk { size: u32 },
}

#[derive(Debug, Deserialize)]
struct Pool {
    pool_size: u8,
}

#[derive(Debug, Deserialize)]
struct Plain {
    store: Store,
    timeout: Duration,
    mode: Mode,
    #[serde(alias = "login")]
    user: Option<Name>,
}

struct Seen(String);

#[configuration]
mod printers {
    use super::*;

    #[bean(hosted)]
    fn there(
        #[bind("db")] settings: Settings,
        #[cfg(any())] _left_out: &Environment,
        #[bind("db")] plain: Plain,
        #[value("${unset}")] unset: Option<u8>,
        #[value("${db.ports[0]}:${other:x}")] text: String,
    ) -> Seen {
        Seen(here(settings, plain, unset, text))
    }

    #[bean]
    fn here(
        #[bind("db")] settings: Settings,
        #[bind("db")] plain: Plain,
        #[value("${unset}")] unset: Option<u8>,
        #[value("${db.ports[0]}:${other:x}")] text: String,
    ) -> String {
        format!("{settings:?} {plain:?} {unset:?} {text:?}")
    }

    #[dynamic_property("seen")]
    fn seen(seen: &Seen) -> String {
        seen.0.clone()
    }

    #[dynamic_property("process")]
    fn built_in(_: &Seen) -> u32 {
        process::id()
    }
}

const PROPERTIES: [(&str, &str); 13] = [
    ("db.address", "127.0.0.1:5432"),
    ("db.dataDir", "/srv/ü"),
    ("db.timeout", "1500ms"),
    ("db.ratio", "0.1"),
    ("db.login", "3:a\n\\${b}"),
    ("db.ports[0]", "1"),
    ("db.pair", "x,-170141183460469231731687303715884105728"),
    ("db.labels.a", ""),
    ("db.labels.b", "${db.ratio}"),
    ("db.limit", "12"),
    ("db.store.kind", "Disk"),
    ("db.store.size", "4"),
    ("db.pool-size", "8"),
];

fn runner(properties: impl Iterator<Item = (&'static str, &'static str)>) -> ContextRunner {
    let runner = ContextRunner::new().configuration(printers);
    properties.fold(runner, |runner, (key, value)| runner.property(key, value))
}

fn property(context: &ApplicationContext, key: &str) -> String {
    context.environment().required_property(key).unwrap()
}

#[test]
fn every_shape_reaches_the_host() {
    for (key, value) in [("db.mode", "read-only"), ("db.mode.replica.lag", "3")] {
        let runner = runner(PROPERTIES.into_iter()).property(key, value);
        let context = runner.start().unwrap();
        assert_ne!(property(&context, "process"), process::id().to_string());
        assert_eq!(property(&context, "seen"), *context.bean::<String>());
    }
}

#[test]
fn the_order_and_the_source_of_values_make_no_other_host() {
    let [first, second] = [
        runner(PROPERTIES.into_iter()).property("db.mode", "read-only"),
        runner(PROPERTIES.into_iter().rev()).env("DB_MODE", "read-only"),
    ]
    .map(|runner| property(&runner.start().unwrap(), "process"));
    assert_eq!(first, second);
}
