//! A setting of the server, as a line of its configuration and as SQL.

use beanbed_core::BoxError;

use super::session::literal;

/// beanbed finds the server and reads its log by these.
const RESERVED: [&str; 7] = [
    "data_directory",
    "hba_file",
    "listen_addresses",
    "log_destination",
    "log_line_prefix",
    "logging_collector",
    "port",
];

/// SQL would take a quoted value of these for a list of one.
const LISTS: [&str; 5] = [
    "local_preload_libraries",
    "search_path",
    "session_preload_libraries",
    "shared_preload_libraries",
    "temp_tablespaces",
];

#[derive(Clone, PartialEq, Debug)]
pub(super) struct Setting {
    pub(super) name: String,
    pub(super) value: String,
}

impl Setting {
    pub(super) fn new(name: &str, value: &str) -> Self {
        Self {
            name: name.to_lowercase(),
            value: value.to_owned(),
        }
    }

    pub(super) fn check(&self) -> Result<(), BoxError> {
        let name = self.name.as_str();
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_.".contains(c);
        if name.is_empty() || !name.chars().all(is_allowed) {
            return Err(format!("{name:?} is not the name of a PostgreSQL setting").into());
        }
        if RESERVED.contains(&name) {
            return Err(format!("the setting {name:?} is beanbed's to choose; remove it").into());
        }
        Ok(())
    }

    pub(super) fn as_line(&self) -> String {
        let value = self.value.replace('\\', "\\\\").replace('\'', "''");
        format!("{} = '{}'\n", self.name, value.replace('\n', "\\n"))
    }

    /// The end of an `ALTER DATABASE` or `ALTER ROLE`.
    pub(super) fn as_clause(&self) -> String {
        let value = match (LISTS.contains(&self.name.as_str()), self.value.as_str()) {
            (true, "" | "\"\"") => literal(""),
            (true, list) => list.to_owned(),
            (false, value) => literal(value),
        };
        format!("SET \"{}\" TO {value}", self.name)
    }
}
