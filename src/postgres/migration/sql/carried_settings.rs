//! The settings that one file leaves on the connection, for the files after it.

use beanbed_core::BoxError;

use super::folder::File;
use super::tool::{Between, Tool};
use crate::postgres::session::{Session, SqlError};

pub(super) struct CarriedSettings<'a> {
    tool: &'a Tool,
    session: &'a Session,
    /// Where a tool puts its record of migrations.
    first_schema: String,
    first: Settings,
    latest: Settings,
}

#[derive(Clone)]
struct Settings {
    search_path: String,
    role: String,
}

impl Settings {
    fn of(session: &Session) -> Result<Self, SqlError> {
        let query = "SELECT current_setting('search_path'), current_user";
        let [search_path, role] = session.rows(query)?.pop().unwrap_or_default();
        Ok(Self { search_path, role })
    }
}

impl<'a> CarriedSettings<'a> {
    pub(super) fn from_now(tool: &'a Tool, session: &'a Session) -> Result<Self, SqlError> {
        let first = Settings::of(session)?;
        Ok(Self {
            tool,
            session,
            first_schema: session.value("SELECT current_schema")?,
            latest: first.clone(),
            first,
        })
    }

    /// Does what the tool does between `file` and the next.
    pub(super) fn settle(&mut self, file: &File) -> Result<(), SqlError> {
        let left = Settings::of(self.session)?;
        if left.role != self.latest.role && self.keeps(file, "role", self.tool.role)? {
            self.latest.role = left.role;
        }
        if left.search_path != self.latest.search_path
            && self.keeps(file, "search_path", self.rule_for_search_path()?)?
        {
            self.latest.search_path = left.search_path;
        }
        Ok(())
    }

    /// The path itself may resolve a doubt.
    fn rule_for_search_path(&self) -> Result<Between, SqlError> {
        let rule @ Between::InDoubt(_) = self.tool.search_path else {
            return Ok(self.tool.search_path);
        };
        let schemas = self
            .session
            .column("SELECT unnest(current_schemas(false))")?;
        Ok(match &schemas[..] {
            [only] if *only == self.first_schema => Between::Kept,
            // A tool that kept this path would not find its own table.
            _ if !schemas.contains(&self.first_schema) => Between::Reset,
            _ => rule,
        })
    }

    /// Follows `rule` for a setting that `file` has changed. True if the change still holds.
    fn keeps(&self, file: &File, setting: &str, rule: Between) -> Result<bool, SqlError> {
        match rule {
            Between::Kept => {}
            Between::Reset => self.session.execute(&format!("RESET {setting}"))?,
            Between::InDoubt(other) => self.tool.notice(&file.sentence(&format!(
                "changes {setting} for the files after it, but {other} would reset that"
            ))),
        }
        Ok(rule != Between::Reset)
    }

    /// Names a changed `search_path`, if that may be the cause of `error`.
    pub(super) fn explain(&self, error: BoxError) -> BoxError {
        let path = &self.latest.search_path;
        if *path == self.first.search_path || !error.to_string().contains("does not exist") {
            return error;
        }
        format!(
            "{error}\nhint: an earlier file has set search_path to {path:?}, and that still holds"
        )
        .into()
    }
}
