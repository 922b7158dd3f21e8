//! Reads a folder with a file for each key, as Docker and Kubernetes mount secrets.

use std::path::Path;
use std::{fs, io};

use super::location::Location;
use super::variables::VariableNames;
use crate::environment::entry::{Entry, Value};
use crate::environment::format::read_bytes;
use crate::environment::key::Style;
use crate::environment::source::{Place, Source};
use crate::error::{Error, ErrorKind};
use crate::limits::{MAX_BYTES, MAX_EXPANDED_BYTES};
use crate::sort::sort_by;
use crate::wording::plain;

/// Links can make a small folder look endless.
const MAX_FILES: usize = 100_000;

pub(super) fn read(location: &Location, names: &VariableNames) -> Result<Vec<Source>, Error> {
    if location.root.hides_secrets {
        return Ok(Vec::new());
    }
    let Some(folder) = location.resolve(true)? else {
        return Ok(Vec::new());
    };
    let (mut dotted, mut variables) = (Vec::new(), Vec::new());
    for entry in entries(&location.root.join(&folder), &folder)? {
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
        files += 1;
        if files > MAX_FILES || bytes > MAX_EXPANDED_BYTES {
            let cause = "the folder is past the limit of 100,000 files or 128 MiB";
            return Err(error(ErrorKind::Limit, cause));
        }
        if path.metadata().map_err(unreadable)?.is_dir() {
            pending.extend(children(&path, &name).map_err(unreadable)?);
            continue;
        }
        let content = read_bytes(&path).map_err(unreadable)?;
        if content.len() > MAX_BYTES {
            return Err(error(
                ErrorKind::Limit,
                "the file is past the limit of 16 MiB",
            ));
        }
        bytes += content.len();
        entries.push(Entry::new(name, value_of(&content)));
    }
    Ok(entries)
}

/// The paths of what is in a folder, last first.
fn children(folder: &Path, path: &str) -> io::Result<Vec<String>> {
    let mut children = Vec::new();
    for child in fs::read_dir(folder)? {
        // Kubernetes keeps a second copy of everything in `..data`.
        match child?
            .file_name()
            .to_str()
            .filter(|name| !name.starts_with('.'))
        {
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
