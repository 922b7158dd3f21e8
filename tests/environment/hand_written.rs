//! Types that read themselves in their own way, as the helper crates for serde do.

use std::fmt;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::support::{fails, with_properties};

#[derive(Debug, Deserialize)]
struct Flat<T> {
    #[serde(flatten)]
    inner: T,
}

#[derive(Debug, Deserialize)]
struct Field<T> {
    value: T,
}

/// What `text` binds to, as a plain field and as a flattened one.
fn bound<T: for<'de> Deserialize<'de>>(text: &str) -> [T; 2] {
    let environment = with_properties(&[("a.value", text)]);
    let plain: Field<T> = environment.bind("a").unwrap();
    let flat: Flat<Field<T>> = environment.bind("a").unwrap();
    [plain.value, flat.inner.value]
}

#[test]
fn a_number_keeps_its_spelling_in_a_type_that_tries_text_first() {
    #[derive(Clone, Debug, Deserialize, PartialEq)]
    #[serde(untagged)]
    enum TextFirst {
        Text(String),
        Number(f64),
    }
    #[derive(Clone, Debug, Deserialize, PartialEq)]
    #[serde(untagged)]
    enum NumberFirst {
        Number(f64),
        Text(String),
    }

    for text in ["1.10", "1e3", "123456789012345678901234567890"] {
        assert_eq!(
            bound::<TextFirst>(text).to_vec(),
            vec![TextFirst::Text(text.into()); 2]
        );
    }
    assert_eq!(
        bound::<TextFirst>("1.5").to_vec(),
        vec![TextFirst::Number(1.5); 2]
    );
    assert_eq!(
        bound::<NumberFirst>("1.10").to_vec(),
        vec![NumberFirst::Number(1.1); 2]
    );
}

#[derive(Debug)]
struct TextOrBytes(Vec<u8>);

impl<'de> Deserialize<'de> for TextOrBytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for TextOrBytes {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text or bytes")
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Ok(Self(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(items)).map(Self)
    }
}

#[test]
fn a_type_that_takes_text_or_a_list_gets_what_was_written() {
    for text in ["ab", "12", "1,2"] {
        let bytes = bound::<TextOrBytes>(text).map(|it| it.0);
        assert_eq!(bytes, [text.as_bytes(); 2]);
    }
    let listed = with_properties(&[("a[0]", "1"), ("a[1]", "2")]);
    assert_eq!(listed.bind::<TextOrBytes>("a").unwrap().0, [1, 2]);
}

#[derive(Debug)]
struct OrZero(u8);

impl<'de> Deserialize<'de> for OrZero {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(u8::deserialize(deserializer).unwrap_or(0)))
    }
}

#[test]
fn a_field_may_fall_back_from_a_bad_value() {
    assert_eq!(bound::<OrZero>("5").map(|it| it.0), [5, 5]);
    assert_eq!(bound::<OrZero>("many").map(|it| it.0), [0, 0]);

    let environment = with_properties(&[("a.value", "many")]);
    let swallowed = environment.bind::<Flat<Option<Field<u8>>>>("a");
    fails(swallowed, &["a.value", "many"]);
}

#[test]
fn a_field_may_fall_back_from_a_bad_value_further_down() {
    #[derive(Debug)]
    struct Lenient(Option<Field<u8>>);

    impl<'de> Deserialize<'de> for Lenient {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            Ok(Self(Field::deserialize(deserializer).ok()))
        }
    }

    let environment = with_properties(&[("a.value.value", "many")]);
    let lenient = environment.bind::<Flat<Field<Lenient>>>("a").unwrap();
    assert!(lenient.inner.value.0.is_none());
    let swallowed = environment.bind::<Flat<Field<Flat<Option<Field<u8>>>>>>("a");
    fails(swallowed, &["a.value.value", "many"]);
}
