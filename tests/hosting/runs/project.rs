//! The scratch project and the workspace, which are built once for all tests and processes.

use std::env;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

pub(crate) struct Project {
    pub(crate) folder: PathBuf,
    /// The program of `tests/first.rs`.
    pub(crate) first: PathBuf,
    /// Several packages with a helper crate, whose dependencies are built beside the project's.
    pub(crate) workspace: PathBuf,
}

/// The features with which the workspace is built.
pub(crate) const FEATURES: &str = match cfg!(feature = "postgres") {
    true => "--features=support/postgres",
    false => "--features=",
};

pub(crate) static PROJECT: LazyLock<Project> = LazyLock::new(|| {
    let temp_dir = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (folder, workspace) = (temp_dir.join("hosting"), temp_dir.join("workspace"));
    let _lock = lock();
    let beanbed = Path::new(env!("CARGO_MANIFEST_DIR"));
    let dependency = |path: &Path| format!("{{ path = {path:?}, default-features = false }}");
    let (harness, core) = (dependency(beanbed), dependency(&beanbed.join("core")));

    // Both are built here, since a build holds up every other use of the target folder.
    let build = |name: &str, place: &Path, manifest: &str, features: &str| {
        copy(&beanbed.join("tests/hosting/runs").join(name), place);
        let manifest = format!("{manifest}\n[profile.dev]\ndebug = 0\n");
        write(&place.join("Cargo.toml"), &manifest);
        // Cargo prunes its copy. These are the versions that are known to be on this machine.
        let versions = include_str!("../../../Cargo.lock");
        if write(&place.join("versions"), versions) {
            write(&place.join("Cargo.lock"), versions);
        }
        let mut cargo = command(env!("CARGO"), place);
        cargo.args(["test", "--no-run", features]);
        let built = cargo.output().unwrap();
        let messages = String::from_utf8_lossy(&built.stderr).into_owned();
        assert!(built.status.success(), "{messages}");
        messages
    };
    let manifest = format!(
        "[workspace]\nmembers = ['billing', 'orders', 'support']\nresolver = '3'\n\
         [workspace.dependencies]\nbeanbed = {harness}\nbeanbed-core = {core}"
    );
    build("workspace", &workspace, &manifest, FEATURES);
    let manifest = format!(
        "[package]\nname = 'scratch'\nedition = '2024'\n[workspace]\n\
         [dependencies]\nbeanbed = {harness}"
    );
    let messages = build("scratch", &folder, &manifest, "--features=");
    let (_, first) = messages.split_once("tests/first.rs (").unwrap();
    let first = folder.join(first.split_once(")\n").unwrap().0);
    Project {
        folder,
        first,
        workspace,
    }
});

/// Keeps other processes from writing or building the projects.
pub(crate) fn lock() -> File {
    let lock = File::create(Path::new(env!("CARGO_TARGET_TMPDIR")).join("hosting.lock")).unwrap();
    lock.lock().unwrap();
    lock
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let name = entry.unwrap().file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        match from.is_dir() {
            true => copy(&from, &to),
            false => drop(write(&to, &fs::read_to_string(from).unwrap())),
        }
    }
}

/// Leaves a file that has this text as it is, so that nothing is rebuilt. Says whether it wrote.
fn write(file: &Path, text: &str) -> bool {
    let is_new = fs::read_to_string(file).ok().as_deref() != Some(text);
    if is_new {
        fs::write(file, text).unwrap();
    }
    is_new
}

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
    // tests/conditions/libraries.rs builds there too, so beanbed is compiled once for both.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("scratch-target");
    command
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", &target)
        .env("CARGO_BUILD_BUILD_DIR", &target)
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
