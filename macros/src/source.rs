//! The attributes that say where the value of a factory's or a test's parameter comes from.

use crate::keywords::keywords;

keywords! {
    /// Generated code calls a function of the same name.
    pub(crate) enum Source {
        Qualifier = "qualifier",
        Value = "value",
        Bind = "bind",
    }
}

impl Source {
    pub(crate) fn is_property(self) -> bool {
        self != Self::Qualifier
    }

    /// An argument, for messages.
    pub(crate) fn example(self) -> &'static str {
        match self {
            Self::Qualifier => r#""bean_name""#,
            Self::Value => r#""${key:default}""#,
            Self::Bind => r#""prefix""#,
        }
    }
}
