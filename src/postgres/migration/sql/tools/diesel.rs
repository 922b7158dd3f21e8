//! diesel: `2024-01-31-120000_name/up.sql`, each sent as one message in a transaction.

use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{Between, Tool, by_version};

pub(super) const DIESEL: Tool = Tool {
    name: "diesel",
    step: "`.migrate(…)`",
    history_table: "__diesel_schema_migrations",
    recognises: |folder| folder.has_only_subfolders_with("up.sql"),
    order,
    read,
    runs_dumps: false,
    search_path: Between::InDoubt("diesel 2.4 and later"),
    role: Between::Kept,
};

/// A version is compared as text, without its dashes.
fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let version = |file: &File| file.title().split('_').next().map(|it| it.replace('-', ""));
    let files = folder.in_subfolders("up.sql");
    by_version(files.map(|file| (version(file), file)).collect())
}

fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    let section = Section::one_message(script.all(), !is_marked(script)?);
    if section.statements(script).next().is_none() {
        DIESEL.notice(&script.at(0, "diesel fails on a migration without a statement"));
    }
    DIESEL.notice_own_commit(script, &section);
    Ok(vec![section])
}

/// Whether `metadata.toml` turns the transaction off, as it does by lacking the key.
pub(super) fn is_marked(script: &Script) -> Result<bool, BoxError> {
    let turns_on = |line: &str| {
        line.replace([' ', '\t', '"'], "")
            .starts_with("run_in_transaction=true")
    };
    let metadata = Script::text_if_any(&side_file(&script.path))?;
    Ok(script.path.ends_with("up.sql") && metadata.is_some_and(|text| !text.lines().any(turns_on)))
}

pub(super) fn side_file(script: &Path) -> PathBuf {
    script.with_file_name("metadata.toml")
}
