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
mod marks;
mod plain;
mod prisma;
mod refinery;
mod sql_migrate;
mod sqlx;

use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

pub(super) use self::plain::PLAIN;
use super::folder::{File, Folder};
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
    let is_migration = |file: &&File| file.is_forward_sql() && file.version().is_some();
    let migrations = folder.loose_files().filter(is_migration);
    let owners = migrations.filter_map(|file| marks::owner(file.script().ok()?));
    let mut names = claimants.into_iter().chain(owners).map(|rival| rival.name);
    let Some(rival) = names.find(|name| *name != tool.name) else {
        return tool;
    };
    let (path, name) = (folder.path.display(), tool.name);
    let doubt = format!("{path} has files for both {name} and {rival}, and those of both ran");
    fallback.notice(&doubt);
    fallback
}

/// The files that can have a say in how the script at `path` runs.
pub(super) fn side_files(path: &Path) -> [PathBuf; 2] {
    [diesel::side_file(path), flyway::side_file(path)]
}

/// Explains an error about a tool's record of migrations.
pub(super) fn with_history_hint(error: BoxError) -> BoxError {
    let message = error.to_string();
    let is_missed = |tool: &&Tool| {
        let missing = format!("{}\" does not exist", tool.history_table);
        message.contains(&format!("\"{missing}")) || message.contains(&format!(".{missing}"))
    };
    // The plain rules come first, since many tools besides dbmate have a `schema_migrations`.
    let Some(owner) = [&PLAIN].into_iter().chain(KNOWN).find(is_missed) else {
        return error;
    };
    let advice = owner.advice();
    format!("{message}\nhint: `.sql` keeps no record of migrations, so {advice}").into()
}
