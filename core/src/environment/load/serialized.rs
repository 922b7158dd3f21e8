//! Turns anything `Serialize` into properties.

use std::fmt;
use std::sync::Arc;

use serde_core::ser::{self, Serialize};

use crate::environment::key::Style;
use crate::environment::source::{Place, Source};
use crate::environment::tree::{Value, ValueType};
use crate::environment::tree_builder::{Segment, TreeBuilder, TreeLimit};
use crate::error::{Error, ErrorKind};
use crate::wording::plain;

/// A value as properties. A builder's call cannot fail, so an error waits here for the start.
#[derive(Clone)]
pub(crate) struct Serialized(pub(super) Result<Arc<Source>, Error>);

impl Serialized {
    pub(crate) fn new(name: &str, value: &(impl Serialize + ?Sized)) -> Self {
        let mut writer = Writer::default();
        let outcome = value.serialize(&mut writer);
        writer.finish(name, outcome)
    }
}

#[derive(Default)]
struct Writer {
    tree: TreeBuilder,
    /// The lists and tables that have begun, outermost first.
    open: Vec<Container>,
    leaves: usize,
    /// The name of a map's entry, until its value comes.
    name: Option<String>,
    is_writing_name: bool,
}

struct Container {
    /// What it is written as if it stays empty.
    empty: ValueType,
    children: usize,
    leaves_before: usize,
    is_variant: bool,
}

#[derive(Debug)]
struct WriteError(String);

type Outcome<T = ()> = Result<T, WriteError>;

impl Writer {
    fn finish(mut self, name: &str, outcome: Outcome) -> Serialized {
        let place = Place::Serialized(name.into());
        Serialized(match outcome {
            Ok(()) => Ok(Arc::new(Source::of_tree(
                place,
                Style::Nested,
                self.tree.take_root(),
            ))),
            Err(WriteError(cause)) => {
                let message = format!("cannot take properties from {}: {cause}", plain(name));
                Err(Error::new(ErrorKind::Property, message))
            }
        })
    }

    fn leaf(&mut self, text: String, value_type: ValueType) -> Outcome {
        if self.is_writing_name {
            self.name = Some(text);
            return Ok(());
        }
        let is_empty_root = matches!(value_type, ValueType::Null | ValueType::Table);
        if self.tree.is_at_root() && !is_empty_root {
            return Err(not_a_table());
        }
        self.leaves += 1;
        Ok(self.tree.set(Value::Literal(text), value_type)?)
    }

    fn begin(&mut self, empty: ValueType, variant: Option<&str>) -> Outcome<&mut Self> {
        if self.is_writing_name {
            return Err(WriteError("a map's key is a list or a table".to_owned()));
        }
        if let Some(variant) = variant {
            self.tree.enter(Segment::Name(variant), None)?;
        }
        if empty == ValueType::List && self.tree.is_at_root() {
            return Err(not_a_table());
        }
        self.open.push(Container {
            empty,
            children: 0,
            leaves_before: self.leaves,
            is_variant: variant.is_some(),
        });
        Ok(self)
    }

    /// Enters the field `name`, or the next item of a list.
    fn enter(&mut self, name: Option<&str>) -> Outcome {
        let container = self
            .open
            .last_mut()
            .expect("serde begins a container first");
        let step = name.map_or(Segment::Index(container.children), Segment::Name);
        container.children += 1;
        Ok(self.tree.enter(step, None)?)
    }

    fn child(&mut self, name: Option<&str>, value: &(impl Serialize + ?Sized)) -> Outcome {
        self.enter(name)?;
        value.serialize(&mut *self)?;
        self.tree.leave();
        Ok(())
    }

    fn end(&mut self) -> Outcome {
        let container = self.open.pop().expect("serde begins a container first");
        // A struct whose fields are all `None` sets nothing, unless that would lose it.
        let must_show = container.children == 0 || container.is_variant || self.is_in_list();
        if must_show && self.leaves == container.leaves_before {
            self.leaf(String::new(), container.empty)?;
        }
        if container.is_variant {
            self.tree.leave();
        }
        Ok(())
    }

    fn is_in_list(&self) -> bool {
        self.open
            .last()
            .is_some_and(|it| it.empty == ValueType::List)
    }
}

fn not_a_table() -> WriteError {
    WriteError("the value has no keys; give a struct or a map".to_owned())
}

macro_rules! scalars {
    ($($method:ident($rust:ty) as $value_type:ident,)*) => {$(
        fn $method(self, value: $rust) -> Outcome {
            self.leaf(value.to_string(), ValueType::$value_type)
        }
    )*};
}

impl ser::Serializer for &mut Writer {
    type Ok = ();
    type Error = WriteError;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    scalars! {
        serialize_bool(bool) as Bool,
        serialize_i8(i8) as Number,
        serialize_i16(i16) as Number,
        serialize_i32(i32) as Number,
        serialize_i64(i64) as Number,
        serialize_i128(i128) as Number,
        serialize_u8(u8) as Number,
        serialize_u16(u16) as Number,
        serialize_u32(u32) as Number,
        serialize_u64(u64) as Number,
        serialize_u128(u128) as Number,
        serialize_f32(f32) as Number,
        serialize_f64(f64) as Number,
        serialize_char(char) as Text,
        serialize_str(&str) as Text,
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Outcome {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Outcome {
        match self.is_in_list() {
            true => self.serialize_unit(),
            false => Ok(()),
        }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Outcome {
        self.leaf(String::new(), ValueType::Null)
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

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Outcome {
        self.begin(ValueType::Null, Some(variant))?;
        value.serialize(&mut *self)?;
        self.end()
    }

    fn serialize_seq(self, _: Option<usize>) -> Outcome<Self> {
        self.begin(ValueType::List, None)
    }

    fn serialize_tuple(self, _: usize) -> Outcome<Self> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Outcome<Self> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &str, _: usize) -> Outcome<Self> {
        self.begin(ValueType::List, Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Self> {
        self.begin(ValueType::Table, None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Outcome<Self> {
        self.serialize_map(None)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &str, _: usize) -> Outcome<Self> {
        self.begin(ValueType::Table, Some(variant))
    }
}

macro_rules! containers {
    ($($kind:ident::$method:ident($($name:ident)?),)*) => {$(
        impl ser::$kind for &mut Writer {
            type Ok = ();
            type Error = WriteError;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Outcome {
                self.child(None$(.or(Some($name)))?, value)
            }

            fn end(self) -> Outcome {
                Writer::end(self)
            }
        }
    )*};
}

containers! {
    SerializeSeq::serialize_element(),
    SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(),
    SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(name),
    SerializeStructVariant::serialize_field(name),
}

impl ser::SerializeMap for &mut Writer {
    type Ok = ();
    type Error = WriteError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome {
        self.is_writing_name = true;
        key.serialize(&mut **self)?;
        self.is_writing_name = false;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        let name = self.name.take().unwrap_or_default();
        self.child(Some(&name), value)
    }

    fn end(self) -> Outcome {
        Writer::end(self)
    }
}

impl From<TreeLimit> for WriteError {
    fn from(limit: TreeLimit) -> Self {
        Self(limit.message())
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
        Self(plain(&cause.to_string()))
    }
}
