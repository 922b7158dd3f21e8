//! The scratch project, which is built once for all tests and processes.

use std::env;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const SOURCES: [(&str, &str); 4] = [
    ("src/lib.rs", include_str!("scratch/src/lib.rs")),
    (
        "tests/common/mod.rs",
        include_str!("scratch/tests/common/mod.rs"),
    ),
    ("tests/first.rs", include_str!("scratch/tests/first.rs")),
    ("tests/second.rs", include_str!("scratch/tests/second.rs")),
];

pub(crate) struct Project {
    pub(crate) folder: PathBuf,
    /// The program of `tests/first.rs`.
    pub(crate) first: PathBuf,
}

pub(crate) static PROJECT: LazyLock<Project> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("hosting");
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::create_dir_all(folder.join("tests/common")).unwrap();
    let lock = File::create(folder.join("lock")).unwrap();
    lock.lock().unwrap();

    let beanbed = env!("CARGO_MANIFEST_DIR");
    let manifest = format!(
        "[package]\nname = \"scratch\"\nedition = \"2024\"\n[workspace]\n[profile.dev]\ndebug = 0\n\
         [dependencies]\nbeanbed = {{ path = {beanbed:?}, default-features = false }}\n"
    );
    let write = |file: &str, text: &str| {
        let is_new = fs::read_to_string(folder.join(file)).ok().as_deref() != Some(text);
        is_new
            .then(|| fs::write(folder.join(file), text).unwrap())
            .is_some()
    };
    for (file, text) in SOURCES.into_iter().chain([("Cargo.toml", &*manifest)]) {
        write(file, text);
    }
    // Cargo prunes its copy. These are the versions that are known to be on this machine.
    let versions = include_str!("../../../Cargo.lock");
    if write("versions", versions) {
        write("Cargo.lock", versions);
    }

    let mut build = command(env!("CARGO"), &folder);
    let built = build.args(["test", "--no-run"]).output().unwrap();
    let messages = String::from_utf8_lossy(&built.stderr);
    assert!(built.status.success(), "{messages}");
    let (_, first) = messages.split_once("tests/first.rs (").unwrap();
    let first = folder.join(first.split_once(")\n").unwrap().0);
    Project { folder, first }
});

/// A command in the project, which knows nothing of the run that these tests are in.
pub(crate) fn command(program: impl AsRef<OsStr>, folder: &Path) -> Command {
    let mut command = Command::new(program);
    for (name, _) in env::vars_os() {
        let prefixes = ["NEXTEST", "__NEXTEST", "BEANBED", "RUST_TEST", "CARGO_TERM"];
        if prefixes
            .iter()
            .any(|it| name.to_string_lossy().starts_with(it))
        {
            command.env_remove(name);
        }
    }
    command
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", folder.join("target"))
        .env("CARGO_BUILD_BUILD_DIR", folder.join("target"))
        .env("CARGO_TERM_COLOR", "never")
        .env("CARGO_INCREMENTAL", "0")
        .env("CARGO_NET_OFFLINE", "true")
        .env("RUST_BACKTRACE", "0");
    command
}

/// Says so past the capture if a tool is not installed, or fails where nothing may be skipped.
pub(crate) fn is_installed(program: &str, arguments: &[&str]) -> bool {
    let mut version = Command::new(program);
    let output = version.args(arguments).arg("--version").output();
    let is_found = output.is_ok_and(|output| output.status.success());
    if !is_found {
        let may_skip = env::var_os("BEANBED_SKIPS").is_none_or(|it| it != "fail");
        assert!(may_skip, "{version:?} failed");
        let _ = writeln!(io::stderr(), "skipped a run, since {version:?} failed");
    }
    is_found
}

pub(crate) fn has_nextest() -> bool {
    static FOUND: LazyLock<bool> = LazyLock::new(|| is_installed(env!("CARGO"), &["nextest"]));
    *FOUND
}

/// The arguments with which Cargo runs the unit and integration tests, four at a time.
pub(crate) const CARGO_TEST: &str = "test --tests --no-fail-fast -- --test-threads 4";
pub(crate) const NEXTEST: &str = "nextest run --no-fail-fast --test-threads 4";

pub(crate) fn runners() -> Vec<&'static str> {
    let mut runners = vec![CARGO_TEST];
    runners.extend(has_nextest().then_some(NEXTEST));
    runners
}
