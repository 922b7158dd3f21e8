//! A single file, or a folder that does not tell which tool it is for.
//!
//! Numbered files may be for sqlx, golang-migrate, a loop around `psql` and many more. They run in
//! the order of their numbers, each in a transaction if the server allows it. Where those tools
//! would differ, there is a notice.

use beanbed_core::BoxError;

use super::{diesel, flyway, marks, sqlx};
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

fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let mut files = migrations(folder);
    let is_versioned = |file: &&File| file.version().is_some();
    if files
        .iter()
        .filter(|file| file.depth == 0)
        .any(is_versioned)
    {
        let nested: Vec<_> = files.extract_if(.., |file| !file.is_at_top()).collect();
        if let Some(file) = nested.into_iter().find(is_versioned) {
            let doubt = "was passed over, as tools for numbered files do not look into subfolders";
            notice(file, doubt);
        }
    }
    files.sort_by_cached_key(|file| (file.version(), file.title()));
    if !files.iter().any(is_versioned) {
        return Ok(files);
    }
    if let Some(file) = files.iter().find(|file| !is_versioned(file)) {
        return Err(no_version(file));
    }
    check_twins(&files)?;
    notice_odd_ones(folder, &files);
    Ok(files)
}

/// Two files may have one number for a loop around `psql`, as `01_orders.sql` and `01_users.sql`.
fn check_twins(files: &[&File]) -> Result<(), BoxError> {
    let are_twins = |pair: &&[&File]| pair[0].version() == pair[1].version();
    let twins: Vec<_> = files.windows(2).filter(are_twins).collect();
    if let Some([one, other]) = twins
        .iter()
        .find(|pair| pair.iter().any(|it| looks_stray(it)))
    {
        return Err(same_version(one, other));
    }
    if let Some([one, other]) = twins.first() {
        let other = other.path.display();
        let doubt = format!("and {other} both ran, but most tools refuse two with one version");
        notice(one, &doubt);
    }
    Ok(())
}

/// A tool that takes some of the files would not take those that differ from them.
fn notice_odd_ones(folder: &Folder, files: &[&File]) {
    let odd_one = |is_usual: fn(&File) -> bool| {
        let odd_one = files.iter().find(|file| !is_usual(file));
        odd_one.filter(|_| files.iter().any(|file| is_usual(file)))
    };
    if let Some(file) = odd_one(|file| file.stands_for_its_folder() && file.is_at_top()) {
        notice(file, "ran, but diesel and Prisma take only subfolders");
    } else if let Some(file) = odd_one(sqlx::takes) {
        notice(file, "ran, but sqlx takes only names like `1_name.sql`");
    }
    if let Some(file) = odd_one(|file| file.has(|script| marks::owner(script).is_some())) {
        notice(file, "ran, though it lacks the marks that other files have");
    }
    let numbered = folder.loose_files().filter(|file| file.version().is_some());
    if let Some((file, language)) = numbered.filter_map(|it| Some((it, language(it)?))).next() {
        let doubt = format!("was passed over, though it may be a migration in {language}");
        notice(file, &doubt);
    }
}

fn notice(file: &File, doubt: &str) {
    PLAIN.notice(&file.sentence(doubt));
}

/// The SQL files, less those beside or below an `up.sql`, which is its folder's only migration.
fn migrations(folder: &Folder) -> Vec<&File> {
    let files = || folder.files.iter().filter(|file| file.is_forward_sql());
    let heads: Vec<_> = files().filter(|it| it.stands_for_its_folder()).collect();
    let is_side_file = |file: &File| {
        let mut folders = heads.iter().filter_map(|head| head.path.parent());
        !file.stands_for_its_folder() && folders.any(|folder| file.path.starts_with(folder))
    };
    files().filter(|file| !is_side_file(file)).collect()
}

/// File managers call a copy `2_b copy.sql`, `2_b 2.sql` or `2_b(1).sql`.
fn looks_stray(file: &File) -> bool {
    let title = file.title().to_lowercase();
    let mut words = title.split(|c: char| !c.is_alphabetic());
    title.contains([' ', '(']) || words.any(|word| STRAY_WORDS.contains(&word))
}

pub(super) fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    if let Some(tool) = marks::owner(script) {
        return (tool.read)(script);
    }
    let end = marks::end_of_way_up(script)?;
    if is_marked(script)? {
        return Ok(vec![Section::without_transaction(script, 0..end)]);
    }
    Ok(in_transactions(script, end))
}

/// Up to `end`, with each statement in a transaction of the file's own, or else in one of ours.
fn in_transactions(script: &Script, end: usize) -> Vec<Section> {
    // sqlx overlooks its mark on a later line, but the file's author has a reason for it.
    let mut lines = script.lines();
    let mut may_commit_early = lines.any(|(_, line)| line.starts_with(sqlx::NO_TRANSACTION));
    // A file that ends a transaction before it begins one counts on its tool to begin and commit.
    let mut begins_first = None;
    // A new message starts at each `BEGIN`, so that a `ROLLBACK` spares what came before that.
    let (mut messages, mut start) = (Vec::new(), 0);
    for statement in script.statements(0..end) {
        if statement.begins_transaction() {
            messages.push(start..statement.range.start);
            start = statement.range.start;
            begins_first.get_or_insert(true);
        } else if statement.ends_transaction() {
            begins_first.get_or_insert(false);
        }
        may_commit_early |= begins_first.is_some() || may_refuse_transaction(&statement);
    }
    messages.push(start..end);
    let own = messages.split_off(if begins_first == Some(true) {
        1
    } else {
        messages.len()
    });
    let section = |messages, is_wrapped| Section {
        messages,
        is_wrapped,
        may_commit_early,
    };
    vec![section(messages, true), section(own, false)]
}

/// Whether it has the mark of sqlx, diesel or Flyway for a file without a transaction.
fn is_marked(script: &Script) -> Result<bool, BoxError> {
    Ok(sqlx::is_marked(script)
        || diesel::is_marked(script)?
        || flyway::setting(script, "executeInTransaction")?.as_deref() == Some("false"))
}

/// Whether the server may refuse this statement, or a later one, for being in a transaction. A
/// wrong "yes" costs only a savepoint for each statement.
pub(super) fn may_refuse_transaction(statement: &Statement<'_>) -> bool {
    const OBJECTS: [&str; 3] = ["DATABASE", "TABLESPACE", "SUBSCRIPTION"];
    statement.starts_with_any(&["VACUUM", "REINDEX", "CLUSTER", "DISCARD", "ALTER SYSTEM"])
        || statement.has("CONCURRENTLY")
        || statement.has("ADD VALUE")
        || OBJECTS.iter().any(|object| statement.has(object))
}
