//! The step `.sql`, which runs a file or a folder as its migration tool would.
//!
//! A `folder` is matched to one of the `tools`. That tool picks and orders the files, and reads
//! each `script` into `section`s: what it would send to the server, and in which transaction.
//! `execute` then sends those, as single `statements`, so that a failure has its line.

mod carried_settings;
mod dump;
mod execute;
mod folder;
mod script;
mod section;
mod statements;
mod tool;
mod tools;
mod version;

use std::hash::{Hash, Hasher};
use std::path::Path;

use beanbed_core::BoxError;

use self::carried_settings::CarriedSettings;
use self::folder::{File, Folder};
use self::tool::Tool;
use self::tools::PLAIN;
use crate::postgres::machine::package_root;
use crate::postgres::session::Session;

/// Hashes all that decides what [`run`] does. Each test calls it, so it opens no file.
pub(super) fn identify(path: &Path, hasher: &mut impl Hasher) -> Result<(), BoxError> {
    let root = package_root();
    root.join(path).hash(hasher);
    let files = match Folder::at(path)? {
        Some(folder) => folder.files,
        None => {
            stamp(&root.join(path)).hash(hasher);
            tools::side_files(path).map(|it| File::alone(&it)).into()
        }
    };
    for file in files {
        let location = root.join(&file.path);
        location.as_os_str().hash(hasher);
        // A tool may refuse any file for its name, but only these are ever read.
        if file.ends_with(".sql") || file.ends_with(".conf") || file.ends_with(".toml") {
            stamp(&location).hash(hasher);
        }
    }
    Ok(())
}

/// What changes when a file is edited.
fn stamp(location: &Path) -> Option<impl Hash> {
    let metadata = location.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()))
}

pub(super) fn run(path: &Path, session: &Session) -> Result<(), BoxError> {
    let Some(folder) = Folder::at(path)? else {
        // No tool deploys a single file, so an early commit needs no notice.
        return run_file(&File::alone(path), &PLAIN, session).map(drop);
    };
    let tool = tools::of(&folder);
    let mut settings = CarriedSettings::from_now(tool, session)?;
    let (mut previous, mut early_commit) = (None, None);
    for file in tool.migrations(&folder)? {
        if let Some(previous) = previous.replace(file) {
            settings.settle(previous)?;
        }
        let cause = run_file(file, tool, session).map_err(|error| settings.explain(error))?;
        early_commit = early_commit.or(cause.filter(|_| file.version().is_some()));
    }
    if let Some(cause) = early_commit {
        let doubt = "so the file ran without one transaction around it, and most tools would fail";
        tool.notice(&format!("{cause}\n  {doubt}"));
    }
    Ok(())
}

/// Gives the server's reason, if the file's transaction had to be committed early.
fn run_file(file: &File, tool: &Tool, session: &Session) -> Result<Option<String>, BoxError> {
    let script = file.script()?;
    let sections = tool.sections(script)?;
    execute::run(script, &sections, session).map_err(tools::with_history_hint)
}
