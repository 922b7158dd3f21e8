//! refinery: `V1__name.sql` or `U1__name.sql` at any depth, each sent as one message in a
//! transaction, without exception.

use beanbed_core::BoxError;

use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{Between, Tool, by_version, in_code};
use crate::postgres::migration::sql::version::Version;

pub(super) const REFINERY: Tool = Tool {
    name: "refinery",
    step: "`.migrate(…)` or `.migrate_async(…)`",
    history_table: "refinery_schema_history",
    recognises,
    order,
    read: |script| Ok(vec![Section::one_message(script.all(), true)]),
    runs_dumps: false,
    search_path: Between::Kept,
    role: Between::Kept,
};

/// The version of a name that refinery takes.
pub(super) fn version(file: &File) -> Option<Version> {
    let (number, rest) = file.name.strip_prefix(['V', 'U'])?.split_once("__")?;
    let name = rest.strip_suffix(".sql").or(rest.strip_suffix(".rs"))?;
    let is_word = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    Version::number(number).filter(|_| is_word)
}

/// Whether `file` is a `U` that undoes no `V`, as it would for Flyway. For refinery it is a
/// migration that may be deployed out of order.
pub(super) fn is_unversioned(file: &File, folder: &Folder) -> bool {
    let Some(('U', version)) = Version::with_letter(&file.name) else {
        return false;
    };
    let undone = Some(('V', version));
    !folder
        .files
        .iter()
        .any(|other| Version::with_letter(&other.name) == undone)
}

fn recognises(folder: &Folder) -> bool {
    let is_sign = |file: &File| file.ends_with(".rs") || is_unversioned(file, folder);
    folder.is_lettered()
        && folder
            .files
            .iter()
            .any(|file| version(file).is_some() && is_sign(file))
}

fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let files = folder
        .files
        .iter()
        .filter_map(|file| Some((version(file)?, file)));
    let files = by_version(files.collect())?;
    match files.iter().find(|file| file.ends_with(".rs")) {
        Some(file) => Err(in_code(file, "Rust")),
        None => Ok(files),
    }
}
