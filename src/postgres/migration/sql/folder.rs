//! The files in a folder of migrations, whichever tool they are for.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

use super::script::Script;
use super::version::Version;
use crate::postgres::machine::package_root;

/// A link can make a folder contain itself.
const DEEPEST: usize = 8;

pub(super) struct Folder {
    /// As the user wrote it.
    pub(super) path: PathBuf,
    /// At any depth, in the order of their paths. Hidden ones are left out, and each `down.sql`.
    pub(super) files: Vec<File>,
}

impl Folder {
    /// Gives `None` if there is a file at `path`.
    pub(super) fn at(path: &Path) -> Result<Option<Self>, BoxError> {
        let location = package_root().join(path);
        let metadata = location.metadata();
        let metadata =
            metadata.map_err(|error| format!("cannot read {}: {error}", location.display()))?;
        if !metadata.is_dir() {
            return Ok(None);
        }
        let mut files = Vec::new();
        collect(&location, path, 0, &mut files)?;
        let path = path.to_owned();
        Ok(Some(Self { path, files }))
    }

    /// The files that are in no subfolder.
    pub(super) fn loose_files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| file.depth == 0)
    }

    /// The file of this name in each subfolder, for tools that have a folder for each migration.
    pub(super) fn in_subfolders(&self, name: &str) -> impl Iterator<Item = &File> {
        let files = self.files.iter();
        files.filter(move |file| file.depth == 1 && file.name == name)
    }

    /// Whether each migration is a subfolder with a file of this name. Loose files without a
    /// version, such as `backfill.sql`, are taken for no migrations.
    pub(super) fn has_only_subfolders_with(&self, name: &str) -> bool {
        let subfolder = |file: &File| file.path.ancestors().nth(file.depth).map(Path::to_owned);
        let migrations: HashSet<_> = self.in_subfolders(name).map(subfolder).collect();
        let fits = |file: &File| match file.depth {
            0 => file.version().is_none(),
            _ => migrations.contains(&subfolder(file)),
        };
        !migrations.is_empty() && self.files.iter().filter(|it| it.is_forward_sql()).all(fits)
    }

    /// Whether it has names like `V1__a.sql`, other than in an archive below numbered files.
    pub(super) fn is_lettered(&self) -> bool {
        let has_letter = |file: &File| {
            let is_versioned =
                file.name.contains("__") && Version::with_letter(&file.name).is_some();
            (is_versioned || file.name.starts_with("R__"))
                && (file.ends_with(".sql") || file.ends_with(".rs"))
        };
        let is_numbered =
            |file: &File| file.is_at_top() && file.is_forward_sql() && file.version().is_some();
        self.loose_files().any(has_letter)
            || self.files.iter().any(has_letter) && !self.files.iter().any(is_numbered)
    }

    /// Whether all of its numbered SQL files have the mark of one tool, and there are some.
    pub(super) fn is_all_marked(&self, is_marked: fn(&Script) -> bool) -> bool {
        let is_numbered =
            |file: &&File| file.is_forward_sql() && Version::leading_number(&file.name).is_some();
        let mut files = self.loose_files().filter(is_numbered).peekable();
        files.peek().is_some() && files.all(|file| file.has(is_marked))
    }
}

fn collect(
    location: &Path,
    path: &Path,
    depth: usize,
    files: &mut Vec<File>,
) -> Result<(), BoxError> {
    if depth > DEEPEST {
        return Err(format!("the folders down to {} nest too deep", path.display()).into());
    }
    let entries = fs::read_dir(location).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries =
        entries.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries {
        let name = entry.file_name();
        if name.as_encoded_bytes().starts_with(b".") || name.eq_ignore_ascii_case("down.sql") {
            continue;
        }
        // The entry's own type costs no system call, but does not follow a link.
        let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
        if is_file || !entry.path().is_dir() {
            files.push(File::new(path.join(name), depth));
        } else {
            collect(&entry.path(), &path.join(name), depth + 1, files)?;
        }
    }
    Ok(())
}

pub(super) struct File {
    /// As the user would write it.
    pub(super) path: PathBuf,
    pub(super) name: String,
    /// How many subfolders it is in.
    pub(super) depth: usize,
    script: OnceCell<Result<Script, String>>,
}

impl File {
    fn new(path: PathBuf, depth: usize) -> Self {
        Self {
            name: name_of(&path),
            path,
            depth,
            script: OnceCell::new(),
        }
    }

    /// A file that the user has named, and not its folder.
    pub(super) fn alone(path: &Path) -> Self {
        Self::new(path.to_owned(), 0)
    }

    /// Whether its name has this ending, in any case.
    pub(super) fn ends_with(&self, ending: &str) -> bool {
        let name = self.name.as_bytes();
        name[name.len().saturating_sub(ending.len())..].eq_ignore_ascii_case(ending.as_bytes())
    }

    /// Whether it is SQL, and not named as the way back from a migration.
    pub(super) fn is_forward_sql(&self) -> bool {
        self.ends_with(".sql") && !self.ends_with(".down.sql")
    }

    /// Whether its folder is the migration, as with diesel and Prisma.
    pub(super) fn stands_for_its_folder(&self) -> bool {
        self.depth > 0 && matches!(self.name.as_str(), "up.sql" | "migration.sql")
    }

    /// Whether the migration, be it the file or its folder, is in no further subfolder.
    pub(super) fn is_at_top(&self) -> bool {
        self.depth == usize::from(self.stands_for_its_folder())
    }

    /// The name of the migration, which is that of the file or of its folder.
    pub(super) fn title(&self) -> String {
        match self.path.parent() {
            Some(folder) if self.stands_for_its_folder() => name_of(folder),
            _ => self.name.clone(),
        }
    }

    pub(super) fn version(&self) -> Option<Version> {
        Version::of(&self.title())
    }

    /// Reads the file, once.
    pub(super) fn script(&self) -> Result<&Script, BoxError> {
        let read = || Script::read(&self.path).map_err(|error| error.to_string());
        let script = self.script.get_or_init(read).as_ref();
        script.map_err(|error| error.as_str().into())
    }

    /// Whether it can be read, and `test` holds for it.
    pub(super) fn has(&self, test: fn(&Script) -> bool) -> bool {
        self.script().is_ok_and(test)
    }

    /// A sentence about it, such as "db/2_b.go is a migration in Go".
    pub(super) fn sentence(&self, predicate: &str) -> String {
        format!("{} {predicate}", self.path.display())
    }

    pub(super) fn refusal(&self, predicate: &str) -> BoxError {
        self.sentence(predicate).into()
    }
}

fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}
