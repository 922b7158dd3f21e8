//! goose: `1_name.sql`, with annotations such as `-- +goose Up`, in any case.

use beanbed_core::BoxError;

use super::annotations::{self, Annotation};
use super::sqlx;
use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{
    Between, Tool, by_version, in_code, language, no_version,
};
use crate::postgres::migration::sql::version::Version;

pub(super) const GOOSE: Tool = Tool {
    name: "goose",
    step: r#"`.command(["goose", "-dir=…", "postgres", "${postgres.url}", "up"])`"#,
    history_table: "goose_db_version",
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

fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let mut files = Vec::new();
    for file in folder.loose_files() {
        let version = sqlx::version(file).filter(|it| Some(it) != Version::number("0").as_ref());
        if file.name.ends_with(".sql") {
            files.push((version.ok_or_else(|| no_version(file))?, file));
        } else if version.is_some() && language(file) == Some("Go") {
            return Err(in_code(file, "Go"));
        }
    }
    by_version(files)
}

fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    let mut ups = script
        .lines()
        .filter(|(_, line)| matches!(annotation(line), Some(Ok(Annotation::Up))));
    if let Some((offset, _)) = ups.nth(1) {
        return Err(script.error(offset, "goose takes only one `Up`"));
    }
    Ok(vec![annotations::read(script, annotation)?])
}

fn annotation(line: &str) -> Option<Result<Annotation, &'static str>> {
    let (start, name) = line.trim_start().strip_prefix("--")?.split_once("+goose")?;
    // Old versions of goose take a comment that merely mentions it for a comment.
    start
        .trim_matches([' ', '\t', '-'])
        .is_empty()
        .then_some(())?;
    Some(match name.trim().to_ascii_lowercase().as_str() {
        _ if !line.starts_with("--") => Err("goose refuses an annotation that is indented"),
        "up" => Ok(Annotation::Up),
        "down" => Ok(Annotation::Down),
        "statementbegin" => Ok(Annotation::StatementBegin),
        "statementend" => Ok(Annotation::StatementEnd),
        "no transaction" => Ok(Annotation::NoTransaction),
        "envsub on" => Err("only goose knows the variables to put in here"),
        "envsub off" => Ok(Annotation::Other),
        _ => Err("goose has no such annotation"),
    })
}
