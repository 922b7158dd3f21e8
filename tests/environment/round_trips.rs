//! What serde derives binds back, in every position where serde may hide it, from every source.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU16;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use beanbed::prelude::*;
use rstest::rstest;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::support::{load, runner, with_file};

macro_rules! types {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
        $item
    )*};
}

types! {
    struct Required<T> { the_value: T, other: u8 }
    struct Optional<T> { the_value: Option<T> }
    struct Flat<T> { name: String, #[serde(flatten)] inner: T }
    struct Two<A, B> { #[serde(flatten)] a: A, #[serde(flatten)] b: B }
    #[serde(tag = "kind")]
    enum Internal<T> { Off, On { the_value: T } }
    #[serde(tag = "kind", content = "with")]
    enum Adjacent<T> { Off, On(T) }
    enum External<T> { Off, On(T) }
    #[serde(untagged)]
    enum Untagged<T> { Absent { absent: bool }, On { the_value: T } }

    #[serde(rename_all = "camelCase")]
    struct Camel { max_size: u32, #[serde(default)] host_name: String, use_tls: Option<bool> }
    #[serde(deny_unknown_fields)]
    struct Strict { port: u16, host: Option<String> }
    struct Port(u16);
    #[serde(transparent)]
    struct Name { text: String }
    struct Pair(u8, String);
    #[serde(rename_all = "kebab-case")]
    enum Level { VeryLow, High }
    #[serde(untagged)]
    enum OneOrMany { One(String), Many(Vec<String>) }
    #[serde(untagged)]
    enum Size { Bytes(u64), Auto(Level), Between { min: u8, max: u8 } }
    #[serde(try_from = "String", into = "String")]
    struct Code(u8);
    #[serde(try_from = "u8", into = "u8")]
    struct Even(u8);
}

impl TryFrom<String> for Code {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}

impl From<Code> for String {
    fn from(code: Code) -> Self {
        code.0.to_string()
    }
}

impl TryFrom<u8> for Even {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        number
            .is_multiple_of(2)
            .then_some(Self(number))
            .ok_or("odd")
    }
}

impl From<Even> for u8 {
    fn from(even: Even) -> Self {
        even.0
    }
}

/// Each scalar as text, under the names that lead to it.
fn leaves(path: &str, separator: &str, value: &Value) -> Vec<(String, String)> {
    let below = |name: String, value| leaves(&format!("{path}{separator}{name}"), separator, value);
    let index = |n: u8| {
        if separator == "." {
            format!("[{n}]")
        } else {
            n.to_string()
        }
    };
    match value {
        Value::Object(table) => table
            .iter()
            .flat_map(|(name, it)| below(name.clone(), it))
            .collect(),
        Value::Array(items) => (0..)
            .zip(items)
            .flat_map(|(n, it)| below(index(n), it))
            .collect(),
        Value::Null => Vec::new(),
        Value::String(text) => vec![(path.to_owned(), text.clone())],
        other => vec![(path.to_owned(), other.to_string())],
    }
}

fn sources(value: &Value) -> [(&'static str, Environment); 4] {
    let variables = |runner: ContextRunner, path, separator| {
        let set = |runner: ContextRunner, (name, text): (String, String)| {
            let words = name
                .chars()
                .flat_map(|it| [it.is_uppercase().then_some('_'), Some(it)]);
            let name =
                String::from_iter(words.flatten()).replace(&format!("{separator}_"), separator);
            runner.env(name.to_uppercase(), text)
        };
        load(leaves(path, separator, value).into_iter().fold(runner, set)).unwrap()
    };
    let lines = leaves("s", ".", value)
        .into_iter()
        .map(|(key, text)| format!("{key}={text}\n"));
    [
        (
            "JSON",
            with_file("a.json", format!("{{\"s\": {value}}}")).unwrap(),
        ),
        (
            "properties",
            with_file("a.properties", String::from_iter(lines)).unwrap(),
        ),
        ("variables", variables(runner(), "s", "_")),
        (
            "prefixed variables",
            variables(runner().env_prefix("APP"), "app_s", "__"),
        ),
    ]
}

fn failures<T: Debug + DeserializeOwned + PartialEq + Serialize>(value: T) -> Vec<String> {
    let failure = |(source, environment): (_, Environment)| {
        let bound = environment.bind::<T>("s");
        (bound.as_ref().ok() != Some(&value)).then(|| format!("{value:?} from {source}: {bound:?}"))
    };
    let sources = sources(&serde_json::to_value(&value).unwrap());
    sources.into_iter().filter_map(failure).collect()
}

fn flat<T>(inner: T) -> Flat<T> {
    let name = "1".to_owned();
    Flat { name, inner }
}

fn map<K: Ord, V>(key: K, value: V) -> BTreeMap<K, V> {
    BTreeMap::from([(key, value)])
}

fn camel() -> Camel {
    Camel {
        max_size: 1,
        host_name: "2".into(),
        use_tls: Some(true),
    }
}

#[rstest]
#[case::numbers((-1_i8, 1.5_f32, u64::MAX, 2.0_f64))]
#[case::text("007".to_owned())]
#[case::text_like_a_flag("true".to_owned())]
#[case::a_character('7')]
#[case::addresses(("::1".parse::<IpAddr>().unwrap(), "10.0.0.1:80".parse::<SocketAddr>().unwrap()))]
#[case::a_path(PathBuf::from("8"))]
#[case::non_zero(NonZeroU16::MIN)]
#[case::a_duration(Duration::new(1, 5))]
#[case::a_range(Range { start: 1_u8, end: 2 })]
#[case::lists(vec![vec!["1".to_owned()], vec!["a".to_owned(), "2".to_owned()]])]
#[case::a_set(BTreeSet::from([1_u8, 2]))]
#[case::an_array([true, false])]
#[case::structs(vec![camel(), camel()])]
#[case::a_strict_struct(Strict { port: 1, host: Some("2".into()) })]
#[case::newtypes((Port(1), Name { text: "2".into() }))]
#[case::a_tuple_struct(Pair(1, "2".into()))]
#[case::a_unit_variant(Level::VeryLow)]
#[case::a_map(map("a".to_owned(), 1_u8))]
#[case::a_map_of_structs(map("a".to_owned(), camel()))]
#[case::one(OneOrMany::One("1".into()))]
#[case::many(OneOrMany::Many(vec!["1".into(), "b".into()]))]
#[case::untagged(vec![Size::Bytes(1), Size::Auto(Level::High), Size::Between { min: 1, max: 2 }])]
#[case::conversions((Code(1), Even(2)))]
#[case::tags_in_tags(Internal::On { the_value: Adjacent::On(External::On(1_u8)) })]
fn binds_back<T>(#[case] value: T)
where
    T: Clone + Debug + DeserializeOwned + PartialEq + Serialize,
{
    let it = || value.clone();
    let required = || Required {
        the_value: it(),
        other: 1,
    };
    let all = [
        failures(required()),
        failures(flat(required())),
        failures(flat(Optional {
            the_value: Some(it()),
        })),
        failures(Two {
            a: camel(),
            b: required(),
        }),
        failures(flat(Internal::On { the_value: it() })),
        failures(Adjacent::On(it())),
        failures(flat(Adjacent::On(it()))),
        failures(External::On(it())),
        failures(flat(External::On(it()))),
        failures(Untagged::On { the_value: it() }),
        failures(flat(map("key".to_owned(), it()))),
    ];
    assert!(all.iter().all(Vec::is_empty), "{}", all.concat().join("\n"));
}
