//! Turns `optional:classpath:app.yml` into a place on disk.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::secrets::without_url_passwords;
use crate::error::{Error, ErrorKind};
use crate::wording::{plain, quoted};

/// A file or folder as a user names it.
#[derive(Clone)]
pub(crate) struct Location {
    /// The package's root, where relative paths start.
    pub(super) root: Arc<Path>,
    written: PathBuf,
    /// Where it may be, in order, relative to the root.
    candidates: Vec<PathBuf>,
    pub(super) optional: bool,
    /// The ending in `name[.yaml]`, for a file whose name does not give its format.
    pub(super) format_hint: Option<String>,
}

impl Location {
    pub(crate) fn new(root: &Arc<Path>, written: &Path) -> Self {
        Self::seen_from(None, root, written)
    }

    /// A location written in a file that lies in `folder`.
    pub(super) fn seen_from(folder: Option<&Path>, root: &Arc<Path>, written: &Path) -> Self {
        let mut location = Self {
            root: Arc::clone(root),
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
            let folders = [Path::new("tests/resources"), Path::new("resources")];
            let folders = folders.into_iter().chain(folder);
            folders
                .map(|f| tidy(&f.join(path.trim_start_matches('/'))))
                .collect()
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
        candidates.find(|path| self.root.join(path).exists())
    }

    /// What a `*` in place of a folder stands for, in alphabetical order; otherwise just this.
    pub(super) fn matches(self) -> Vec<Self> {
        let path = self.first_candidate();
        let Some(star) = path.ancestors().find(|above| above.ends_with("*")) else {
            return vec![self];
        };
        let parent = star.parent().unwrap_or(star);
        let below = path.strip_prefix(star).unwrap_or(path);
        let entries = std::fs::read_dir(self.root.join(parent));
        let names = entries
            .into_iter()
            .flatten()
            .flatten()
            .map(|e| e.file_name());
        // Kubernetes keeps a second copy of what it mounts, in `..data`.
        let names = names.filter(|name| !name.as_encoded_bytes().starts_with(b".."));
        let mut paths: Vec<_> = names.map(|name| parent.join(name).join(below)).collect();
        paths.retain(|path| self.root.join(path).exists());
        paths.sort_unstable();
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

    pub(super) fn first_candidate(&self) -> &Path {
        &self.candidates[0]
    }

    pub(crate) fn not_found(&self, what: &str) -> Error {
        let places = self.candidates.iter().map(|path| self.root.join(path));
        let places: Vec<_> = places.map(|path| plain(&path.to_string_lossy())).collect();
        let message = format!(
            "{what} {} does not exist\n  looked for: {}",
            quoted(&self.written.to_string_lossy()),
            places.join(", ")
        );
        Error::new(ErrorKind::File, without_url_passwords(&message))
    }
}

/// Drops each `.`, so that an origin reads `config/a.yml` and not `config/./a.yml`.
fn tidy(path: &Path) -> PathBuf {
    let components = path.components();
    components
        .filter(|part| *part != Component::CurDir)
        .collect()
}
