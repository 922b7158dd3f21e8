//! sqlx: `1_name.sql` or `1_name.up.sql`, each sent as one message in a transaction.
//!
//! Other tools name their files alike, so only sqlx's own mark shows that a folder is its.

use beanbed_core::BoxError;

use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{Between, Tool, by_version, no_version};
use crate::postgres::migration::sql::version::Version;

/// It counts only at the very start of a file.
pub(super) const NO_TRANSACTION: &str = "-- no-transaction";

pub(super) const SQLX: Tool = Tool {
    name: "sqlx",
    step: "`.migrate_async(…)`",
    history_table: "_sqlx_migrations",
    recognises,
    order,
    read,
    runs_dumps: false,
    search_path: Between::Kept,
    role: Between::Kept,
};

/// The version of a name that sqlx takes, which goose also demands.
pub(super) fn version(file: &File) -> Option<Version> {
    Version::number(file.name.split_once('_')?.0)
}

pub(super) fn takes(file: &File) -> bool {
    version(file).is_some() && file.name.ends_with(".sql")
}

fn recognises(folder: &Folder) -> bool {
    folder
        .loose_files()
        .any(|file| takes(file) && file.has(is_marked))
}

/// sqlx 0.8 passes over a name without an underscore, and 0.9 refuses it.
fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let mut files = Vec::new();
    for file in folder.loose_files() {
        if file.name.ends_with(".sql") && file.is_forward_sql() {
            files.push((version(file).ok_or_else(|| no_version(file))?, file));
        }
    }
    by_version(files)
}

fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    Ok(vec![Section::one_message(script.all(), !is_marked(script))])
}

pub(super) fn is_marked(script: &Script) -> bool {
    script.text.starts_with(NO_TRANSACTION)
}
