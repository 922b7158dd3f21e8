//! Reads a folder with a file for each key, as Docker and Kubernetes mount secrets.

use std::path::Path;
use std::{fs, io};

use super::location::Location;
use super::variables::VariableNames;
use crate::environment::format::{FILE_TOO_LARGE, read_bytes};
use crate::environment::key::Style;
use crate::environment::source::{Place, Source};
use crate::environment::tree::{Entry, Value};
use crate::error::{Error, ErrorKind};
use crate::limits::{MAX_BYTES, MAX_EXPANDED_BYTES};
use crate::sort::sort_by;
use crate::wording::plain;

/// Links can make a small folder look endless.
const MAX_FILES: usize = 100_000;
const TOO_LARGE: &str = "the folder is past the limit of 100,000 files or 128 MiB";

pub(super) fn read(location: &Location, names: &VariableNames) -> Result<Vec<Source>, Error> {
    if location.root.hides_secrets {
        return Ok(Vec::new());
    }
    let Some(folder) = location.resolve(true)? else {
        return Ok(Vec::new());
    };
    let (mut dotted, mut variables) = (Vec::new(), Vec::new());
    for entry in entries_of_one_version(&location.root.join(&folder), &folder)? {
        // A name of one word, such as `db_password`, is matched as a variable's is.
        if entry.key.contains(['.', '/']) {
            let key = entry.key.replace('/', ".");
            dotted.push(entry.renamed(key));
        } else {
            let key = names.without_prefix(&entry.key).map(str::to_owned);
            variables.extend(key.map(|key| entry.clone().renamed(key)));
            variables.push(entry);
        }
    }
    let place = Place::SecretFolder(folder.into());
    Ok(vec![
        Source::new(place.clone(), Style::Dotted, dotted),
        Source::new(place, Style::Variable, variables),
    ])
}

/// Kubernetes replaces all files at once, by pointing the link `..data` at another folder. If it
/// does so while they are read, they are read again.
fn entries_of_one_version(on_disk: &Path, shown: &Path) -> Result<Vec<Entry>, Error> {
    let version = || on_disk.join("..data").read_link().ok();
    for _ in 0..10 {
        let (before, entries) = (version(), entries(on_disk, shown));
        if version() == before {
            return entries;
        }
    }
    let message = plain(&shown.to_string_lossy()) + ": the folder keeps changing";
    Err(Error::new(ErrorKind::File, message))
}

/// An entry for each file below `on_disk`, with the file's path as its key.
fn entries(on_disk: &Path, shown: &Path) -> Result<Vec<Entry>, Error> {
    let mut entries = Vec::new();
    let mut pending = vec![String::new()];
    let (mut files, mut bytes) = (0, 0);
    while let Some(name) = pending.pop() {
        let error = |kind, cause: &str| {
            let path = plain(&shown.join(&name).to_string_lossy());
            Error::new(kind, format!("{path}: {cause}"))
        };
        let unreadable = |cause| error(ErrorKind::File, &format!("cannot read it: {cause}"));
        let path = on_disk.join(&name);
        let past = |limit| error(ErrorKind::Limit, limit);
        files += 1;
        if files > MAX_FILES {
            return Err(past(TOO_LARGE));
        }
        match path.metadata() {
            Ok(it) if it.is_file() => {}
            Ok(it) if it.is_dir() && name != "lost+found" => {
                pending.extend(children(&path, &name).map_err(unreadable)?);
                continue;
            }
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(unreadable(cause)),
            // A dangling link, a socket, or what the file system keeps for itself.
            _ => continue,
        }
        let content = read_bytes(&path).map_err(unreadable)?;
        bytes += content.len();
        if content.len() > MAX_BYTES {
            return Err(past(FILE_TOO_LARGE));
        } else if bytes > MAX_EXPANDED_BYTES {
            return Err(past(TOO_LARGE));
        }
        entries.push(Entry::new(name, value_of(&content)));
    }
    Ok(entries)
}

/// The paths of what is in a folder, last first.
fn children(folder: &Path, path: &str) -> io::Result<Vec<String>> {
    let mut children = Vec::new();
    for child in fs::read_dir(folder)? {
        // Kubernetes keeps a second copy of everything in `..data`.
        let name = child?.file_name();
        match name.to_str().filter(|name| !name.starts_with('.')) {
            Some(name) if path.is_empty() => children.push(name.to_owned()),
            Some(name) => children.push(format!("{path}/{name}")),
            None => {}
        }
    }
    sort_by(&mut children, |a, b| b.cmp(a));
    Ok(children)
}

/// One line loses its line end, which `echo` added. Several, such as a PEM key, stay whole.
fn value_of(content: &[u8]) -> Value {
    // A keystore beside the passwords is an error only for whoever asks for it.
    let Ok(text) = str::from_utf8(content) else {
        return Value::NotUnicode(String::from_utf8_lossy(content).into_owned().into());
    };
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let line = text.strip_suffix("\r\n").or(text.strip_suffix('\n'));
    let value = line.filter(|line| !line.contains('\n')).unwrap_or(text);
    Value::Literal(value.to_owned())
}
