//! A file or folder to load, and the files that it stands for under each profile.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::location::{Location, Root};
use crate::environment::secrets::shown;
use crate::error::{Error, ErrorKind};
use crate::wording::plain;

/// The endings of `application.*`, highest first.
const FOLDER_ENDINGS: [&str; 5] = ["properties", "toml", "yml", "yaml", "json"];

pub(crate) struct FileImport {
    pub(crate) location: Location,
    pub(crate) path: PathBuf,
    is_folder: bool,
    /// Whether `name-{profile}.ending` is read with it.
    pub(crate) has_profile_files: bool,
}

impl FileImport {
    pub(crate) fn file(location: Location) -> Result<Option<Self>, Error> {
        Self::new(location, false)
    }

    pub(crate) fn folder(location: Location) -> Result<Option<Self>, Error> {
        Self::new(location, true)
    }

    /// One item of `spring.config.import`, in a file that lies in `folder`.
    pub(crate) fn written(
        text: &str,
        folder: Option<&Path>,
        root: &Root,
    ) -> Result<Vec<Self>, Error> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(Vec::new());
        }
        let target = text.strip_prefix("optional:").unwrap_or(text);
        let is_optional = target != text;
        // One letter before a colon is a drive.
        if let Some((scheme, rest)) = target.split_once(':')
            && !matches!(scheme, "file" | "classpath")
            && scheme.len() > 1
            && scheme
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '-')
        {
            if is_optional && (rest.is_empty() || !root.join(rest).exists()) {
                return Ok(Vec::new());
            }
            let message = format!(
                "cannot import {}: only paths, `file:` and `classpath:` are supported",
                shown(text, false)
            );
            return Err(Error::new(ErrorKind::File, message));
        }
        let locations = Location::seen_from(folder, root, Path::new(text)).matches();
        let import = |location| Self::with_profile_files(location, text.ends_with('/'));
        locations.into_iter().map(import).collect()
    }

    fn with_profile_files(location: Location, is_folder: bool) -> Result<Self, Error> {
        let absent = || Self {
            path: location.first_candidate().to_owned(),
            location: location.clone(),
            is_folder,
            has_profile_files: true,
        };
        // An optional file may be missing while the files of its profiles are there.
        let mut import = Self::new(location.clone(), is_folder)?.unwrap_or_else(absent);
        import.has_profile_files = true;
        Ok(import)
    }

    fn new(location: Location, is_folder: bool) -> Result<Option<Self>, Error> {
        let what = if is_folder {
            "config folder"
        } else {
            "property file"
        };
        let path = match location.find() {
            Some(path) => path.to_owned(),
            None if location.optional => return Ok(None),
            None => {
                let hint = "  hint: write `optional:` before the path if it may be missing";
                return Err(location.not_found(what).followed_by(hint));
            }
        };
        if location.root.join(&path).is_dir() != is_folder {
            let is = if is_folder {
                "is not a folder"
            } else {
                "is a folder"
            };
            let message = format!("{what} {} {is}", plain(&path.to_string_lossy()));
            return Err(Error::new(ErrorKind::File, message));
        }
        Ok(Some(Self {
            location,
            path,
            is_folder,
            has_profile_files: is_folder,
        }))
    }

    /// The files that may exist for `profile`, or for none, highest first.
    pub(crate) fn files(&self, profile: Option<&str>) -> Vec<PathBuf> {
        let (folder, stem, endings) = self.pattern();
        let file = |ending: OsString| {
            let mut name = stem.clone();
            if let Some(profile) = profile {
                name.push(format!("-{profile}"));
            }
            name.push(ending);
            folder.join(name)
        };
        endings.into_iter().map(file).collect()
    }

    /// The profiles that have a file here, whether or not they are active.
    pub(crate) fn profiles_on_disk(&self) -> Vec<String> {
        let (folder, stem, endings) = self.pattern();
        let profile_of = |name: &str| {
            let rest = name.strip_prefix(stem.to_str()?)?.strip_prefix('-')?;
            let profile = endings
                .iter()
                .find_map(|e| rest.strip_suffix(e.to_str()?))?;
            Some(profile.to_owned())
                .filter(|name| crate::environment::profile_names(name).eq([name]))
        };
        let entries = std::fs::read_dir(self.location.root.join(folder));
        let entries = entries.into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| profile_of(entry.file_name().to_str()?));
        let mut profiles: Vec<_> = names.collect();
        profiles.sort_unstable();
        profiles
    }

    /// The folder, and what stands before and after `-{profile}` in a file's name.
    fn pattern(&self) -> (&Path, OsString, Vec<OsString>) {
        if self.is_folder {
            let endings = FOLDER_ENDINGS.map(|ending| format!(".{ending}").into());
            return (&self.path, "application".into(), endings.into());
        }
        let mut ending = OsString::new();
        if let Some(extension) = self.path.extension() {
            ending.push(".");
            ending.push(extension);
        }
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let stem = self.path.file_stem().unwrap_or_default();
        (folder, stem.to_owned(), vec![ending])
    }
}
