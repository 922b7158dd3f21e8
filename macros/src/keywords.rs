//! Enums whose variants are written as words in source code.

/// Declares such an enum. Past `named`, no code compares text.
macro_rules! keywords {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq)]
        $visibility enum $name {
            $($(#[$doc])* $variant,)*
        }

        impl $crate::keywords::Keyword for $name {
            fn named(word: &str) -> Option<Self> {
                match word {
                    $($word => Some(Self::$variant),)*
                    _ => None,
                }
            }

            fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }
    };
}

pub(crate) use keywords;

/// A variant of an enum that [`keywords!`] has declared.
pub(crate) trait Keyword: Copy {
    fn named(word: &str) -> Option<Self>;

    fn word(self) -> &'static str;
}
