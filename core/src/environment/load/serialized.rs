//! Turns anything `Serialize` into properties.

use std::fmt;
use std::sync::Arc;

use serde_core::ser::{self, Serialize};

use crate::environment::key::Style;
use crate::environment::source::{Place, Source};
use crate::environment::tree::ValueType::{self, Bool, List, Null, Number, Table, Text};
use crate::environment::tree::{Entry, TOO_DEEP, Value};
use crate::error::{Error, ErrorKind};
use crate::limits::MAX_DEPTH;
use crate::wording::plain;

/// A value as properties. A builder's call cannot fail, so an error waits here for the start.
#[derive(Clone)]
pub(crate) struct Serialized(pub(super) Result<Arc<Source>, Error>);

impl Serialized {
    pub(crate) fn new(name: &str, value: &(impl Serialize + ?Sized)) -> Self {
        Self::of(name, value.serialize(Writer { depth: 0 }))
    }

    fn of(name: &str, written: Outcome) -> Self {
        let root = written.and_then(|Written { entry, .. }| match entry.value_type {
            Table | Null => entry.into_root().map_err(|(limit, _)| fault(limit)),
            _ => Err(fault("the value has no keys; give a struct or a map")),
        });
        let source = |root| Source::of_tree(Place::Serialized(name.into()), Style::Nested, root);
        Self(root.map(source).map(Arc::new).map_err(|cause| {
            let message = format!("cannot take properties from {}: {cause}", plain(name));
            Error::new(ErrorKind::Property, message)
        }))
    }
}

#[derive(Clone, Copy)]
struct Writer {
    depth: usize,
}

struct Written {
    entry: Entry,
    /// Whether it is `None`, or has only such fields. Then it sets nothing as a field itself.
    is_void: bool,
}

/// A list or a table that has begun, perhaps as the content of a variant.
struct Collection {
    value_type: ValueType,
    variant: Option<&'static str>,
    of_children: Writer,
    children: Vec<Written>,
    /// The name of a map's entry, until its value comes.
    name: String,
}

#[derive(Debug)]
struct WriteError(String);

type Outcome<T = Written> = Result<T, WriteError>;

fn fault(cause: &str) -> WriteError {
    WriteError(plain(cause))
}

fn scalar(text: String, value_type: ValueType, is_void: bool) -> Outcome {
    let entry = Entry::scalar(Value::Literal(text), value_type);
    Ok(Written { entry, is_void })
}

/// The table that has `content` under the name of its variant.
fn tagged(variant: &str, content: Entry) -> Written {
    let (entry, is_void) = (Entry::root(vec![content.named(variant)]), false);
    Written { entry, is_void }
}

impl Writer {
    fn below(self) -> Outcome<Self> {
        let depth = self.depth + 1;
        let below = (self.depth <= MAX_DEPTH).then_some(Self { depth });
        below.ok_or_else(|| fault(TOO_DEEP))
    }

    fn begin(self, value_type: ValueType, variant: Option<&'static str>) -> Outcome<Collection> {
        Ok(Collection {
            value_type,
            variant,
            of_children: self.below()?,
            children: Vec::new(),
            name: String::new(),
        })
    }
}

impl Collection {
    fn add(&mut self, name: &str, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let mut child = value.serialize(self.of_children)?;
        child.entry.key += name;
        self.children.push(child);
        Ok(())
    }

    fn finish(mut self) -> Outcome {
        let had_children = !self.children.is_empty();
        let is_list = self.value_type == List;
        self.children.retain(|child| is_list || !child.is_void);
        let is_void = had_children && self.children.is_empty();
        let children = self.children.into_iter().map(|child| child.entry);
        let entry = Entry::collection(self.value_type, children.collect());
        Ok(match self.variant {
            Some(variant) => tagged(variant, entry),
            None => Written { entry, is_void },
        })
    }
}

macro_rules! scalars {
    ($($method:ident($rust:ty) $value_type:ident)*) => {$(
        fn $method(self, value: $rust) -> Outcome {
            scalar(value.to_string(), $value_type, false)
        }
    )*};
}

macro_rules! beginnings {
    ($($method:ident($($unused:ty),* $(; $variant:ident)?) $value_type:ident)*) => {$(
        fn $method(self, $(_: $unused,)* $($variant: &'static str, _: usize)?) -> Outcome<Collection> {
            self.begin($value_type, None$(.or(Some($variant)))?)
        }
    )*};
}

impl ser::Serializer for Writer {
    type Ok = Written;
    type Error = WriteError;
    type SerializeSeq = Collection;
    type SerializeTuple = Collection;
    type SerializeTupleStruct = Collection;
    type SerializeTupleVariant = Collection;
    type SerializeMap = Collection;
    type SerializeStruct = Collection;
    type SerializeStructVariant = Collection;

    scalars! {
        serialize_i8(i8) Number  serialize_i16(i16) Number  serialize_i32(i32) Number
        serialize_u8(u8) Number  serialize_u16(u16) Number  serialize_u32(u32) Number
        serialize_i64(i64) Number  serialize_i128(i128) Number  serialize_f32(f32) Number
        serialize_u64(u64) Number  serialize_u128(u128) Number  serialize_f64(f64) Number
        serialize_bool(bool) Bool  serialize_char(char) Text  serialize_str(&str) Text
    }

    beginnings! {
        serialize_seq(Option<usize>) List  serialize_tuple(usize) List
        serialize_tuple_struct(&str, usize) List  serialize_tuple_variant(&str, u32; name) List
        serialize_map(Option<usize>) Table  serialize_struct(&str, usize) Table
        serialize_struct_variant(&str, u32; name) Table
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Outcome {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Outcome {
        scalar(String::new(), Null, true)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Outcome {
        scalar(String::new(), Null, false)
    }

    fn serialize_unit_struct(self, _: &str) -> Outcome {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Outcome {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T>(self, _: &str, _: u32, variant: &str, value: &T) -> Outcome
    where
        T: Serialize + ?Sized,
    {
        Ok(tagged(variant, value.serialize(self.below()?)?.entry))
    }
}

macro_rules! collections {
    ($($kind:ident::$method:ident($($name:ident)?))*) => {$(
        impl ser::$kind for Collection {
            type Ok = Written;
            type Error = WriteError;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Outcome<()> {
                self.add(None$(.or(Some($name)))?.unwrap_or(""), value)
            }

            fn end(self) -> Outcome {
                self.finish()
            }
        }
    )*};
}

collections! {
    SerializeSeq::serialize_element()  SerializeTuple::serialize_element()
    SerializeTupleStruct::serialize_field()  SerializeTupleVariant::serialize_field()
    SerializeStruct::serialize_field(name)  SerializeStructVariant::serialize_field(name)
}

impl ser::SerializeMap for Collection {
    type Ok = Written;
    type Error = WriteError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome<()> {
        let key = key.serialize(self.of_children)?.entry;
        self.name = key.value.raw().unwrap_or_default().to_owned();
        match key.value_type {
            List | Table => Err(fault("a map's key is a list or a table")),
            _ => Ok(()),
        }
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
        self.add(&self.name.clone(), value)
    }

    fn end(self) -> Outcome {
        self.finish()
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WriteError {}

impl ser::Error for WriteError {
    fn custom<T: fmt::Display>(cause: T) -> Self {
        fault(&cause.to_string())
    }
}
