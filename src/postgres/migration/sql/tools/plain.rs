//! A single file, or a folder that does not tell which tool it is for.
//!
//! Numbered files may be for sqlx, golang-migrate, a loop around `psql` and many more. They run in
//! the order of their numbers, each in a transaction if the server allows it. Where those tools
//! would differ, there is a notice.

use beanbed_core::BoxError;

use super::{dbmate, diesel, flyway, goose, sql_migrate, sqlx};
use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::statements::Statement;
use crate::postgres::migration::sql::tool::{Between, Tool, language, no_version, same_version};

pub(in crate::postgres::migration::sql) const PLAIN: Tool = Tool {
    name: "the service's own tool",
    step: "`.migrate(…)`, `.migrate_async(…)` or `.command(…)`",
    history_table: "schema_migrations",
    recognises: |_| true,
    order,
    read,
    runs_dumps: true,
    search_path: Between::Kept,
    role: Between::Kept,
};

/// Words which show that a file with the version of another is a copy of it, or undoes it.
const STRAY_WORDS: [&str; 8] = [
    "copy", "old", "bak", "backup", "down", "undo", "rollback", "revert",
];

/// The comments that start the way back for dbmate, goose and sql-migrate, as `mark` gives them.
const DOWN_MARKS: [&str; 3] = ["migrate:down", "+goosedown", "+migratedown"];

/// Likewise for tools whose rules are not known here: tern, node-pg-migrate, MyBatis and Play.
const OTHER_DOWN_MARKS: [&str; 4] = [
    "createabove/dropbelow",
    "downmigration",
    "//@undo",
    "!downs",
];

fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let mut files = migrations(folder);
    if files
        .iter()
        .any(|file| file.depth == 0 && file.version().is_some())
    {
        let is_nested = |file: &mut &File| file.depth > usize::from(file.stands_for_its_folder());
        let nested: Vec<_> = files.extract_if(.., is_nested).collect();
        if let Some(file) = nested.iter().find(|file| file.version().is_some()) {
            notice(
                file,
                "was passed over, as tools for numbered files do not look into subfolders",
            );
        }
    }
    files.sort_by_cached_key(|file| (file.version(), file.title()));
    if files.iter().all(|file| file.version().is_none()) {
        return Ok(files);
    }
    if let Some(file) = files.iter().find(|file| file.version().is_none()) {
        return Err(no_version(file));
    }
    for pair in files
        .windows(2)
        .filter(|pair| pair[0].version() == pair[1].version())
    {
        if pair.iter().any(|file| looks_stray(file)) {
            return Err(same_version(pair[0], pair[1]));
        }
        let twin = pair[1].path.display();
        notice(
            pair[0],
            &format!("and {twin} both ran, but most tools refuse two files with one version"),
        );
    }
    notice_odd_ones(folder, &files);
    Ok(files)
}

/// A tool that takes some of the files would not take those that differ from them.
fn notice_odd_ones(folder: &Folder, files: &[&File]) {
    let odd_one = |is_usual: fn(&File) -> bool| {
        let odd_one = files.iter().find(|file| !is_usual(file));
        odd_one.filter(|_| files.iter().any(|file| is_usual(file)))
    };
    if let Some(file) = odd_one(|file| file.depth == 1 && file.stands_for_its_folder()) {
        notice(
            file,
            "ran, but diesel and Prisma take only a subfolder for each migration",
        );
    } else if let Some(file) = odd_one(sqlx::takes) {
        notice(file, "ran, but sqlx takes only names like `1_name.sql`");
    }
    if let Some(file) = odd_one(|file| file.has(|script| marker(script).is_some())) {
        notice(
            file,
            "ran, though it lacks the marks that other files have for their tool",
        );
    }
    for file in folder.loose_files().filter(|file| file.version().is_some()) {
        if let Some(language) = language(file) {
            notice(
                file,
                &format!("was passed over, though it may be a migration in {language}"),
            );
        }
    }
}

fn notice(file: &File, doubt: &str) {
    PLAIN.notice(&file.sentence(doubt));
}

/// The SQL files, less those beside or below an `up.sql`, which is its folder's only migration.
fn migrations(folder: &Folder) -> Vec<&File> {
    let heads: Vec<_> = folder
        .files
        .iter()
        .filter(|file| file.stands_for_its_folder())
        .collect();
    let is_side_file = |file: &File| {
        let mut folders = heads.iter().filter_map(|head| head.path.parent());
        !file.stands_for_its_folder() && folders.any(|folder| file.path.starts_with(folder))
    };
    let files = folder.files.iter();
    files
        .filter(|file| file.is_forward_sql() && !is_side_file(file))
        .collect()
}

/// File managers call a copy `2_b copy.sql`, `2_b 2.sql` or `2_b(1).sql`.
fn looks_stray(file: &File) -> bool {
    let title = file.title().to_lowercase();
    let mut words = title.split(|c: char| !c.is_alphabetic());
    title.contains([' ', '(']) || words.any(|word| STRAY_WORDS.contains(&word))
}

/// The tool whose marks are at the start of `script`.
pub(super) fn marker(script: &Script) -> Option<&'static Tool> {
    if dbmate::is_marked(script) {
        Some(&dbmate::DBMATE)
    } else if goose::is_marked(script) {
        Some(&goose::GOOSE)
    } else {
        sql_migrate::is_marked(script).then_some(&sql_migrate::SQL_MIGRATE)
    }
}

pub(super) fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    if let Some(tool) = marker(script) {
        return (tool.read)(script);
    }
    let end = end_of_way_up(script)?;
    if script
        .lines()
        .any(|(_, line)| line.starts_with(sqlx::NO_TRANSACTION))
        || diesel::is_marked(script)?
        || flyway::setting(script, "executeInTransaction")?.as_deref() == Some("false")
    {
        return Ok(vec![Section::without_transaction(script, 0..end)]);
    }

    // A new message starts at each `BEGIN`, so that a `ROLLBACK` spares what came before that.
    let mut section = Section::new(Vec::new(), false);
    let (mut start, mut is_wrapped) = (0, None);
    for statement in script.statements(0..end) {
        if statement.begins_transaction() {
            section.messages.push(start..statement.range.start);
            start = statement.range.start;
            is_wrapped.get_or_insert(false);
        } else if statement.ends_transaction() {
            // A file that ends a transaction before it begins one counts on its tool's.
            is_wrapped.get_or_insert(true);
        }
        section.may_commit_early |= is_wrapped.is_some() || may_refuse_transaction(&statement);
    }
    section.messages.push(start..end);
    section.is_wrapped = is_wrapped.unwrap_or(true);
    Ok(vec![section])
}

/// Where the way back starts, in a file that does not start with a tool's mark.
fn end_of_way_up(script: &Script) -> Result<usize, BoxError> {
    let mut marks = script
        .lines()
        .filter_map(|(offset, line)| Some((offset, mark(line)?)));
    let is_down = |mark: &str| DOWN_MARKS.iter().any(|down| mark.starts_with(down));
    let Some((offset, first)) =
        marks.find(|(_, mark)| is_down(mark) || OTHER_DOWN_MARKS.contains(&mark.as_str()))
    else {
        return Ok(script.text.len());
    };
    let has_more = script
        .statements(offset..script.text.len())
        .next()
        .is_some();
    let goes_up_again =
        marks.any(|(_, mark)| mark.starts_with("migrate:up") || mark.starts_with("+migrateup"));
    if has_more && (goes_up_again || !is_down(&first)) {
        let problem =
            "this seems to start a down migration, for a tool whose rules `.sql` cannot tell";
        return Err(script.at(offset, problem).into());
    }
    Ok(offset)
}

/// The text of a comment, in lower case and without spaces and dashes.
fn mark(line: &str) -> Option<String> {
    let comment = line.strip_prefix("--").or(line.strip_prefix("# --"))?;
    Some(comment.replace([' ', '\t', '-'], "").to_lowercase())
}

/// Whether the server may refuse this statement, or a later one, for being in a transaction. A
/// wrong "yes" costs only a savepoint for each statement.
pub(super) fn may_refuse_transaction(statement: &Statement<'_>) -> bool {
    statement.starts_with_any(&["VACUUM", "REINDEX", "CLUSTER", "DISCARD", "ALTER SYSTEM"])
        || [
            "CONCURRENTLY",
            "ADD VALUE",
            "DATABASE",
            "TABLESPACE",
            "SUBSCRIPTION",
        ]
        .iter()
        .any(|it| statement.has(it))
}
