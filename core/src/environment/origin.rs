use std::fmt;
use std::path::PathBuf;

use crate::wording::plain;

/// Where a property's value was set. It displays as `path:line` for a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A running bean supplies it.
    DynamicProperty,
    /// The test set it.
    TestProperty,
    /// [`Application::property`](crate::Application::property) set it.
    ApplicationProperty,
    /// An environment variable.
    #[non_exhaustive]
    Variable {
        /// The variable's own name, which may be spelt differently from the key.
        name: String,
    },
    /// A line of a file.
    #[non_exhaustive]
    File {
        /// The path, relative to a program's working directory or a test's package, unless it
        /// was given as absolute.
        path: PathBuf,
        /// The line, counted from 1.
        line: usize,
    },
    /// A value that [`config_defaults`](crate::Application::config_defaults) or
    /// [`config_overrides`](crate::Application::config_overrides) was given.
    #[non_exhaustive]
    Serialized {
        /// The name that came with it.
        name: String,
    },
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DynamicProperty => f.write_str("dynamic properties"),
            Self::TestProperty => f.write_str("test properties"),
            Self::ApplicationProperty => f.write_str("Application::property"),
            Self::Variable { name } => write!(f, "variable {}", plain(name)),
            Self::Serialized { name } => f.write_str(&plain(name)),
            Self::File { path, line } => write!(f, "{}:{line}", plain(&path.to_string_lossy())),
        }
    }
}
