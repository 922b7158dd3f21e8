//! Generated folders give the settings that the `config` crate gives.
#![cfg(all(feature = "toml", feature = "yaml"))]

use std::collections::BTreeMap;

use beanbed::Application;
use beanbed::prelude::*;
use fastrand::Rng;
use pretty_assertions::assert_eq;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::support::{Folder, NESTED_FORMATS, load, written};

#[derive(Debug, Deserialize, PartialEq)]
struct Settings {
    name: String,
    log_level: Option<String>,
    #[serde(flatten)]
    pool: Pool,
    store: Store,
    limit: Limit,
    peers: Vec<Peer>,
    labels: BTreeMap<String, String>,
    sites: BTreeMap<String, Peer>,
    backup: Option<Peer>,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Pool {
    pool_size: Option<u32>,
    is_lazy: bool,
    tags: Vec<String>,
    retry: Retry,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Retry {
    max_tries: Option<i16>,
    factor: f64,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Store {
    InMemory,
    Disk {
        path: String,
        block_size: Option<u16>,
    },
    Cloud {
        bucket: String,
        ports: Vec<u16>,
    },
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(untagged)]
enum Limit {
    Count(u32),
    Named(String),
    Rate {
        per_second: u32,
        burst_size: Option<u32>,
    },
}

#[derive(Debug, Deserialize, PartialEq)]
struct Peer {
    host_name: String,
    port: Option<u16>,
}

fn word(rng: &mut Rng) -> Value {
    let words = [
        "alpha", "b c", "", "x,y", "é: #", "7", "true", "1.50", "null", "a\"b\\",
    ];
    json!(rng.choice(words))
}

fn peer(rng: &mut Rng) -> Value {
    let peer = json!({"host_name": word(rng), "port": rng.u16(..)});
    without(rng, peer, &["port"])
}

fn without(rng: &mut Rng, mut table: Value, optional: &[&str]) -> Value {
    let keys = table.as_object_mut().unwrap();
    keys.retain(|key, _| !optional.contains(&key.as_str()) || rng.bool());
    table
}

fn some(rng: &mut Rng, item: fn(&mut Rng) -> Value) -> Vec<Value> {
    (0..rng.usize(..3)).map(|_| item(rng)).collect()
}

fn named(rng: &mut Rng, item: fn(&mut Rng) -> Value) -> Map<String, Value> {
    let names = ["one", "two_words", "shop.example", "80", "a-b"];
    some(rng, item)
        .into_iter()
        .map(|it| (rng.choice(names).unwrap().to_owned(), it))
        .collect()
}

fn settings(rng: &mut Rng) -> Value {
    let store = match rng.u8(..3) {
        0 => json!({"kind": "in_memory"}),
        1 => json!({"kind": "disk", "path": word(rng), "block_size": rng.u16(..)}),
        _ => {
            json!({"kind": "cloud", "bucket": word(rng), "ports": some(rng, |rng| json!(rng.u16(..)))})
        }
    };
    let limit = match rng.u8(..3) {
        0 => json!(rng.u32(..)),
        1 => word(rng),
        _ => json!({"per_second": rng.u32(..), "burst_size": rng.u32(..)}),
    };
    let retry = json!({"max_tries": rng.i16(..), "factor": f64::from(rng.u8(..)) / 4.0});
    let settings = json!({
        "name": word(rng), "log_level": word(rng), "pool_size": rng.u32(..), "is_lazy": rng.bool(),
        "tags": some(rng, word), "retry": without(rng, retry, &["max_tries"]),
        "store": without(rng, store, &["block_size"]), "limit": limit, "peers": some(rng, peer),
        "labels": named(rng, word), "sites": named(rng, peer), "backup": peer(rng),
    });
    without(rng, settings, &["log_level", "pool_size", "backup"])
}

fn variables(rng: &mut Rng) -> Vec<(&'static str, String)> {
    let mut all = vec![
        ("NAME", "from a variable".to_owned()),
        ("LOG_LEVEL", rng.u8(..).to_string()),
        ("POOL_SIZE", rng.u32(..).to_string()),
        ("IS_LAZY", rng.bool().to_string()),
        ("RETRY__MAX_TRIES", rng.i16(..).to_string()),
        ("RETRY__FACTOR", "0.125".to_owned()),
        ("STORE__BLOCK_SIZE", rng.u16(..).to_string()),
        ("LIMIT", rng.u32(..).to_string()),
        ("LABELS__TWO_WORDS", "set".to_owned()),
        ("SITES__ONE__HOST_NAME", "h".to_owned()),
        ("BACKUP__HOST_NAME", "b".to_owned()),
        ("BACKUP_PORT", "tcp://10.0.0.1:80".to_owned()),
    ];
    all.retain(|_| rng.u8(..4) == 0);
    all
}

fn write(folder: &Folder, rng: &mut Rng, name: &str, mut settings: Value) {
    let ending = rng.choice(NESTED_FORMATS).unwrap();
    if ending != "toml" && rng.u8(..4) == 0 {
        settings[rng.choice(["log_level", "pool_size", "backup"]).unwrap()] = Value::Null;
    }
    folder.write(&format!("{name}.{ending}"), written(ending, &settings));
}

#[test]
fn generated_folders_and_variables_agree() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let folder = Folder::of(&[]);
        let base = settings(rng);
        write(&folder, rng, "base", base);
        for profile in ["local", "production"] {
            let mut part = settings(rng);
            part.as_object_mut()
                .unwrap()
                .retain(|_, _| rng.u8(..3) == 0);
            write(&folder, rng, profile, part);
        }
        let profile = rng.choice(["local", "production"]).unwrap();
        let separator = rng.choice(["_", "__"]).unwrap();
        let variables = variables(rng).into_iter();
        let variables: Vec<_> = variables
            .map(|(name, value)| (format!("APP{separator}{name}"), value))
            .collect();

        let source = config::Environment::with_prefix("APP")
            .prefix_separator(separator)
            .separator("__");
        let theirs = config::Config::builder()
            .add_source(config::File::from(folder.path("base")))
            .add_source(config::File::from(folder.path(profile)))
            .add_source(
                source
                    .try_parsing(true)
                    .source(Some(variables.iter().cloned().collect())),
            );
        let theirs: Settings = theirs.build().unwrap().try_deserialize().unwrap();

        let application = Application::new()
            .config_layers(folder.path(""), "base")
            .env_prefix("APP")
            .profiles_variable("APP_STAGE");
        let runner = ContextRunner::from(application).env("APP_STAGE", profile);
        let runner = variables
            .iter()
            .fold(runner, |runner, (name, value)| runner.env(name, value));
        let ours = load(runner)
            .and_then(|environment| environment.bind(""))
            .map_err(|it| it.to_string());
        assert_eq!(ours, Ok(theirs), "seed {seed}, {profile}, {variables:?}");
    }
}
