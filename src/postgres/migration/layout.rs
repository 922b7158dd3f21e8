//! Finds the migrations in a folder, and their order.

use std::fs;
use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

use super::script::Script;
use crate::postgres::machine::package_root;

/// A link can make a folder contain itself.
const DEEPEST: usize = 8;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Migration {
    /// Repeatable ones come last.
    is_repeatable: bool,
    /// Each number as its length and its digits, which sort as numbers of any size do.
    version: Vec<(usize, String)>,
    name: String,
    /// What stands before the version in Flyway and refinery.
    letter: Option<char>,
    path: PathBuf,
}

/// The file at `path`, or the migrations in that folder.
pub(super) fn scripts(path: &Path) -> Result<Vec<Script>, BoxError> {
    let (root, mut found) = (package_root(), Vec::new());
    match root.join(path).metadata() {
        Ok(kind) if kind.is_dir() => collect(&root, path, 0, &mut found)?,
        Ok(_) => return Ok(vec![Script { path: path.into() }]),
        Err(error) => {
            return Err(format!("cannot read {}: {error}", root.join(path).display()).into());
        }
    }
    found.sort();
    if found.is_empty() {
        return Err(format!(
            "there is no .sql file to run in {}",
            root.join(path).display()
        )
        .into());
    }
    let is_unplaced = |it: &&Migration| it.version.is_empty() && !it.is_repeatable;
    if let Some(stray) = found.iter().find(is_unplaced)
        && found.iter().any(|it| !it.version.is_empty())
    {
        let hint =
            "hint: start its name with a number, or move it and name it in a `.sql(…)` of its own";
        let stray = stray.path.display();
        return Err(format!("{stray} has no version, so its turn is not known\n{hint}").into());
    }

    // Flyway starts an empty database from its latest baseline.
    let baseline = found.iter().rfind(|it| it.letter == Some('B'));
    let is_run = |it: &&Migration| match (it.letter, baseline) {
        (Some('B'), Some(baseline)) => it.path == baseline.path,
        (_, Some(baseline)) if !it.is_repeatable && it.version <= baseline.version => false,
        // In Flyway it undoes the `V` of its version. In refinery it is a migration like any other.
        (Some('U'), _) => !found
            .iter()
            .any(|v| v.letter == Some('V') && v.version == it.version),
        _ => true,
    };
    let paths = found.iter().filter(is_run).map(|it| it.path.clone());
    Ok(paths.map(|path| Script { path }).collect())
}

fn collect(
    root: &Path,
    folder: &Path,
    depth: usize,
    found: &mut Vec<Migration>,
) -> Result<(), BoxError> {
    let unreadable = |error| format!("cannot read {}: {error}", folder.display());
    if depth > DEEPEST {
        return Err(format!("the folders down to {} nest too deep", folder.display()).into());
    }
    for entry in fs::read_dir(root.join(folder)).map_err(unreadable)? {
        let name = entry.map_err(unreadable)?.file_name();
        let (path, name) = (folder.join(&name), name.to_string_lossy());
        let lower_case = name.to_lowercase();
        if name.starts_with('.') || lower_case == "down.sql" || lower_case.ends_with(".down.sql") {
            continue;
        }
        if root.join(&path).is_dir() {
            // diesel and Prisma have a folder for each migration.
            let mut inner = ["up.sql", "migration.sql"]
                .into_iter()
                .map(|it| path.join(it));
            match inner.find(|file| root.join(file).is_file()) {
                Some(file) => found.push(Migration::new(&name, file)),
                None => collect(root, &path, depth + 1, found)?,
            }
        } else if lower_case.ends_with(".sql") {
            found.push(Migration::new(&name, path));
        } else if name.ends_with(".rs") && Migration::new(&name, path.clone()).letter.is_some() {
            let hint = "hint: have the service's own code migrate, with `.migrate(…)`";
            return Err(format!("{} is a migration in Rust\n{hint}", path.display()).into());
        }
    }
    Ok(())
}

impl Migration {
    fn new(name: &str, path: PathBuf) -> Self {
        let lettered = name.split_once("__").and_then(|(prefix, _)| {
            let version = prefix.strip_prefix(['V', 'U', 'B'])?;
            version
                .starts_with(|c: char| c.is_ascii_digit())
                .then_some(version)
        });
        let numbers: Vec<_> = match lettered {
            Some(version) => version.split(['.', '_']).map(str::to_owned).collect(),
            None => leading_numbers(name),
        };
        let number = |digits: &String| {
            let digits = digits.trim_start_matches('0');
            (digits.len(), digits.to_owned())
        };
        Self {
            is_repeatable: name.starts_with("R__"),
            version: numbers.iter().map(number).collect(),
            name: name.to_owned(),
            letter: lettered.and(name.chars().next()),
            path,
        }
    }
}

/// diesel writes a time with dashes or without, and may add a counter: `2024-01-31-120000-0000`.
fn leading_numbers(name: &str) -> Vec<String> {
    let end = name.find(|c: char| !c.is_ascii_digit() && !"-.".contains(c));
    let numbers = name[..end.unwrap_or(name.len())].split(['-', '.']);
    let mut numbers: Vec<_> = numbers
        .take_while(|it| !it.is_empty())
        .map(str::to_owned)
        .collect();
    if numbers.iter().map(String::len).take(4).eq([4, 2, 2, 6]) {
        let time = numbers.drain(..4).collect();
        numbers.insert(0, time);
    }
    numbers
}
