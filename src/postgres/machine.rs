//! What this machine provides: folders, and random text.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::{env, process};

/// Where relative paths start: the root of the package whose tests are running.
pub(super) fn package_root() -> PathBuf {
    let root = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    root.or_else(|| env::current_dir().ok()).unwrap_or_default()
}

/// `beanbed/postgres` in Cargo's target folder.
pub(super) fn output_folder() -> PathBuf {
    let marked_above = |path: PathBuf| {
        let is_marked = |folder: &&Path| {
            [".rustc_info.json", "CACHEDIR.TAG"]
                .iter()
                .any(|it| folder.join(it).is_file())
        };
        path.ancestors().find(is_marked).map(Path::to_owned)
    };
    // A doctest runs from a temporary folder.
    let of_workspace = || {
        let root = package_root();
        let mut targets = root.ancestors().map(|folder| folder.join("target"));
        (targets.find(|target| target.is_dir())).unwrap_or_else(|| root.join("target"))
    };
    let target = (env::current_exe().ok().and_then(marked_above))
        .or_else(|| std::path::absolute(env::var_os("CARGO_TARGET_DIR")?).ok())
        .unwrap_or_else(of_workspace);
    target.join("beanbed").join("postgres")
}

/// 16 hexadecimal digits that nobody can guess: std keys this hash from the system's secure source.
pub(super) fn random_text() -> String {
    format!("{:016x}", RandomState::new().hash_one(process::id()))
}

pub(super) fn secret() -> String {
    random_text() + &random_text()
}
