//! What this machine provides: folders, and random text.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, process};

const OWN_FOLDER: &str = "beanbed/postgres";

/// Where relative paths start: the root of the package whose tests are running.
pub(super) fn package_root() -> PathBuf {
    let root = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    root.or_else(|| env::current_dir().ok()).unwrap_or_default()
}

/// `beanbed/postgres` in the folder where Cargo has built this program, for files that only beanbed reads.
pub(super) fn build_folder() -> PathBuf {
    cargo_folder().join(OWN_FOLDER)
}

/// `beanbed/postgres` in Cargo's target folder, where users look. With `build.build-dir` the program
/// is somewhere else, and only Cargo can tell. That takes a moment.
pub(super) fn target_folder() -> PathBuf {
    let (built_in, metadata) = (cargo_folder(), cargo_metadata().unwrap_or_default());
    let folder = |key: &str| {
        let (_, rest) = metadata.rsplit_once(&format!("\"{key}\":\""))?;
        Some(PathBuf::from(rest.split_once('"')?.0.replace(r"\\", r"\")))
    };
    // If Cargo expects the program elsewhere, an option such as `--target-dir` has moved it.
    let is_expected = folder("build_directory")
        .is_some_and(|it| it.canonicalize().ok() == built_in.canonicalize().ok());
    let target = folder("target_directory").filter(|_| is_expected);
    target.unwrap_or(built_in).join(OWN_FOLDER)
}

fn cargo_metadata() -> Option<String> {
    let mut cargo = Command::new(env::var_os("CARGO")?);
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
    String::from_utf8(cargo.current_dir(package_root()).output().ok()?.stdout).ok()
}

fn cargo_folder() -> PathBuf {
    let is_marked = |folder: &&Path| {
        let marks = [".rustc_info.json", "CACHEDIR.TAG"];
        marks.iter().any(|mark| folder.join(mark).is_file())
    };
    let above_program = |program: PathBuf| {
        let nearest = program.ancestors().find(is_marked)?;
        // With `--target`, the program is in a marked folder of that name, inside the one we want.
        let name = nearest.file_name()?.to_string_lossy();
        let outer = nearest
            .parent()
            .filter(|it| name.contains('-') && is_marked(it));
        Some(outer.unwrap_or(nearest).to_owned())
    };
    // A doctest runs from a temporary folder.
    let of_workspace = || {
        let root = package_root();
        let mut targets = root.ancestors().map(|folder| folder.join("target"));
        (targets.find(|target| target.is_dir())).unwrap_or_else(|| root.join("target"))
    };
    (env::current_exe().ok().and_then(above_program))
        .or_else(|| std::path::absolute(env::var_os("CARGO_TARGET_DIR")?).ok())
        .unwrap_or_else(of_workspace)
}

/// 16 hexadecimal digits that nobody can guess: std keys this hash from the system's secure source.
pub(super) fn random_text() -> String {
    format!("{:016x}", RandomState::new().hash_one(process::id()))
}

pub(super) fn secret() -> String {
    random_text() + &random_text()
}
