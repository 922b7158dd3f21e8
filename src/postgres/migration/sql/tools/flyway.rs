//! Flyway: `V1.2__name.sql` at any depth, with baselines, repeatable migrations and callbacks.

use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

use super::refinery;
use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::statements::Statement;
use crate::postgres::migration::sql::tool::{Between, Tool, by_version, in_code, language};
use crate::postgres::migration::sql::version::Version;

pub(super) const FLYWAY: Tool = Tool {
    name: "Flyway",
    step: r#"`.command(["flyway", …, "migrate"])`"#,
    history_table: "flyway_schema_history",
    recognises,
    order: |folder| order(folder, |_| false),
    read,
    runs_dumps: true,
    search_path: Between::Reset,
    role: Between::Reset,
};

const CALLBACKS_BEFORE: [&str; 3] = ["beforeValidate", "afterValidate", "beforeMigrate"];
const CALLBACKS_AFTER: [&str; 2] = ["afterMigrateApplied", "afterMigrate"];

/// The other callbacks of a `flyway migrate` that succeeds. All the rest are passed over.
const REFUSED_CALLBACKS: [&str; 10] = [
    "afterConnect",
    "createSchema",
    "beforeCreateSchema",
    "beforeEachMigrate",
    "beforeEachMigrateStatement",
    "afterEachMigrateStatement",
    "afterEachMigrate",
    "afterVersioned",
    "beforeRepeatables",
    "afterMigrateOperationFinish",
];

fn recognises(folder: &Folder) -> bool {
    folder.is_lettered()
        && folder
            .files
            .iter()
            .any(|file| is_only_flyways(file, folder))
}

/// Whether `file` would mean nothing to refinery, or something absurd.
fn is_only_flyways(file: &File, folder: &Folder) -> bool {
    let (prefix, _) = parts(file);
    match Version::with_letter(&file.name) {
        _ if file.ends_with(".sql.conf") => true,
        None => prefix == "R" || is_callback(file),
        Some(('B', _)) => true,
        Some(('U', _)) => !refinery::is_unversioned(file, folder),
        // refinery's versions are whole numbers.
        Some(_) => {
            prefix.contains(['.', '_'])
                || file.ends_with(".sql") && file.has(|script| script.text.contains("${flyway:"))
        }
    }
}

fn is_callback(file: &File) -> bool {
    let (event, _) = parts(file);
    CALLBACKS_BEFORE
        .iter()
        .chain(&CALLBACKS_AFTER)
        .chain(&REFUSED_CALLBACKS)
        .any(|it| *it == event)
}

/// What comes before the two underscores, and the description, by which Flyway sorts.
fn parts(file: &File) -> (&str, String) {
    let (stem, _) = file.name.rsplit_once('.').unwrap_or_default();
    let (prefix, description) = stem.split_once("__").unwrap_or((stem, ""));
    (prefix, description.replace('_', " "))
}

/// `is_migration` picks the `U` files to run. For Flyway they are all undo scripts.
pub(super) fn order(
    folder: &Folder,
    is_migration: impl Fn(&File) -> bool,
) -> Result<Vec<&File>, BoxError> {
    let (mut versioned, mut baselines) = (Vec::new(), Vec::new());
    for file in &folder.files {
        let (prefix, _) = parts(file);
        let version = Version::with_letter(&file.name);
        if let Some(language) = language(file)
            && (version.is_some() || prefix == "R" || is_callback(file))
        {
            return Err(in_code(file, language));
        }
        match version {
            _ if !file.is_forward_sql() => {}
            _ if REFUSED_CALLBACKS.contains(&prefix) => {
                return Err(file.refusal("is a callback that `.sql` does not run"));
            }
            Some(('B', version)) => baselines.push((version, file)),
            Some((letter, version)) if letter == 'V' || is_migration(file) => {
                versioned.push((version, file))
            }
            _ => {}
        }
    }
    // An empty database starts from the latest baseline, which stands for all versions up to it.
    let baseline = by_version(baselines)?.pop();
    let mut versioned = by_version(versioned)?;
    let version = |file: &File| Version::with_letter(&file.name).map(|(_, version)| version);
    versioned.retain(|file| version(file) > baseline.and_then(version));

    let mut files = with_prefixes(folder, &CALLBACKS_BEFORE)?;
    files.extend(baseline.into_iter().chain(versioned));
    files.extend(with_prefixes(folder, &["R"])?);
    files.extend(with_prefixes(folder, &CALLBACKS_AFTER)?);
    Ok(files)
}

fn with_prefixes<'a>(folder: &'a Folder, prefixes: &[&str]) -> Result<Vec<&'a File>, BoxError> {
    let keyed = |file: &'a File| {
        let (prefix, description) = parts(file);
        let turn = prefixes.iter().position(|it| *it == prefix)?;
        file.is_forward_sql().then_some(((turn, description), file))
    };
    by_version(folder.files.iter().filter_map(keyed).collect())
}

fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    if setting(script, "shouldExecute")?.is_some() {
        return Err(script.error(0, "its `shouldExecute` depends on Flyway's configuration"));
    }
    let is_western = |name: &str| ["utf-8", "utf-16", "iso-8859-1", "windows-1252"].contains(&name);
    if let Some(encoding) = setting(script, "encoding")?.filter(|name| !is_western(name)) {
        return Err(script.error(0, format!("beanbed cannot read {encoding}")));
    }
    if let Some(problem) = placeholder(script)? {
        return Err(problem.into());
    }
    let is_wrapped = match setting(script, "executeInTransaction")? {
        Some(value) => value != "false",
        None => can_be_wrapped(script),
    };
    Ok(vec![if is_wrapped {
        Section::one_message(script.all(), true)
    } else {
        Section::without_transaction(script, script.all())
    }])
}

/// Tells where `script` has its first `${…}`, unless replacing them is turned off.
pub(super) fn placeholder(script: &Script) -> Result<Option<String>, BoxError> {
    if setting(script, "placeholderReplacement")?.as_deref() == Some("false") {
        return Ok(None);
    }
    // One in a comment between statements cannot reach the schema.
    let found = script.statements(script.all()).find_map(|statement| {
        let offset = statement.range.start + script.text[statement.range].find("${")?;
        let (name, _) = script.text[offset..].lines().next()?.split_once('}')?;
        Some(script.at(offset, format!("only Flyway knows the value of {name}}}")))
    });
    Ok(found)
}

fn can_be_wrapped(script: &Script) -> bool {
    let statements = script.statements(script.all());
    let (outside, inside): (Vec<_>, Vec<_>) = statements.partition(needs_no_transaction);
    if let (Some(statement), false) = (outside.first(), inside.is_empty()) {
        let doubt = "this cannot run in a transaction and others in its file can, so Flyway \
                     fails unless `mixed` is set";
        FLYWAY.notice(&script.at(statement.range.start, doubt));
    }
    outside.is_empty()
}

/// Flyway's own list, which is not quite the server's.
fn needs_no_transaction(statement: &Statement<'_>) -> bool {
    statement.starts_with_any(&[
        "CREATE DATABASE",
        "CREATE TABLESPACE",
        "CREATE SUBSCRIPTION",
        "CREATE INDEX CONCURRENTLY",
        "CREATE UNIQUE INDEX CONCURRENTLY",
        "DROP DATABASE",
        "DROP TABLESPACE",
        "DROP SUBSCRIPTION",
        "DROP INDEX CONCURRENTLY",
        "REINDEX SCHEMA",
        "REINDEX DATABASE",
        "REINDEX SYSTEM",
        "ALTER SYSTEM",
        "DISCARD ALL",
        "VACUUM",
    ])
}

/// A value in lower case, from the script's [`side_file`].
pub(super) fn setting(script: &Script, key: &str) -> Result<Option<String>, BoxError> {
    let text = Script::text_if_any(&side_file(&script.path))?.unwrap_or_default();
    let mut pairs = text.lines().filter_map(|line| line.split_once('='));
    let pair = pairs.find(|(name, _)| name.trim() == key);
    Ok(pair.map(|(_, value)| value.trim().to_lowercase()))
}

pub(super) fn side_file(script: &Path) -> PathBuf {
    script.with_added_extension("conf")
}
