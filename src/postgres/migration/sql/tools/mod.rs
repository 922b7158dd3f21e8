//! The rules of each migration tool, one tool to a file, and the choice among them.
//!
//! They are the rules of a tool's default configuration. `.ci/migrations` compares them with the
//! real tools.

mod annotations;
mod dbmate;
mod diesel;
mod flyway;
mod goose;
mod lettered;
mod plain;
mod prisma;
mod refinery;
mod sql_migrate;
mod sqlx;

use beanbed_core::BoxError;

pub(super) use self::plain::PLAIN;
use super::folder::Folder;
use super::tool::Tool;

const KNOWN: [&Tool; 8] = [
    &dbmate::DBMATE,
    &diesel::DIESEL,
    &flyway::FLYWAY,
    &goose::GOOSE,
    &prisma::PRISMA,
    &refinery::REFINERY,
    &sql_migrate::SQL_MIGRATE,
    &sqlx::SQLX,
];

/// The tool that `folder` is for, or the rules for a folder that does not tell.
pub(super) fn of(folder: &Folder) -> &'static Tool {
    let is_claimant = |tool: &&Tool| (tool.recognises)(folder);
    let claimants: Vec<_> = KNOWN.into_iter().filter(is_claimant).collect();
    let fallback = if folder.is_lettered() {
        &lettered::FLYWAY_OR_REFINERY
    } else {
        &PLAIN
    };
    let Some(&tool) = claimants.first() else {
        return fallback;
    };
    // A tool that took another's marks for comments would run the down migrations.
    let marked = folder
        .loose_files()
        .filter(|file| file.is_forward_sql() && file.version().is_some());
    let markers = marked.filter_map(|file| plain::marker(file.script().ok()?));
    let Some(rival) = claimants
        .into_iter()
        .chain(markers)
        .find(|rival| rival.name != tool.name)
    else {
        return tool;
    };
    let (path, one, other) = (folder.path.display(), tool.name, rival.name);
    fallback.notice(&format!(
        "{path} has files for both {one} and {other}, and those of both ran"
    ));
    fallback
}

/// Explains an error about a tool's record of migrations.
pub(super) fn with_history_hint(error: BoxError) -> BoxError {
    let message = error.to_string();
    let is_missed = |tool: &&Tool| {
        let missing = format!("{}\" does not exist", tool.history_table);
        message.contains(&format!("\"{missing}")) || message.contains(&format!(".{missing}"))
    };
    let Some(owner) = KNOWN.into_iter().find(is_missed) else {
        return error;
    };
    // Many tools besides dbmate have a table of this name.
    let owner = if owner.history_table == PLAIN.history_table {
        &PLAIN
    } else {
        owner
    };
    let hint = format!(
        "`.sql` keeps no record of migrations, so {}",
        owner.advice()
    );
    format!("{message}\nhint: {hint}").into()
}
