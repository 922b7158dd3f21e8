//! What a type asks for.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Scalar,
    List,
    Map,
    Struct(&'static [&'static str]),
    /// A value, or keys below it that start with one of these names: an enum, or a `Duration`.
    Choice(&'static [&'static str]),
    /// Keys below it, under names that serde does not tell: `flatten` and `tag`.
    HiddenStruct,
    /// Whatever is there.
    Any,
}

impl Shape {
    pub(super) const DURATION: Self = Self::Choice(&["secs", "nanos"]);

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Scalar | Self::Choice(_) | Self::Any => "a single value",
            Self::List => "a list",
            Self::Map | Self::Struct(_) | Self::HiddenStruct => "keys below it",
        }
    }
}
