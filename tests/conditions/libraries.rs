//! Dependencies and Cargo features: this package's own, and those of a scratch workspace.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{has_subject, holds, runner_of, subject_if};

#[rstest]
#[case::a_dependency("temp-env", true)]
#[case::a_dev_dependency("serde_json", true)]
#[case::a_dash_for_an_underscore("serde-json", true)]
#[case::one_of_the_core("yaml_rust2", false)]
#[case::a_dependencys_dependency("syn", false)]
#[case::a_part_of_a_name("serd", false)]
#[case::no_name("", false)]
fn a_library_is_a_direct_dependency(#[case] name: &str, #[case] is_there: bool) {
    assert_eq!(holds(OnLibrary::new(name)), is_there);
    assert_eq!(holds(OnMissingLibrary::new(name)), !is_there);
}

#[test]
fn a_feature_is_on_as_in_this_build() {
    assert_eq!(holds(OnFeature::new("toml")), cfg!(feature = "toml"));
    assert_eq!(holds(OnFeature::new("tokio")), cfg!(feature = "tokio"));
    assert!(!holds(OnFeature::new("unknown")));
}

#[test]
fn a_runner_can_hide_either() {
    let library = runner_of([subject_if(OnLibrary::new("serde_json"))]);
    assert!(!has_subject(library.without_library("serde-json")));
    let feature = runner_of([subject_if(OnFeature::new("default"))]);
    assert_eq!(has_subject(feature.clone()), cfg!(feature = "default"));
    assert!(!has_subject(feature.without_feature("default")));
}

/// Packages with nothing in them, for the scratch manifest to depend on.
const STUBS: &str = "plain real-name shared-real hidden implied forced weak \
                     dev build here elsewhere flagged by-triple other-triple";

const WORKSPACE: &str = r#"
[workspace]
members = ["app"]
resolver = "3"

[workspace.dependencies]
inherited = { package = "shared-real", path = "stubs/shared-real" }

# As in the projects of tests/hosting, whose build of beanbed this shares.
[profile.dev]
debug = 0
"#;

const APP: &str = r#"
[package]
name = "app"
edition = "2024"

[features]
by-dep = ["dep:hidden"]
by-slash = ["forced/extra"]
weakly = ["weak?/extra"]
never = ["dep:forced", "dep:weak"]
all-three = ["by-dep", "by-slash", "weakly"]

[dependencies]
beanbed = { path = 'BEANBED', default-features = false }
plain.path = "../stubs/plain"
renamed = { package = "real-name", path = "../stubs/real-name" }
inherited.workspace = true
hidden = { path = "../stubs/hidden", optional = true }
implied = { path = "../stubs/implied", optional = true }
forced = { path = "../stubs/forced", optional = true }
weak = { path = "../stubs/weak", optional = true }

[dev-dependencies]
dev.path = "../stubs/dev"

[build-dependencies]
build.path = "../stubs/build"

[target.'cfg(any(unix, windows))'.dependencies]
here.path = "../stubs/here"

[target.'cfg(target_os = "none")'.dependencies]
elsewhere.path = "../stubs/elsewhere"

[target.'cfg(any(some_flag, test, feature = "by-dep"))'.dependencies]
flagged.path = "../stubs/flagged"

[target.TRIPLE.dependencies]
by-triple.path = "../stubs/by-triple"

[target.thumbv7m-none-eabi.dependencies]
other-triple.path = "../stubs/other-triple"
"#;

const LIBRARY: &str = r#"
#![deny(warnings)]
use beanbed::prelude::*;

/// ```
/// app::print("doctest", beanbed::package!());
/// ```
pub fn print(label: &'static str, package: beanbed::Package) {
    let list = move |context: &ConditionContext<'_>| {
        let libraries = context.libraries();
        let names = "STUBS renamed inherited".split(' ').filter(|n| libraries.contains(n));
        let features = ["by-dep", "implied", "hidden"].into_iter();
        let features = features.filter(|name| libraries.has_feature(name));
        let line: Vec<_> = names.chain(["|"]).chain(features).collect();
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        std::fs::write(folder.join(label), line.join(" ")).is_ok()
    };
    let bean = BeanDefinition::new("bean", || ()).annotate(Conditional::new(list));
    let app = Configuration::new("app").package(package).bean(bean);
    ContextRunner::new().configuration(app).plan().unwrap().assert().contains_bean("bean");
}

pub const PACKAGE: beanbed::Package = beanbed::package!();
"#;

const CALLERS: [(&str, &str); 3] = [
    (
        "src/main.rs",
        r#"fn main() { app::print("binary", beanbed::package!()) }"#,
    ),
    (
        "examples/e.rs",
        r#"fn main() { app::print("example", beanbed::package!()) }"#,
    ),
    (
        "tests/t.rs",
        r#"#[test] fn t() {
            app::print("test", beanbed::package!());
            app::print("library", app::PACKAGE);
        }"#,
    ),
];

struct Scratch(PathBuf);

impl Scratch {
    fn new() -> Self {
        let scratch = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join("libraries"));
        for stub in STUBS.split(' ') {
            let manifest =
                format!("[package]\nname='{stub}'\nedition='2024'\n[features]\nextra=[]");
            scratch.write(&format!("stubs/{stub}/Cargo.toml"), &manifest);
            scratch.write(&format!("stubs/{stub}/src/lib.rs"), "");
        }
        scratch.write("Cargo.toml", WORKSPACE);
        // The same versions as here, which are the ones at hand offline.
        scratch.write("Cargo.lock", include_str!("../../Cargo.lock"));
        scratch.write_manifest(APP);
        scratch.write("app/src/lib.rs", &LIBRARY.replace("STUBS", STUBS));
        for (path, code) in CALLERS {
            scratch.write(&format!("app/{path}"), code);
        }
        scratch
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.0.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn write_manifest(&self, manifest: &str) {
        let manifest = manifest.replace("BEANBED", env!("CARGO_MANIFEST_DIR"));
        self.write(
            "app/Cargo.toml",
            &manifest.replace("TRIPLE", env!("BEANBED_TARGET")),
        );
    }

    fn cargo(&self, arguments: &str) {
        let output = Command::new(env!("CARGO"))
            .args(arguments.split(' '))
            .arg("--offline")
            .current_dir(self.0.join("app"))
            .env("CARGO_TARGET_DIR", self.0.with_file_name("scratch-target"))
            .env("CARGO_INCREMENTAL", "0")
            .output()
            .unwrap();
        let [out, err] = [&output.stdout, &output.stderr].map(|b| String::from_utf8_lossy(b));
        assert!(output.status.success(), "cargo {arguments}\n{out}{err}");
    }

    /// The libraries and features that a caller saw in the last run.
    fn seen_by(&self, label: &str) -> String {
        let path = self.0.join("app").join(label);
        let seen = fs::read_to_string(&path).unwrap();
        fs::remove_file(path).unwrap();
        seen
    }
}

#[test]
fn every_kind_of_dependency_is_as_cargo_built_it() {
    let scratch = Scratch::new();
    let normal = "plain real-name shared-real here by-triple renamed inherited |";
    let with_dev = normal.replace("here", "dev here");

    scratch.cargo("test");
    assert_eq!(scratch.seen_by("library"), normal);
    assert_eq!(scratch.seen_by("test"), with_dev);
    assert_eq!(scratch.seen_by("doctest"), with_dev);
    scratch.cargo("run --example e");
    assert_eq!(scratch.seen_by("example"), with_dev);

    scratch.cargo("run --features all-three,implied");
    let with_optional = normal.replace("here", "hidden implied forced here") + " by-dep implied";
    assert_eq!(scratch.seen_by("binary"), with_optional);

    scratch.write_manifest(&APP.replace("plain.path = \"../stubs/plain\"", ""));
    scratch.cargo("run --example e");
    assert_eq!(scratch.seen_by("example"), with_dev.replace("plain ", ""));
}
