//! What there is to know about a migration tool, and the rules that several have in common.

use beanbed_core::BoxError;

use super::dump::check_psql_command;
use super::folder::{File, Folder};
use super::script::Script;
use super::section::Section;
use crate::postgres::machine::package_root;
use crate::warnings::notice_once;

pub(super) struct Tool {
    pub(super) name: &'static str,
    /// The step that runs the real tool.
    pub(super) step: &'static str,
    /// Where it records the migrations that it has run.
    pub(super) history_table: &'static str,
    /// Whether the folder has something that only this tool understands.
    pub(super) recognises: fn(&Folder) -> bool,
    /// The files that it runs, in their order.
    pub(super) order: fn(&Folder) -> Result<Vec<&File>, BoxError>,
    pub(super) read: fn(&Script) -> Result<Vec<Section>, BoxError>,
    /// Whether a file may have `COPY … FROM stdin`, and the commands for psql that a dump has.
    pub(super) runs_dumps: bool,
    pub(super) search_path: Between,
    pub(super) role: Between,
}

/// What becomes of a setting of the connection between one file and the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Between {
    Kept,
    Reset,
    /// The folder does not tell whether it is for the named tool, which alone resets the setting.
    InDoubt(&'static str),
}

impl Tool {
    pub(super) fn migrations<'a>(&self, folder: &'a Folder) -> Result<Vec<&'a File>, BoxError> {
        let is_packed = |file: &&File| file.version().is_some() && is_compressed(file);
        if let Some(file) = folder.loose_files().find(is_packed) {
            return Err(
                file.refusal("is compressed\nhint: unpack it, or move it out of the folder")
            );
        }
        let files = (self.order)(folder).map_err(|error| self.refusal(error))?;
        if files.is_empty() {
            let location = package_root().join(&folder.path);
            let problem = format!("there is no .sql file to run in {}", location.display());
            return Err(self.refusal(problem.into()));
        }
        Ok(files)
    }

    pub(super) fn sections(&self, script: &Script) -> Result<Vec<Section>, BoxError> {
        let sections = (self.read)(script).map_err(|error| self.refusal(error))?;
        for statement in sections.iter().flat_map(|it| it.statements(script)) {
            let copy = statement.data.map(|_| "COPY … FROM stdin");
            let for_psql = statement.psql_command().or(copy);
            if let Some(what) = for_psql.filter(|_| !self.runs_dumps) {
                let problem = format!("{what} is for psql, and {} cannot run it", self.name);
                return Err(self.refusal(script.error(statement.range.start, problem)));
            }
            check_psql_command(script, &statement)?;
        }
        Ok(sections)
    }

    /// The way that is right whatever the folder holds.
    pub(super) fn advice(&self) -> String {
        format!("have {} migrate, with {}", self.name, self.step)
    }

    /// Tells of something that `.sql` goes on with, though the deployment may differ.
    pub(super) fn notice(&self, doubt: &str) {
        notice_once(&format!("beanbed: {doubt}\n  hint: {}", self.advice()));
    }

    /// For a tool whose own commit fails if the file has ended the transaction. The file has run by
    /// then, so a second try gets past it, and such files do reach production.
    pub(super) fn notice_own_commit(&self, script: &Script, section: &Section) {
        let statements = section.statements(script);
        let controls = statements.filter(|it| it.begins_transaction() || it.ends_transaction());
        if let Some(last) = controls.last()
            && last.ends_transaction()
            && section.is_wrapped
        {
            let name = self.name;
            let doubt = format!("this ends the transaction of {name}, which then fails");
            self.notice(&script.at(last.range.start, doubt));
        }
    }

    fn refusal(&self, problem: BoxError) -> BoxError {
        format!("{problem}\nhint: {}", self.advice()).into()
    }
}

fn is_compressed(file: &File) -> bool {
    let endings = [".sql.gz", ".sql.bz2", ".sql.xz", ".sql.zst", ".sql.zip"];
    endings.iter().any(|ending| file.ends_with(ending))
}

/// Sorts files by their versions, of which no two may be equal.
pub(super) fn by_version<V: Ord>(mut files: Vec<(V, &File)>) -> Result<Vec<&File>, BoxError> {
    files.sort_by(|(one, _), (other, _)| one.cmp(other));
    if let Some([(_, first), (_, second)]) = files.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(same_version(first, second));
    }
    Ok(files.into_iter().map(|(_, file)| file).collect())
}

pub(super) fn same_version(first: &File, second: &File) -> BoxError {
    let hint = "hint: remove one, or give it a version of its own";
    first.refusal(&format!(
        "and {} have the same version\n{hint}",
        second.path.display()
    ))
}

pub(super) fn no_version(file: &File) -> BoxError {
    let hint =
        "hint: start its name as in `1_name.sql`, or move it and name it in a `.sql(…)` of its own";
    file.refusal(&format!("has no version, so its turn is not known\n{hint}"))
}

/// The language of a file that some tool would run as a migration, though it is not SQL.
pub(super) fn language(file: &File) -> Option<&'static str> {
    Some(match file.name.rsplit_once('.')?.1 {
        "go" if !file.ends_with("_test.go") => "Go",
        "java" => "Java",
        "kt" => "Kotlin",
        "scala" => "Scala",
        "groovy" => "Groovy",
        "js" | "mjs" | "cjs" | "ts" => "JavaScript",
        "py" => "Python",
        "rb" => "Ruby",
        "rs" => "Rust",
        "sh" | "bash" | "ps1" | "bat" | "cmd" => "a shell's language",
        _ => return None,
    })
}

pub(super) fn in_code(file: &File, language: &str) -> BoxError {
    file.refusal(&format!(
        "is a migration in {language}, which `.sql` cannot run"
    ))
}
