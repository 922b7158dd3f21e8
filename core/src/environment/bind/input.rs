//! What the deserializer reads from: the properties, or a draft.
//!
//! It is a trait object, so that a user's type is compiled for one deserializer only.

use std::fmt::Debug;
use std::rc::Rc;

use super::draft::Draft;
use super::error::{BindError, Outcome};
use super::shape::Shape;

pub(super) type Child<'i> = Rc<dyn Input + 'i>;
pub(super) type Items<'i> = Box<dyn Iterator<Item = Child<'i>> + 'i>;
pub(super) type Entries<'i> = Box<dyn Iterator<Item = (Child<'i>, Child<'i>)> + 'i>;

/// Each method answers one kind of question that a type can ask.
pub(super) trait Input {
    /// The text of a single value, for a type of this shape.
    fn text(&self, shape: Shape) -> Outcome<&str>;

    /// What an `Option` holds.
    fn presence(&self) -> Outcome<Presence<'_>>;

    /// The items of a list, or of a tuple with this length.
    fn items(&self, length: Option<usize>) -> Outcome<Items<'_>>;

    /// The entries of a struct with these fields, or else of a map.
    fn entries(&self, fields: Option<&'static [&'static str]>) -> Outcome<Entries<'_>>;

    /// The name of an enum's variant, and its content.
    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)>;

    /// For a type that does not say what it wants.
    fn any(&self) -> Outcome<Draft>;

    /// The name of a field or of a tag's variant, or `None` for [`Draft::NumberedField`].
    fn identifier(&self) -> Outcome<Option<&str>> {
        self.text(Shape::IDENTIFIER).map(Some)
    }

    /// Whether bytes are written as a list, or a `Duration` as a struct, rather than as text.
    fn has_parts_of(&self, shape: Shape) -> bool;

    /// Hears which type is about to read this.
    fn will_be_read_as(&self, _type_name: &'static str) {}

    /// Hears which variant this was read as, if its type is an enum.
    fn was_read_as(&self, _discriminant: &dyn Debug) {}

    /// Hears how reading this as that type failed, and may add the key and the origin.
    fn place(&self, error: BindError, _type_name: &str) -> BindError {
        error
    }
}

pub(super) enum Presence<'i> {
    Absent,
    Whole,
    /// What stands above a `null`.
    Part(Child<'i>),
}
