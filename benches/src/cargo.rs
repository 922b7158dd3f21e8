//! Runs Cargo, on this crate and on generated ones.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Builds one of this crate's programs in a profile, and lets it print.
pub fn run_own(program: &str, profile: &str, arguments: &[&str]) {
    let status = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--bin", program, "--profile", profile])
        .arg("--manifest-path")
        .arg(Path::new(ROOT).join("Cargo.toml"))
        .arg("--")
        .args(arguments)
        .status()
        .expect("cargo starts");
    assert!(status.success(), "{program} failed in profile {profile}");
}

/// What a command prints. If it fails, so does the benchmark.
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().expect("the command starts");
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|s| String::from_utf8_lossy(s));
    let is_success = output.status.success();
    assert!(is_success, "{command:?} failed\n{stdout}{stderr}");
    stdout.into_owned()
}

/// The line of a manifest that depends on this checkout, with the default features.
pub fn beanbed_dependency() -> String {
    let library = Path::new(ROOT).parent().expect("this crate is in a folder");
    format!("beanbed = {{ path = {library:?} }}\n")
}

/// A crate whose builds or tests are timed.
pub struct Project {
    folder: PathBuf,
    target: PathBuf,
    is_incremental: bool,
}

impl Project {
    /// One that lies in a folder of this crate, with its dependencies downloaded.
    pub fn at(folder: &str) -> Self {
        let project = Self::in_folder(folder);
        let mut fetch = Command::new(env!("CARGO"));
        output_of(fetch.arg("fetch").current_dir(&project.folder));
        project
    }

    /// One under `target/generated`, with Cargo's default profiles and our lock file's versions.
    pub fn generated(name: &str, dependencies: &str) -> Self {
        let package = format!("[package]\nname = \"{name}\"\nedition = \"2024\"");
        Self::standalone(name, &format!("{package}\n{dependencies}"))
    }

    /// A package in a folder of this crate, outside our workspace, whose size would add to the time
    /// of each Cargo command. It has links to the `parts` of the original.
    pub fn apart(folder: &str, parts: &[&str]) -> Self {
        let original = Self::at(folder);
        let manifest = fs::read_to_string(original.path("Cargo.toml")).expect("it is a package");
        let library = format!("{:?}", original.path("../.."));
        let project = Self::standalone(folder, &manifest.replace(r#""../..""#, &library));
        for part in parts {
            let _ = fs::remove_file(project.path(part));
            symlink(original.path(part), project.path(part)).expect("the folder is writable");
        }
        project
    }

    fn standalone(name: &str, manifest: &str) -> Self {
        let project = Self::in_folder(&format!("target/generated/{name}"));
        project.write("Cargo.toml", &format!("{manifest}\n[workspace]\n"));
        project.write("Cargo.lock", include_str!("../../Cargo.lock"));
        project
    }

    fn in_folder(folder: &str) -> Self {
        Self {
            folder: Path::new(ROOT).join(folder),
            target: Path::new(ROOT).join("target"),
            is_incremental: false,
        }
    }

    /// Lets the compiler keep its incremental cache, as it does while one works.
    pub fn incremental(mut self) -> Self {
        self.is_incremental = true;
        self
    }

    /// Gives the crate an empty target folder of its own.
    pub fn clean(&mut self) {
        self.target = self.folder.join("target");
        if self.target.exists() {
            fs::remove_dir_all(&self.target).expect("the target folder can be removed");
        }
    }

    /// Writes a file, which Cargo takes for a change even if the text is the same.
    pub fn write(&self, file: &str, text: &str) {
        let path = self.folder.join(file);
        let folder = path.parent().expect("a file is in a folder");
        fs::create_dir_all(folder).expect("the target folder is writable");
        fs::write(path, text).expect("the target folder is writable");
    }

    /// A file of this crate.
    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.join(file)
    }

    /// A Cargo command in this crate, without any compiler cache.
    pub fn cargo(&self, arguments: &[&str]) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(arguments)
            .arg("--offline")
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_BUILD_BUILD_DIR", &self.target)
            .env(
                "CARGO_INCREMENTAL",
                if self.is_incremental { "1" } else { "0" },
            )
            .env("RUSTC_WRAPPER", "");
        cargo
    }

    /// Runs a Cargo command that has to compile one executable.
    pub fn build(&self, arguments: &[&str]) -> PathBuf {
        let format = "--message-format=json-render-diagnostics";
        let messages = output_of(self.cargo(arguments).arg(format));
        let (_, rest) = messages
            .rsplit_once(r#""executable":""#)
            .expect("cargo names an executable");
        let (path, rest) = rest.split_once('"').expect("the name ends");
        assert!(rest.contains(r#""fresh":false"#), "{path} was not compiled");
        PathBuf::from(path)
    }
}
