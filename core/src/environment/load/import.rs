//! A file or folder to load, and the files that it stands for under each profile.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::location::{Location, Root, is_there, names_in};
use crate::environment::format::is_env_file;
use crate::environment::profile_expression::profile_names;
use crate::environment::secrets::shown;
use crate::error::{Error, ErrorKind};
use crate::sort::sort;
use crate::wording::{listed, plain, suggestion};

/// The endings that a name in a folder may have, highest first.
const ENDINGS: [&str; 5] = [".properties", ".toml", ".yml", ".yaml", ".json"];
/// Formats that other crates read from layered folders. They are tried, so as to be refused.
const UNSUPPORTED: [&str; 3] = [".ini", ".json5", ".ron"];

pub(super) struct FileImport {
    pub(super) location: Location,
    /// The files that may exist whatever the profiles, highest first.
    base: Vec<PathBuf>,
    profile_files: Option<Pattern>,
}

/// `{folder}/{start}{name}{ending}`
struct Pattern {
    folder: PathBuf,
    start: OsString,
    endings: Vec<OsString>,
}

impl FileImport {
    /// Just this file.
    pub(super) fn file(location: Location) -> Result<Self, Error> {
        let mut import = Self::nothing(location);
        if !import.is_hidden(import.location.first_candidate()) {
            import.base.extend(import.location.resolve(false)?);
        }
        Ok(import)
    }

    /// A file, and `name-{profile}.*` beside it.
    pub(super) fn config_file(location: Location) -> Result<Self, Error> {
        let mut import = Self::file(location)?.with_profile_files();
        let has_format = import.location.format_hint.is_some() || import.is_env_file();
        if let Some(pattern) = import.profile_files.as_mut().filter(|_| !has_format) {
            // The file's own ending comes twice, but no file is read twice.
            pattern.endings.extend(ENDINGS.map(OsString::from));
        }
        Ok(import)
    }

    /// A folder of `application.*` and `application-{profile}.*`.
    pub(super) fn config_dir(location: Location) -> Result<Self, Error> {
        let Some(folder) = location.resolve(true)? else {
            return Ok(Self::nothing(location));
        };
        Ok(Self {
            base: Pattern::new(&folder, "", &ENDINGS).files("application"),
            profile_files: Some(Pattern::new(&folder, "application-", &ENDINGS)),
            location,
        })
    }

    /// A folder of `{base}.*`, which must exist, and `{profile}.*`.
    pub(super) fn config_layers(location: Location, base: &str) -> Result<Self, Error> {
        let Some(folder) = location.resolve(true)? else {
            return Ok(Self::nothing(location));
        };
        let pattern = Pattern::new(&folder, "", &[&ENDINGS[..], &UNSUPPORTED].concat());
        let stem = ENDINGS.iter().find_map(|ending| base.strip_suffix(ending));
        let base = stem.unwrap_or(base);
        let files = pattern.files(base);
        if !files.iter().any(|file| is_there(&location.root.join(file))) {
            let message = format!(
                "config folder {} has no file {}.*{}\n  {}",
                plain(&folder.to_string_lossy()),
                plain(base),
                suggestion(base, pattern.names(&location.root)),
                inventory(&property_files(&location.root.join(&folder))),
            );
            return Err(Error::new(ErrorKind::File, message));
        }
        Ok(Self {
            base: files,
            profile_files: Some(pattern),
            location,
        })
    }

    /// One item of `spring.config.import`, in a file that lies in `folder`.
    pub(super) fn written(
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
            && !scheme.contains(|c: char| !c.is_ascii_alphanumeric() && c != '-')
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
        let import = |location| match text.ends_with('/') {
            true => Self::config_dir(location),
            false => Self::file(location).map(Self::with_profile_files),
        };
        locations.into_iter().map(import).collect()
    }

    fn nothing(location: Location) -> Self {
        Self {
            location,
            base: Vec::new(),
            profile_files: None,
        }
    }

    fn with_profile_files(mut self) -> Self {
        // An optional file may be missing while the files of its profiles are there.
        let path = self.path();
        let mut start = path.file_stem().unwrap_or_default().to_owned();
        let mut ending = OsString::new();
        if let Some(extension) = path.extension() {
            ending.push(".");
            ending.push(extension);
        }
        let is_dotenv = path.ends_with(".env") && self.location.format_hint.is_none();
        start.push(if is_dotenv { "." } else { "-" });
        self.profile_files = Some(Pattern {
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            start,
            endings: vec![ending],
        });
        self
    }

    /// A name for it in messages.
    pub(super) fn path(&self) -> &Path {
        let location = &self.location;
        location.find().unwrap_or(location.first_candidate())
    }

    /// The files that exist for `profile`, or for none, highest first.
    pub(super) fn files(&self, profile: Option<&str>) -> Vec<PathBuf> {
        let mut files = match (profile, &self.profile_files) {
            (None, _) => self.base.clone(),
            (Some(profile), Some(pattern)) => pattern.files(profile),
            (Some(_), None) => Vec::new(),
        };
        files.retain(|file| !self.is_hidden(file) && is_there(&self.location.root.join(file)));
        files
    }

    /// The profiles that have a file here, whether or not they are active.
    pub(super) fn profiles_on_disk(&self) -> Vec<String> {
        // `.env.example` names no profile.
        let Some(pattern) = self.profile_files.as_ref().filter(|it| it.start != ".env.") else {
            return Vec::new();
        };
        let mut names = pattern.names(&self.location.root);
        names.retain(|name| profile_names(name).eq([name]) && pattern.files(name) != self.base);
        names
    }

    /// What is wrong with a `config_dir` that has property files, though none that it reads.
    pub(super) fn unread_folder(&self) -> Option<String> {
        let folder = &self.profile_files.as_ref()?.folder;
        let files = property_files(&self.location.root.join(folder));
        let is_unread = !files.is_empty() && !files.iter().any(|f| f.starts_with("application"));
        is_unread.then(|| {
            format!(
                "config_dir reads nothing from {}, which has no file application.*\n  {}\n  \
                 hint: `config_layers` reads a base file and one for each profile, and \
                 `config_file` reads a file of any name",
                plain(&folder.to_string_lossy()),
                inventory(&files),
            )
        })
    }

    fn is_env_file(&self) -> bool {
        is_env_file(self.path(), self.location.format_hint.as_deref())
    }

    fn is_hidden(&self, file: &Path) -> bool {
        self.location.root.hides_secrets && is_env_file(file, self.location.format_hint.as_deref())
    }
}

impl Pattern {
    fn new(folder: &Path, start: &str, endings: &[&str]) -> Self {
        Self {
            folder: folder.to_owned(),
            start: start.into(),
            endings: endings.iter().map(OsString::from).collect(),
        }
    }

    fn files(&self, name: &str) -> Vec<PathBuf> {
        let file = |ending: &OsString| {
            let parts = [self.start.as_os_str(), name.as_ref(), ending];
            self.folder.join(OsString::from_iter(parts))
        };
        self.endings.iter().map(file).collect()
    }

    /// The names that have a file.
    fn names(&self, root: &Root) -> Vec<String> {
        let name_of = |file: &OsString| {
            let rest = file.to_str()?.strip_prefix(self.start.to_str()?)?;
            let mut endings = self.endings.iter();
            let name = endings.find_map(|it| rest.strip_suffix(it.to_str()?))?;
            // Editors keep hidden copies.
            (!name.starts_with('.')).then(|| name.to_owned())
        };
        let files = names_in(&root.join(&self.folder));
        let mut names: Vec<_> = files.iter().filter_map(name_of).collect();
        sort(&mut names);
        names
    }
}

fn property_files(folder: &Path) -> Vec<String> {
    let names = names_in(folder).into_iter();
    let names = names.map(|name| plain(&name.to_string_lossy()));
    Vec::from_iter(names.filter(|name| ENDINGS.iter().any(|ending| name.ends_with(ending))))
}

fn inventory(files: &[String]) -> String {
    match files {
        [] => "it has no property files".to_owned(),
        _ => format!("it has: {}", listed(files)),
    }
}
