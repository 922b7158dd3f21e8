//! What `pg_dump` writes, and people write for `psql`, beyond plain SQL.

use beanbed_core::BoxError;
use tokio_postgres::error::SqlState;

use super::script::Script;
use super::statements::Statement;
use crate::postgres::session::{Session, SqlError};

/// The commands of psql that only change what it prints, or guard psql itself.
const IDLE_COMMANDS: [&str; 7] = [
    "\\restrict",
    "\\unrestrict",
    "\\echo",
    "\\qecho",
    "\\warn",
    "\\timing",
    "\\pset",
];

/// Likewise for the variables of `\set`. The first error ends a file in any case.
const IDLE_VARIABLES: [&str; 4] = ["ON_ERROR_STOP", "ECHO", "QUIET", "VERBOSITY"];

/// The encodings that the decoder reads rightly when a file is not UTF-8, by the server's names.
const WESTERN_ENCODINGS: [&str; 4] = ["LATIN1", "WIN1252", "UTF8", "SQL_ASCII"];

/// Refuses a command of psql that has an effect. This comes before any of the file runs, since a
/// dump made with `--clean --create` drops a database before its `\connect`.
pub(super) fn check_psql_command(
    script: &Script,
    statement: &Statement<'_>,
) -> Result<(), BoxError> {
    let Some(command) = statement.psql_command() else {
        return Ok(());
    };
    let variable = statement.text.split_whitespace().nth(1).unwrap_or_default();
    let hint = match command {
        "\\set" | "\\unset" if IDLE_VARIABLES.contains(&variable) => return Ok(()),
        _ if IDLE_COMMANDS.contains(&command) => return Ok(()),
        "\\connect" | "\\c" => {
            "beanbed makes the database, so make a dump without `--create`".to_owned()
        }
        _ => format!(
            r#"run it with `.command(["psql", "-X", "-v", "ON_ERROR_STOP=1", "-f", {:?}])`"#,
            script.path
        ),
    };
    let problem = format!("{command} is for psql, and no SQL\nhint: {hint}");
    Err(script.error(statement.range.start, problem))
}

/// The text to send for `statement`, so that a dump runs on any server and in a new database.
pub(super) fn portable<'a>(script: &Script, statement: &Statement<'a>) -> &'a str {
    match statement.text {
        _ if statement.psql_command().is_some() => "",
        // The setting came with version 17.
        "SET transaction_timeout = 0;" => {
            "SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'transaction_timeout'"
        }
        // `--schema public` writes this, but a new database has that schema.
        "CREATE SCHEMA public;" if is_dump(script) => "CREATE SCHEMA IF NOT EXISTS public",
        text => text,
    }
}

/// Takes back a change of `client_encoding`. The file has been decoded, and is sent as UTF-8.
pub(super) fn keep_utf_8(
    script: &Script,
    statement: &Statement<'_>,
    session: &Session,
) -> Result<(), BoxError> {
    let names_it = |text: &str| text.to_ascii_lowercase().contains("client_encoding");
    let may_change_it = statement.starts_with_any(&["SET", "SELECT"])
        && (statement.has("NAMES") || names_it(statement.text));
    if !may_change_it {
        return Ok(());
    }
    let declared = session.value("SHOW client_encoding")?;
    if !script.is_utf_8 && !WESTERN_ENCODINGS.contains(&declared.as_str()) {
        let hint = "hint: save the file as UTF-8, or make the dump with `--encoding UTF8`";
        let problem = format!("beanbed cannot read {declared}\n{hint}");
        return Err(script.error(statement.range.start, problem));
    }
    Ok(session.execute("SET client_encoding = 'UTF8'")?)
}

pub(super) fn hint(
    script: &Script,
    statement: &Statement<'_>,
    error: &SqlError,
) -> Option<&'static str> {
    if statement.has("DROP") && is_dump(script) {
        Some("make the dump without `--clean`, or add `--if-exists`")
    } else if error.is(&SqlState::INVALID_SCHEMA_NAME) && statement.starts_with("CREATE") {
        Some("if the statement names no schema, check search_path. A dump leaves it empty.")
    } else {
        None
    }
}

fn is_dump(script: &Script) -> bool {
    script
        .header()
        .any(|line| line == "-- PostgreSQL database dump")
}
