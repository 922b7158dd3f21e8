//! sql-migrate: any `.sql` file, with annotations such as `-- +migrate Up`, in just that case.

use beanbed_core::BoxError;

use super::annotations::{self, Annotation};
use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{Between, Tool};
use crate::postgres::migration::sql::version::Version;

pub(super) const SQL_MIGRATE: Tool = Tool {
    name: "sql-migrate",
    step: r#"`.command(["sql-migrate", "up"])`"#,
    history_table: "gorp_migrations",
    recognises: |folder| folder.is_all_marked(is_marked),
    order,
    read,
    runs_dumps: false,
    search_path: Between::Kept,
    role: Between::Kept,
};

pub(super) fn is_marked(script: &Script) -> bool {
    annotations::starts_with_one(script, annotation)
}

/// By number and then by name. Files without a number come last.
fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let mut files: Vec<_> = folder
        .loose_files()
        .filter(|file| file.name.ends_with(".sql"))
        .collect();
    files.sort_by_cached_key(|file| Version::leading_number(&file.name).ok_or(()));
    Ok(files)
}

fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    let section = annotations::read(script, annotation)?;
    SQL_MIGRATE.notice_own_commit(script, &section);
    Ok(vec![section])
}

fn annotation(line: &str) -> Option<Result<Annotation, &'static str>> {
    let rest = line
        .trim_start()
        .strip_prefix("--")?
        .trim_start()
        .strip_prefix("+migrate")?;
    let mut words = rest.split_whitespace();
    Some(
        match words.next().filter(|_| line.starts_with("-- +migrate ")) {
            Some("Up") if words.any(|it| it == "notransaction") => {
                Ok(Annotation::UpWithoutTransaction)
            }
            Some("Up") => Ok(Annotation::Up),
            Some("Down") => Ok(Annotation::Down),
            Some("StatementBegin") => Ok(Annotation::StatementBegin),
            Some("StatementEnd") => Ok(Annotation::StatementEnd),
            _ => Err(
                "sql-migrate takes this for a comment, as it is not written like `-- +migrate Down`",
            ),
        },
    )
}
