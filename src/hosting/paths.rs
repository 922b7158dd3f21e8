//! Relative paths among a bean's inputs. Cargo runs each package's tests in that package's folder,
//! so the same text can mean another file.

use std::path::{Component, Path, PathBuf};

use super::transcript::{self, Text};

/// Whether the `inputs` mean the same files from both working directories.
pub(super) fn agree(inputs: &[Vec<u8>], directories: [&Path; 2]) -> bool {
    let leads_to_one_place = |text: Text<'_>| {
        let paths = directories.map(|directory| directory.join(text.value));
        match paths.each_ref().map(|path| path.canonicalize().ok()) {
            // Of a file that is yet to be made, only the type can tell.
            [None, None] => !text.is_path || normalize(&paths[0]) == normalize(&paths[1]),
            [first, second] => first == second,
        }
    };
    let texts = inputs.iter().flat_map(|input| transcript::texts(input));
    let mut texts = texts.filter(|text| !text.value.is_empty());
    directories[0] == directories[1] || texts.all(leads_to_one_place)
}

/// `path` without `.`, and without each `..` that has a folder before it.
pub(super) fn normalize(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.into_iter().collect()
}
