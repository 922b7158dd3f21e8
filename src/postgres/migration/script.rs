//! Runs one file of SQL.

use std::fs;
use std::path::{Path, PathBuf};

use beanbed_core::BoxError;
use tokio_postgres::error::{DbError, ErrorPosition};

use super::statements::{Statement, statements};
use crate::postgres::machine::package_root;
use crate::postgres::session::{Session, SqlError};

/// Where dbmate, goose and sql-migrate start the way back, in the same file.
const DOWN_MARKS: [&str; 3] = ["-- migrate:down", "-- +goose Down", "-- +migrate Down"];

/// How sqlx, dbmate and goose keep a file out of a transaction.
const NO_TRANSACTION_MARKS: [&str; 3] = [
    "-- no-transaction",
    "-- migrate:up transaction:false",
    "-- +goose NO TRANSACTION",
];

/// pg_dump writes these for psql's own safety.
const IDLE_COMMANDS: [&str; 2] = ["\\restrict", "\\unrestrict"];

pub(super) struct Script {
    /// As the user would write it.
    pub(super) path: PathBuf,
}

impl Script {
    pub(super) fn location(&self) -> PathBuf {
        package_root().join(&self.path)
    }

    /// In one transaction as the migration tools do, unless the file cannot have one.
    pub(super) fn run(&self, session: &Session) -> Result<(), BoxError> {
        let (location, path) = (self.location(), self.path.display());
        let text = fs::read_to_string(&location);
        let text = text.map_err(|error| format!("cannot read {path}: {error}"))?;
        let is_up = |line: &&str| !DOWN_MARKS.iter().any(|mark| line.starts_with(mark));
        let text = text.trim_start_matches('\u{feff}');
        let sql = &text[..text
            .split_inclusive('\n')
            .take_while(is_up)
            .map(str::len)
            .sum()];
        let failure = |offset: usize, cause: &dyn std::fmt::Display| {
            let line = 1 + sql[..offset].matches('\n').count();
            BoxError::from(format!("{path}:{line}: {cause}"))
        };

        let statements = statements(sql);
        let is_wrapped =
            !is_marked(sql, &location) && !statements.iter().any(rules_out_transaction);
        if is_wrapped {
            session.execute("BEGIN")?;
        }
        let mut open_transaction = None;
        for statement in &statements {
            let Statement { text, offset, .. } = *statement;
            let outcome = match statement.data {
                Some(data) => session.copy_in(text, data),
                None if IDLE_COMMANDS.iter().any(|it| text.starts_with(it)) => continue,
                None if text.starts_with('\\') => {
                    let command = text.split_whitespace().next().unwrap_or(text);
                    return Err(failure(
                        offset,
                        &format!("{command} is for psql, and no SQL"),
                    ));
                }
                None => session.execute(text),
            };
            outcome.map_err(|error| failure(offset + offset_of(&error, text), &error))?;
            if begins(statement) {
                open_transaction = Some(offset);
            } else if ends(statement) {
                open_transaction = None;
            }
        }
        if let Some(offset) = open_transaction {
            return Err(failure(offset, &"this transaction is never committed"));
        }
        if is_wrapped {
            let end = sql.trim_end().len();
            session
                .execute("COMMIT")
                .map_err(|error| failure(end, &error))?;
        }
        Ok(())
    }
}

/// The server counts characters, from 1.
fn offset_of(error: &SqlError, statement: &str) -> usize {
    let Some(&ErrorPosition::Original(position)) = error.reported().and_then(DbError::position)
    else {
        return 0;
    };
    let characters = statement.trim_end().char_indices().take(position as usize);
    characters.last().map_or(0, |(offset, _)| offset)
}

/// diesel and Flyway say it in a file beside the script.
fn is_marked(sql: &str, script: &Path) -> bool {
    let says = |file: PathBuf, setting: &str| {
        let text = fs::read_to_string(file).unwrap_or_default();
        text.lines()
            .any(|line| line.replace(' ', "").starts_with(setting))
    };
    let is_mark = |line: &str| {
        NO_TRANSACTION_MARKS
            .iter()
            .any(|mark| line.starts_with(mark))
    };
    sql.lines().any(is_mark)
        || says(
            script.with_file_name("metadata.toml"),
            "run_in_transaction=false",
        )
        || says(
            script.with_extension("sql.conf"),
            "executeInTransaction=false",
        )
}

fn rules_out_transaction(statement: &Statement<'_>) -> bool {
    const STARTS: [&[&str]; 5] = [
        &["VACUUM"],
        &["REINDEX"],
        &["DISCARD", "ALL"],
        &["ALTER", "SYSTEM"],
        &["CREATE", "SUBSCRIPTION"],
    ];
    STARTS.iter().any(|words| statement.starts_with(words))
        || statement.has(&["CONCURRENTLY"])
        // An enum's new value cannot be used in the transaction that adds it.
        || statement.starts_with(&["ALTER", "TYPE"]) && statement.has(&["ADD", "VALUE"])
        || begins(statement)
        || ends(statement)
}

fn begins(statement: &Statement<'_>) -> bool {
    statement.starts_with(&["BEGIN"]) || statement.starts_with(&["START", "TRANSACTION"])
}

fn ends(statement: &Statement<'_>) -> bool {
    let starts_with = |word| statement.starts_with(&[word]);
    ["COMMIT", "END", "ROLLBACK", "ABORT"]
        .into_iter()
        .any(starts_with)
        && !statement.has(&["TO"])
}
