//! Prisma: `20240131120000_name/migration.sql`, in the order of the folders' names as text.

use beanbed_core::BoxError;

use super::plain;
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{Between, Tool};

pub(super) const PRISMA: Tool = Tool {
    name: "Prisma",
    step: r#"`.command(["npx", "prisma", "migrate", "deploy"])`"#,
    history_table: "_prisma_migrations",
    recognises: |folder| folder.has_only_subfolders_with("migration.sql"),
    order: |folder| Ok(folder.in_subfolders("migration.sql").collect()),
    read,
    runs_dumps: false,
    search_path: Between::Kept,
    role: Between::Kept,
};

/// Prisma begins no transaction. It has long sent a file as one message, which makes it one, but
/// its newest versions send single statements.
fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    let mut section = Section::one_message(script.all(), false);
    let mut statements = script.statements(script.all());
    section.may_commit_early = statements.any(|it| plain::may_refuse_transaction(&it));
    Ok(vec![section])
}
