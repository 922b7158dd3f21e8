//! What could be misread in silence: in each format, and wherever serde may hide the type.
#![cfg(all(feature = "toml", feature = "yaml"))]

use std::collections::BTreeMap;
use std::fmt::Debug;

use beanbed::prelude::*;
use pretty_assertions::assert_eq;
use rstest::rstest;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::support::{Folder, NESTED_FORMATS, fails, load, runner, text, with_file, written};

#[derive(Deserialize)]
struct Plain<T> {
    v: T,
}

#[derive(Deserialize)]
struct Flat<T> {
    #[serde(flatten)]
    inner: T,
}

#[derive(Deserialize)]
#[serde(tag = "kind")]
enum Tagged<T> {
    On { v: T },
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Untagged<T> {
    Off {
        #[serde(rename = "off")]
        _off: bool,
    },
    On {
        v: T,
    },
}

/// `v` as a plain field, and within `flatten`, `tag` and `untagged`.
fn readings<T: DeserializeOwned>(runner: ContextRunner) -> [Result<T, beanbed::Error>; 4] {
    let environment = load(runner.property("kind", "On")).unwrap();
    let untagged = |it| match it {
        Untagged::On { v } => v,
        Untagged::Off { .. } => panic!("nothing sets `off`"),
    };
    [
        environment.bind("").map(|it: Plain<T>| it.v),
        environment.bind("").map(|it: Flat<Plain<T>>| it.inner.v),
        environment.bind("").map(|Tagged::On { v }| v),
        environment.bind("").map(untagged),
    ]
}

/// Values of `v` in the files `0.*`, `1.*` and so on, the later higher, and variables above them.
struct Layers(Vec<Value>, &'static [(&'static str, &'static str)]);

fn files<const N: usize>(values: [Value; N]) -> Layers {
    Layers(values.into(), &[])
}

impl Layers {
    fn and(self, variables: &'static [(&str, &str)]) -> Self {
        Self(self.0, variables)
    }

    fn each_reading<T: DeserializeOwned>(&self, check: &dyn Fn(Result<T, beanbed::Error>, &str)) {
        for ending in NESTED_FORMATS {
            let (folder, mut runner) = (Folder::of(&[]), runner().env_prefix("APP"));
            for (n, value) in self.0.iter().enumerate() {
                let content = written(ending, &json!({"v": value}));
                runner = runner.config_file(folder.write(&format!("{n}.{ending}"), content));
            }
            for (name, value) in self.1 {
                runner = runner.env(name, value);
            }
            let places = ["plain", "flatten", "tag", "untagged"];
            for (outcome, place) in readings(runner).into_iter().zip(places) {
                check(outcome, &format!("{ending}, {place}"));
            }
        }
    }

    fn give<T: Debug + DeserializeOwned + PartialEq>(&self, expected: T) {
        self.each_reading(&|outcome: Result<T, _>, case| {
            assert_eq!(
                outcome.as_ref().ok(),
                Some(&expected),
                "{case}: {outcome:?}"
            );
        });
    }

    fn fail_as<T: Debug + DeserializeOwned>(&self, parts: &[&str]) {
        self.each_reading(&|outcome: Result<T, _>, case| {
            assert!(outcome.is_err(), "{case}: {outcome:?}");
            let message = fails(outcome, parts).to_string();
            assert!(
                !message.replace("APP_V__", "").contains("__"),
                "{case}: {message}"
            );
        });
    }
}

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default)]
struct Tls {
    verify: bool,
    host: String,
}

fn verifying() -> Tls {
    let (verify, host) = (true, String::new());
    Tls { verify, host }
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(untagged)]
enum Setting {
    Flag(bool),
    One(String),
    Many(Vec<String>),
    Tls(Tls),
}

fn map<T, const N: usize>(entries: [(&str, T); N]) -> BTreeMap<String, T> {
    entries.map(|(key, value)| (key.to_owned(), value)).into()
}

#[test]
fn a_higher_layer_of_another_shape_is_an_error_with_both_places() {
    let (table, both) = (|| json!({"verify": true}), &["\"v\"", "/0.", "/1."]);
    files([json!([table()]), table()]).fail_as::<Vec<Tls>>(both);
    files([table(), json!(false)]).fail_as::<Tls>(both);
    files([table(), json!(false)]).fail_as::<Option<Tls>>(both);
    files([table(), json!([])]).fail_as::<BTreeMap<String, bool>>(both);
    files([json!("a"), table()]).fail_as::<String>(both);
    files([json!(1), json!([2])]).fail_as::<u8>(both);
    let variable = files([table()]).and(&[("APP_V", "postgres://b")]);
    variable.fail_as::<Tls>(&["/0.", "variable APP_V"]);
    let variable = files([json!([1])]).and(&[("APP_V__PORT", "2")]);
    variable.fail_as::<Vec<u8>>(&["/0.", "variable APP_V__PORT"]);
}

#[test]
fn a_layer_that_the_type_can_read_replaces_those_of_another_shape() {
    files([json!({"verify": true}), json!(false)]).give(Setting::Flag(false));
    files([json!({"host": "a"}), json!(false), json!({"verify": true})]).give(verifying());
    files([json!([1]), json!({"a": 2})]).give(json!({"a": 2}));
    files([json!({"a": 2}), json!([1])]).give(vec![1]);
}

#[test]
fn where_a_key_and_a_longer_one_are_two_keys_both_are_read() {
    let folder = Folder::of(&[
        ("application.properties", "v.verify=true"),
        ("application-dev.properties", "v=false"),
        ("both.yml", "v: false\nv.verify: true"),
    ]);
    let in_one_file = runner().config_file(folder.path("both.yml"));
    for runner in [folder.runner().active_profiles(["dev"]), in_one_file] {
        assert_eq!(
            readings(runner.clone()).map(Result::ok),
            [(); 4].map(|()| Some(verifying()))
        );
        assert_eq!(readings(runner).map(Result::ok), [Some(false); 4]);
    }
}

#[test]
fn a_list_is_no_table_and_no_text() {
    let place = &["\"v\"", "/0."];
    files([json!([{"verify": true}])]).fail_as::<Tls>(place);
    files([json!([])]).fail_as::<Tls>(place);
    files([json!(["A=b"])]).fail_as::<BTreeMap<String, String>>(place);
    for empty in [json!([]), json!({})] {
        files([empty.clone()]).fail_as::<String>(place);
        files([empty.clone()]).fail_as::<Option<u16>>(place);
        let environment = with_file("a.json", json!({"v": empty}).to_string()).unwrap();
        fails(
            environment.property::<String>("v"),
            &["is an empty", "a.json:1"],
        );
    }
    files([json!({})]).fail_as::<Vec<u8>>(place);
    files([json!([])]).give(Setting::Many(Vec::new()));
}

#[test]
fn an_empty_table_adds_nothing_and_takes_nothing_away() {
    let layers = files([json!({"verify": true}), json!({})]);
    layers.give(Setting::Tls(verifying()));
    layers.give(json!({"verify": true}));
    layers.give(Some(verifying()));
    files([json!({})]).give(None::<std::ops::Range<u8>>);
}

#[test]
fn of_two_keys_that_are_spelt_alike_the_exact_one_is_set() {
    let twins = || json!({"my_app": "a", "myapp": "b"});
    let expected = |first: &str, second: &str| {
        map([("my_app", first.to_owned()), ("myapp", second.to_owned())])
    };
    files([twins(), json!({"my_app": "c"})]).give(expected("c", "b"));
    files([twins(), json!({"myapp": "c"})]).give(expected("a", "c"));
    files([json!({"myapp": "c"}), twins()]).give(expected("a", "b"));
    files([twins()])
        .and(&[("APP_V__MYAPP", "c")])
        .give(expected("a", "c"));
    files([twins()])
        .and(&[("APP_V__MY_APP", "c")])
        .give(expected("c", "b"));
}

#[test]
fn the_keys_of_a_map_stay_as_they_were_written() {
    let odd = json!({"bootstrap.servers": "h", "x[0]": "i", "": "j", "a.": "k", "0": "l"});
    let layers = files([odd.clone()]);
    layers.give(odd.clone());
    layers.give(BTreeMap::<String, String>::deserialize(&odd).unwrap());
    layers.give(BTreeMap::<String, Setting>::deserialize(&odd).unwrap());
    files([json!({"x[0]": {"verify": true}})]).give(map([("x[0]", verifying())]));
}

#[test]
fn a_name_with_dots_is_overridden_however_the_higher_source_spells_it() {
    let (whole, nested) = (|n| json!({"a.b": n}), |n| json!({"a": {"b": n}}));
    files([whole(1), nested(2)]).give(nested(2));
    files([nested(1), whole(2)]).give(nested(2));
    files([whole(1)])
        .and(&[("APP_V__A__B", "x")])
        .give(json!({"a.b": "x"}));
}

#[test]
fn a_flattened_map_gets_a_key_that_starts_like_another() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Kafka<T> {
        topic: T,
        #[serde(flatten)]
        rest: BTreeMap<String, T>,
    }

    fn kafka<T: From<&'static str>>() -> Kafka<T> {
        let rest = map([
            ("topic.x", "b".into()),
            ("y", "c".into()),
            ("y.z", "d".into()),
        ]);
        let topic = "a".into();
        Kafka { topic, rest }
    }

    let layers = files([json!({"topic": "a", "topic.x": "b", "y": "c", "y.z": "d"})]);
    layers.give(kafka::<String>());
    layers.give(kafka::<Value>());
    let flat = with_file("a.properties", "topic=a\ntopic.x=b\ny=c\ny.z=d").unwrap();
    assert_eq!(flat.bind("").ok(), Some(kafka::<String>()));
    assert_eq!(flat.bind("").ok(), Some(kafka::<Value>()));
}

#[rstest]
#[case("a.properties", "sites[shop.example].user=u")]
#[case("a.yml", "sites: {shop.example: {user: u}}")]
#[case("a.toml", "sites.'shop.example'.user = 'u'")]
#[case("a.json", r#"{"sites": {"shop.example": {"user": "u"}}}"#)]
fn brackets_in_a_key_find_a_name_with_dots(#[case] name: &str, #[case] content: &str) {
    let environment = with_file(name, content).unwrap();
    assert_eq!(text(&environment, "sites[shop.example].user"), "u");
}

#[test]
fn two_numbers_are_not_one() {
    let parts = &["\"80 81\"", "variable APP_V"];
    files([]).and(&[("APP_V", "80 81")]).fail_as::<u16>(parts);
}

#[test]
fn a_tag_with_a_variant_for_all_others_is_relaxed_too() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "mode")]
    enum Access {
        ReadOnly,
        WriteThrough {
            size: u8,
        },
        #[serde(other)]
        Other,
    }

    let with = |mode| load(runner().env("V_MODE", mode).env("V_SIZE", "1")).unwrap();
    assert_eq!(with("READ_ONLY").bind("v").ok(), Some(Access::ReadOnly));
    assert_eq!(with("APPEND").bind("v").ok(), Some(Access::Other));
    files([json!({"mode": "write-through", "size": 1})]).give(Access::WriteThrough { size: 1 });
}

#[test]
fn yaml_has_more_ways_to_write_a_number() {
    fn gives<T: Debug + DeserializeOwned + PartialEq>(written: &str, expected: T) {
        let folder = Folder::of(&[("application.yml", &format!("v: {written}"))]);
        for outcome in readings::<T>(folder.runner()) {
            assert_eq!(outcome.as_ref().ok(), Some(&expected), "{outcome:?}");
        }
    }

    gives("[0o644, +1, 0xff, -0x10]", vec![420, 1, 255, -16]);
    gives(
        "[.inf, -.Inf, .5, +1, 0xff]",
        vec![f64::INFINITY, f64::NEG_INFINITY, 0.5, 1.0, 255.0],
    );
    gives(
        "[0o644, .5, +1, 0xff, '+1', 007, .a]",
        json!([420, 0.5, 1, 255, "+1", "007", ".a"]),
    );
    gives("[0o644, +1]", vec!["0o644".to_owned(), "+1".to_owned()]);
}

#[test]
fn bytes_are_a_list_of_numbers_or_text() {
    use std::ffi::CString;

    files([json!([1, 2])]).give(CString::new([1, 2]).unwrap());
    files([json!("1,2")]).give(CString::new("1,2").unwrap());
    files([json!({"a": [1]})]).give(map([("a", CString::new([1]).unwrap())]));
}

#[test]
fn a_shells_default_that_does_not_convert_is_explained() {
    files([json!("${OTLP:-true}")]).fail_as::<bool>(&["\"-true\"", "write `${NAME:default}`"]);
    files([json!("${N:-1}")]).give(-1);
}

#[test]
fn a_field_with_its_own_function_is_named_with_its_line_and_cause() {
    #[derive(Debug, Deserialize)]
    #[expect(dead_code, reason = "it is only there to be refused")]
    struct Server {
        #[serde(deserialize_with = "parsed")]
        size: u16,
        #[serde(deserialize_with = "parsed")]
        port: u16,
    }

    fn parsed<'de, D: serde::Deserializer<'de>>(input: D) -> Result<u16, D::Error> {
        String::deserialize(input)?
            .parse()
            .map_err(serde::de::Error::custom)
    }

    let parts = ["\"v.port\" is \"abc\"", "/0.", "invalid digit"];
    files([json!({"size": "1", "port": "abc"})]).fail_as::<Server>(&parts);
    files([json!({"size": "1", "port": [1]})]).fail_as::<Server>(&["\"v.port\"", "/0."]);
}

#[test]
fn a_bad_value_among_many_is_the_one_that_is_named() {
    let ports = files([json!({"a": {"v": 1}, "b": {"v": 300}, "c": {"v": 2}})]);
    #[derive(Debug, Deserialize)]
    #[expect(dead_code, reason = "it is only there to be refused")]
    struct Port {
        v: u8,
    }
    ports.fail_as::<BTreeMap<String, Port>>(&["\"v.b.v\" is \"300\""]);
}
