//! What the deserializer reads from.
//!
//! It is a trait object, so that a user's type is compiled for one deserializer only.

use std::rc::Rc;

use super::error::BindError;
use super::shape::Shape;

pub(super) type Outcome<T> = Result<T, BindError>;
pub(super) type Child<'i> = Rc<dyn Input + 'i>;
pub(super) type Items<'i> = Box<dyn Iterator<Item = Child<'i>> + 'i>;
pub(super) type Entries<'i> = Box<dyn Iterator<Item = (Child<'i>, Child<'i>)> + 'i>;

/// Each method answers one kind of request that a type can make, and by default refuses it.
pub(super) trait Input {
    /// Text, for a scalar or a `Duration`.
    fn scalar(&self, shape: Shape) -> Outcome<&str> {
        Err(self.refuse(shape))
    }

    /// What an `Option` holds.
    fn presence(&self, _reader: &'static str) -> Outcome<Presence<'_>> {
        Ok(Presence::Whole)
    }

    /// The items of a list, or of a tuple with this length.
    fn items(&self, _length: Option<usize>) -> Outcome<Items<'_>> {
        Err(self.refuse(Shape::List))
    }

    fn entries(&self, table: Table) -> Outcome<Entries<'_>> {
        Err(self.refuse(table.shape()))
    }

    /// The name of an enum's variant, and its content.
    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)> {
        Err(self.refuse(Shape::Choice(variants)))
    }

    /// For a type that does not say what it wants.
    fn any(&self) -> Outcome<AnyValue<'_>> {
        Err(self.refuse(Shape::Any))
    }

    /// Whether a `Duration` is written as `secs` and `nanos`.
    fn has_duration_fields(&self) -> bool {
        false
    }

    fn refuse(&self, shape: Shape) -> BindError {
        BindError::Shape(shape)
    }

    /// Hears how reading this as the type `wanted` failed, and may add the key and the origin.
    fn place(&self, error: BindError, _wanted: &str) -> BindError {
        error
    }

    /// Hears which field this name stands for. A field and its aliases have the same `id`.
    fn names_field(&self, _id: u64) {}

    /// Hears that this is read as the name of a field.
    fn read_as_identifier(&self) {}
}

/// A request for a struct or a map.
#[derive(Clone, Copy)]
pub(super) struct Table {
    /// The type that reads it.
    pub(super) reader: &'static str,
    /// `None` for a map, which is also what a struct with a flattened field asks for.
    pub(super) fields: Option<&'static [&'static str]>,
    /// Whether the first field is a tag that decides the type of the second.
    pub(super) is_tag_and_content: bool,
}

impl Table {
    pub(super) fn shape(self) -> Shape {
        self.fields.map_or(Shape::Map, Shape::Struct)
    }
}

pub(super) enum Presence<'i> {
    Absent,
    Whole,
    Part(Child<'i>),
}

pub(super) enum AnyValue<'i> {
    Null,
    Bool(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text(String),
    List(Items<'i>),
    Table(Entries<'i>),
    /// What no property file can hold, and so no type takes.
    Newtype(Child<'i>),
}
