//! Turns `optional:classpath:app.yml` into a place on disk.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use crate::environment::secrets::without_passwords;
use crate::error::{Error, ErrorKind};
use crate::sort::sort;
use crate::wording::{plain, quoted};

/// Where relative paths start.
#[derive(Clone)]
pub(crate) struct Root {
    folder: Arc<Path>,
    /// The folders that `classpath:` looks in.
    class_path: &'static [&'static str],
    /// Whether `.env` files and secret folders are passed over.
    pub(super) hides_secrets: bool,
}

impl Root {
    pub(crate) fn deployed(folder: PathBuf) -> Self {
        Self {
            folder: folder.into(),
            class_path: &["resources"],
            hides_secrets: false,
        }
    }

    pub(crate) fn of_package(folder: PathBuf) -> Self {
        Self {
            folder: folder.into(),
            class_path: &["tests/resources", "resources"],
            hides_secrets: false,
        }
    }

    /// For the paths that an application names, which may lead to real credentials.
    pub(crate) fn hiding_secrets(self) -> Self {
        Self {
            hides_secrets: true,
            ..self
        }
    }

    pub(crate) fn join(&self, path: impl AsRef<Path>) -> PathBuf {
        self.folder.join(path)
    }
}

/// A file or folder as a user names it.
#[derive(Clone)]
pub(crate) struct Location {
    pub(crate) root: Root,
    written: PathBuf,
    /// Where it may be, in order, relative to the root.
    candidates: Vec<PathBuf>,
    pub(crate) optional: bool,
    /// The ending in `name[.yaml]`, for a file whose name does not give its format.
    pub(crate) format_hint: Option<String>,
}

impl Location {
    pub(crate) fn new(root: &Root, written: &Path) -> Self {
        Self::seen_from(None, root, written)
    }

    /// A location written in a file that lies in `folder`.
    pub(crate) fn seen_from(folder: Option<&Path>, root: &Root, written: &Path) -> Self {
        let mut location = Self {
            root: root.clone(),
            written: written.to_owned(),
            candidates: vec![written.to_owned()],
            optional: false,
            format_hint: None,
        };
        let Some(mut text) = written.to_str() else {
            return location;
        };
        if let Some(rest) = text.strip_prefix("optional:") {
            (text, location.optional) = (rest, true);
        }
        if let Some((path, hint)) = text.strip_suffix(']').and_then(|t| t.rsplit_once("[.")) {
            (text, location.format_hint) = (path, Some(hint.to_owned()));
        }
        location.candidates = if let Some(path) = text.strip_prefix("classpath:") {
            // A folder from Spring Boot is its own class path.
            let folders = root.class_path.iter().map(Path::new).chain(folder);
            let path = path.trim_start_matches('/');
            folders.map(|folder| tidy(&folder.join(path))).collect()
        } else if let Some(path) = text.strip_prefix("file:") {
            vec![tidy(Path::new(path))]
        } else {
            vec![tidy(&folder.unwrap_or(Path::new("")).join(text))]
        };
        location
    }

    /// The first candidate that exists, relative to the root.
    pub(crate) fn find(&self) -> Option<&Path> {
        let mut candidates = self.candidates.iter().map(PathBuf::as_path);
        candidates.find(|path| is_there(&self.root.join(path)))
    }

    /// What a `*` in place of a folder stands for, in alphabetical order; otherwise just this.
    pub(crate) fn matches(self) -> Vec<Self> {
        let path = self.first_candidate();
        let Some(star) = path.ancestors().find(|above| above.ends_with("*")) else {
            return vec![self];
        };
        let parent = star.parent().unwrap_or(star);
        let below = path.strip_prefix(star).unwrap_or(path);
        let names = names_in(&self.root.join(parent)).into_iter();
        // Kubernetes keeps a second copy of what it mounts, in `..data`.
        let names = names.filter(|name| !name.as_encoded_bytes().starts_with(b".."));
        let mut paths: Vec<_> = names.map(|name| parent.join(name).join(below)).collect();
        paths.retain(|path| self.root.join(path).exists());
        if paths.is_empty() {
            return vec![self];
        }
        let at = |path| Self {
            candidates: vec![path],
            ..self.clone()
        };
        paths.into_iter().map(at).collect()
    }

    pub(crate) fn candidates(&self) -> &[PathBuf] {
        &self.candidates
    }

    pub(crate) fn first_candidate(&self) -> &Path {
        &self.candidates[0]
    }

    /// The file or folder, unless it is optional and missing.
    pub(super) fn resolve(&self, is_folder: bool) -> Result<Option<PathBuf>, Error> {
        let (what, otherwise) = match is_folder {
            true => ("config folder", "is not a folder"),
            false => ("property file", "is a folder"),
        };
        match self.find() {
            Some(path) if self.root.join(path).is_dir() == is_folder => Ok(Some(path.to_owned())),
            Some(path) => {
                let message = format!("{what} {} {otherwise}", plain(&path.to_string_lossy()));
                Err(Error::new(ErrorKind::File, message))
            }
            None if self.optional => Ok(None),
            None => {
                let hint = "  hint: write `optional:` before the path if it may be missing";
                Err(self.not_found(what).followed_by(hint))
            }
        }
    }

    pub(crate) fn not_found(&self, what: &str) -> Error {
        let places = self.candidates.iter().map(|path| self.root.join(path));
        let places: Vec<_> = places.map(|path| plain(&path.to_string_lossy())).collect();
        let message = format!(
            "{what} {} does not exist\n  looked for: {}",
            quoted(&self.written.to_string_lossy()),
            places.join(", ")
        );
        Error::new(ErrorKind::File, without_passwords(&message))
    }
}

/// Whether anything has this path. A dangling link counts, as does what we may not look at:
/// reading those fails with the cause, where passing over them would hide it.
pub(super) fn is_there(path: &Path) -> bool {
    use io::ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound};
    let absent = [NotFound, NotADirectory, InvalidFilename, InvalidInput];
    let error = path.symlink_metadata().err();
    error.is_none_or(|error| !absent.contains(&error.kind()))
}

/// The names in a folder, in order. There are none if it cannot be listed.
pub(super) fn names_in(folder: &Path) -> Vec<OsString> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    sort(&mut names);
    names
}

/// Drops each `.`, so that an origin reads `config/a.yml` and not `config/./a.yml`.
fn tidy(path: &Path) -> PathBuf {
    PathBuf::from_iter(path.components().filter(|it| *it != Component::CurDir))
}
