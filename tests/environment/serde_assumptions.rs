//! What binding assumes of serde beyond its documentation. If a new version of serde fails one of
//! these, look at `core/src/environment/bind/schema/`.
#![allow(dead_code, reason = "the types are only there to be refused")]

use std::any::type_name;
use std::collections::BTreeMap;
use std::time::Duration;

use serde::de::value::{Error, MapDeserializer};
use serde::de::{DeserializeOwned, DeserializeSeed, MapAccess};
use serde::{Deserialize, Deserializer};

#[derive(Debug, Deserialize)]
struct Server {
    #[serde(alias = "number")]
    port: Option<u8>,
}

#[derive(Debug, Deserialize)]
struct Flat<T> {
    #[serde(flatten)]
    inner: T,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
enum Tagged {
    Web(Server),
}

fn complaint<T: DeserializeOwned + std::fmt::Debug>(json: &str) -> String {
    serde_json::from_str::<T>(json).unwrap_err().to_string()
}

#[test]
fn a_hidden_field_that_comes_twice_is_named_once_its_first_value_is_taken() {
    let twice = r#"{"kind": "Web", "number": 1, "number": []}"#;
    assert!(complaint::<Flat<Server>>(twice).contains("duplicate field `port`"));
    assert!(complaint::<Tagged>(twice).contains("duplicate field `port`"));
}

#[test]
fn a_hidden_struct_passes_over_a_number_as_key_and_a_map_does_not() {
    let entries = || MapDeserializer::<_, Error>::new([(u64::MAX, 1_u8)].into_iter());
    assert!(Flat::<Server>::deserialize(entries()).is_ok());
    assert!(Flat::<BTreeMap<String, u8>>::deserialize(entries()).is_err());
}

#[test]
fn a_duration_names_its_fields_when_it_gets_another() {
    assert!(complaint::<Duration>(r#"{"x": 1}"#).contains("`secs` or `nanos`"));
}

#[test]
fn a_tagged_enum_names_its_tag_when_it_lacks_it() {
    assert!(complaint::<Tagged>("{}").contains("missing field `kind`"));
}

/// One entry, whose value fails with the name of the type that reads it.
struct NamesTheType(Option<&'static str>);

impl<'de> MapAccess<'de> for NamesTheType {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let name = self.0.take().map(serde::de::value::StrDeserializer::new);
        name.map(|name| seed.deserialize(name)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, _: S) -> Result<S::Value, Error> {
        Err(serde::de::Error::custom(type_name::<S::Value>()))
    }
}

#[test]
fn serdes_helper_types_can_be_told_by_their_names() {
    #[derive(Debug, Deserialize)]
    struct Custom {
        #[serde(deserialize_with = "read")]
        port: u8,
    }

    fn read<'de, D: Deserializer<'de>>(input: D) -> Result<u8, D::Error> {
        u8::deserialize(input)
    }

    let input = || serde::de::value::MapAccessDeserializer::new(NamesTheType(Some("port")));
    let wrapper = Custom::deserialize(input()).unwrap_err().to_string();
    assert!(wrapper.contains("::__"), "{wrapper}");
    let buffer = Flat::<Server>::deserialize(input())
        .unwrap_err()
        .to_string();
    assert!(
        buffer.starts_with("serde") && buffer.contains("::private::"),
        "{buffer}"
    );
}
