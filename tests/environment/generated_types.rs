//! A type that is chosen while the test runs, and is read by serde's own derived code.
#![cfg(all(feature = "toml", feature = "yaml"))]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value, json};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Text,
    Number,
    Flag,
    Any,
    List,
    Map,
    Struct,
    Flattened,
    Tagged,
    Untagged,
}

pub(crate) struct Type {
    pub(crate) kind: Kind,
    pub(crate) parts: Vec<Rc<Type>>,
}

thread_local! {
    static CHOSEN: RefCell<Option<Rc<Type>>> = const { RefCell::new(None) };
    /// The type whose parts are being read.
    static WHOLE: RefCell<Option<Rc<Type>>> = const { RefCell::new(None) };
}

/// What the type that was last chosen has read.
#[derive(Debug, PartialEq)]
pub(crate) struct Chosen(Value);

/// What the part `N` of the type that is being read has read.
#[derive(Serialize)]
struct Part<const N: usize>(Value);

#[derive(Deserialize, Serialize)]
struct Struct {
    first_part: Part<0>,
    second: Option<Box<Part<1>>>,
}

#[derive(Deserialize, Serialize)]
struct Flattened {
    #[serde(flatten)]
    inner: Struct,
}

#[derive(Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Tagged {
    Off,
    On(Struct),
}

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
enum Untagged {
    Flag(bool),
    Many(Vec<Part<0>>),
    Fields { first_part: Part<0> },
}

impl<'de> Deserialize<'de> for Chosen {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let chosen = CHOSEN.with_borrow(Option::clone).unwrap();
        within(chosen.clone(), || read(chosen.kind, input)).map(Self)
    }
}

impl<'de, const N: usize> Deserialize<'de> for Part<N> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let part = WHOLE.with_borrow(|whole| whole.as_ref().unwrap().parts[N].clone());
        within(part.clone(), || read(part.kind, input)).map(Self)
    }
}

fn read<'de, D: Deserializer<'de>>(kind: Kind, input: D) -> Result<Value, D::Error> {
    fn to<'de, T: DeserializeOwned + Serialize, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Value, D::Error> {
        T::deserialize(input).map(|value| json!(value))
    }
    match kind {
        Kind::Text => to::<String, D>(input),
        Kind::Number => to::<u16, D>(input),
        Kind::Flag => to::<bool, D>(input),
        Kind::Any => to::<Value, D>(input),
        Kind::List => to::<Vec<Part<0>>, D>(input),
        Kind::Map => to::<BTreeMap<String, Part<0>>, D>(input),
        Kind::Struct => to::<Struct, D>(input),
        Kind::Flattened => to::<Flattened, D>(input),
        Kind::Tagged => to::<Tagged, D>(input),
        Kind::Untagged => to::<Untagged, D>(input),
    }
}

fn within<T>(whole: Rc<Type>, read: impl FnOnce() -> T) -> T {
    let outer = WHOLE.replace(Some(whole));
    let outcome = read();
    WHOLE.set(outer);
    outcome
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::Text | Kind::Number | Kind::Flag | Kind::Any => write!(f, "{:?}", self.kind),
            kind => write!(f, "{kind:?}{:?}", self.parts),
        }
    }
}

impl Type {
    pub(crate) fn random(rng: &mut Rng, depth: u8) -> Rc<Self> {
        use Kind::*;
        let kinds = [
            Text, Number, Flag, Any, List, Map, Map, Struct, Flattened, Tagged, Untagged,
        ];
        let kind = kinds[rng.usize(..if depth == 0 { 4 } else { kinds.len() })];
        let count = if depth == 0 { 0 } else { 2 };
        let parts = (0..count).map(|_| Self::random(rng, depth - 1)).collect();
        Rc::new(Self { kind, parts })
    }

    pub(crate) fn choose(self: &Rc<Self>) {
        CHOSEN.set(Some(self.clone()));
    }

    /// A value of this type, whose maps have some of `names`.
    pub(crate) fn value(&self, rng: &mut Rng, names: &[&str]) -> Value {
        let part = |rng: &mut Rng, n: usize| self.parts[n].value(rng, names);
        let list = |rng: &mut Rng| Value::from_iter((0..rng.u8(..3)).map(|_| part(rng, 0)));
        let fields = |rng: &mut Rng| {
            let mut fields = json!({"first_part": part(rng, 0)});
            if rng.bool() {
                fields["second"] = part(rng, 1);
            }
            fields
        };
        match self.kind {
            Kind::Text => json!(rng.choice(["alpha", "b c", "x,y", "é: #", "7", "true", "a\"b\\"])),
            Kind::Number => json!(rng.u16(..)),
            Kind::Flag => json!(rng.bool()),
            Kind::Any => any_value(rng, names, 2),
            Kind::List => list(rng),
            Kind::Map => table(rng, names, &|rng| part(rng, 0)),
            Kind::Struct | Kind::Flattened => fields(rng),
            Kind::Tagged => {
                let mut fields = fields(rng);
                fields["kind"] = json!(rng.choice(["on", "on", "off"]));
                fields
            }
            Kind::Untagged => match rng.u8(..3) {
                0 => json!(rng.bool()),
                1 => list(rng),
                _ => json!({"first_part": part(rng, 0)}),
            },
        }
    }
}

pub(crate) fn table(rng: &mut Rng, names: &[&str], value: &dyn Fn(&mut Rng) -> Value) -> Value {
    let entries = (0..rng.u8(..4)).map(|_| ((*rng.choice(names).unwrap()).to_owned(), value(rng)));
    Map::from_iter(entries).into()
}

pub(crate) fn any_value(rng: &mut Rng, names: &[&str], depth: u8) -> Value {
    match rng.u8(..if depth == 0 { 5 } else { 9 }) {
        0 => json!(rng.bool()),
        1 => json!(rng.i64(..) >> rng.u8(..64)),
        2 => json!(f64::from(rng.i16(..)) / 4.0),
        3 | 4 => json!(rng.choice(["alpha", "", "1", "true", "a, b", "null", "0xff"])),
        5 => Value::from_iter((0..rng.u8(..3)).map(|_| any_value(rng, names, depth - 1))),
        _ => table(rng, names, &|rng| any_value(rng, names, depth - 1)),
    }
}
