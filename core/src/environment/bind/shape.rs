//! What a type reads.

use crate::environment::cursor::Cursor;
use crate::environment::tree::ValueType;

/// Those of a struct's fields, or of an enum's variants.
pub(super) type Names = &'static [&'static str];

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Shape {
    Scalar,
    List,
    Map,
    Struct(Names),
    /// Keys below it, under names that serde does not tell: `flatten` and `tag`.
    HiddenStruct,
    /// A value, or keys below it that start with one of these names: an enum, or a `Duration`.
    Choice(Names),
    /// One of several shapes, as an untagged enum has.
    Mixed,
    /// Whatever is there, such as `serde_json::Value`.
    #[default]
    Any,
}

impl Shape {
    pub(super) const DURATION: Self = Self::Choice(&["secs", "nanos"]);
    /// The name of a field or of a tag's variant, where the type does not tell which it has.
    pub(super) const IDENTIFIER: Self = Self::Choice(&[]);

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Scalar | Self::Choice(_) | Self::Mixed | Self::Any => "a single value",
            Self::List => "a list",
            Self::Map | Self::Struct(_) | Self::HiddenStruct => "keys below it",
        }
    }

    pub(super) fn is_table(self) -> bool {
        matches!(self, Self::Map | Self::Struct(_) | Self::HiddenStruct)
    }

    /// Whether a type of this shape has a use for what is at `cursor`.
    pub(super) fn reads(self, cursor: Cursor<'_>) -> bool {
        match self {
            Self::Mixed | Self::Any => true,
            Self::Scalar => cursor.is_scalar(),
            Self::List => cursor.is_scalar() || cursor.has_items(),
            Self::Choice(names) => {
                cursor.is_scalar() || cursor.tag().is_some() || goes_on_with(cursor, names)
            }
            Self::Struct(fields) if cursor.is_variable() => goes_on_with(cursor, fields),
            // YAML's `db:` with nothing below it is blank.
            Self::Map | Self::Struct(_) | Self::HiddenStruct => {
                matches!(cursor.value_type(), None | Some(ValueType::Table))
                    || cursor.is_blank() && !cursor.is_variable()
            }
        }
    }

    /// Whether `cursor` may be meant for a type of this shape. A variable whose name merely starts
    /// like the key is not, unless it has the application's prefix: then it is set wrongly.
    pub(super) fn is_meant_by(self, cursor: Cursor<'_>) -> bool {
        !cursor.is_ambient() || self.reads(cursor)
    }
}

/// Whether a key below `cursor` starts with one of `names`.
pub(super) fn goes_on_with(cursor: Cursor<'_>, names: &[&str]) -> bool {
    let mut keys = cursor.below();
    keys.any(|key| names.iter().any(|name| key.descend(name).is_some()))
}
