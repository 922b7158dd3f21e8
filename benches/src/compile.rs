//! Compile times, as the wall time of Cargo.

use std::process::Command;

use sources::suite::TESTS;
use sources::{BEANS, Contestant, edited};

use crate::cargo::{Project, beanbed_dependency, output_of};
use crate::table::{self, duration};
use crate::timing::{medians, time};

/// The beans of each contestant.
pub fn beans(rounds: usize) {
    table::section(
        "Compiling the beans",
        &format!(
            "`cargo build` of a program that starts the {BEANS} beans: debug, with the dependencies \
             built and no incremental cache. Medians of {rounds} builds."
        ),
    );
    let peers = include_str!("../peers/Cargo.toml").lines();
    let peers = peers.skip_while(|line| *line != "[dependencies]");
    let peers: Vec<_> = peers.take_while(|line| !line.is_empty()).collect();
    let dependencies = format!("{}\n{}", peers.join("\n"), beanbed_dependency());
    let package = Project::generated("beans", &dependencies);
    package.write("src/bin/empty.rs", "fn main() {}");
    package.build(&["build", "--bin", "empty"]);

    let times = medians(rounds, Contestant::ALL, |contestant| {
        let id = contestant.id();
        package.write(&format!("src/bin/{id}.rs"), &contestant.program());
        let (seconds, program) = time(|| package.build(&["build", "--bin", id]));
        output_of(&mut Command::new(program));
        seconds
    });

    table::header(&["", "compile"]);
    for (contestant, seconds) in Contestant::ALL.into_iter().zip(times) {
        table::row(contestant.label(), &[duration(seconds)]);
    }
    let against = |other: Contestant| times[Contestant::Beanbed as usize] / times[other as usize];
    table::targets(&[
        (
            "beanbed / springtime-di",
            against(Contestant::Springtime),
            1.0,
        ),
        ("beanbed / by hand", against(Contestant::Hand), 1.6),
    ]);
}

/// The end of a manifest.
const NO_DEBUG_INFO: &str = "\n[profile.dev.package.\"*\"]\ndebug = false\n";

/// A file of tests, after a change to one of them.
pub fn rebuild(rounds: usize) {
    table::section(
        "A rebuild after an edit",
        &format!(
            "`cargo test --no-run` of a file of {TESTS} one-line tests after a change to one, with \
             the incremental cache. Medians of {rounds} builds."
        ),
    );
    let rstest = r#"rstest = { version = "0.29", default-features = false }"#;
    let dependencies = format!("[dev-dependencies]\n{}{rstest}", beanbed_dependency());
    let usual = rebuild_times(rounds, Project::generated("edited", &dependencies));
    let lean = Project::generated("edited-lean", &(dependencies + NO_DEBUG_INFO));
    let lean = rebuild_times(rounds, lean);

    table::header(&["", "rebuild", "no debug info in dependencies"]);
    table::row("rstest, with a fixture", &[usual[0], lean[0]].map(duration));
    table::row("beanbed, with a bean", &[usual[1], lean[1]].map(duration));
    table::targets(&[("beanbed / rstest", usual[1] / usual[0], 1.6)]);
}

/// With rstest, and with beanbed.
fn rebuild_times(rounds: usize, package: Project) -> [f64; 2] {
    let package = package.incremental();
    let files = [
        ("with_rstest", edited::with_rstest as fn(usize) -> String),
        ("with_beanbed", edited::with_beanbed),
    ];
    let mut edit = 0;
    let mut build = |&(name, code): &(&str, fn(usize) -> String)| {
        edit += 1;
        package.write(&format!("tests/{name}.rs"), &code(edit));
        let (seconds, tests) = time(|| package.build(&["test", "--no-run", "--test", name]));
        assert!(output_of(&mut Command::new(tests)).contains(&format!("ok. {TESTS} passed")));
        seconds
    };
    for file in &files {
        build(file);
    }
    medians(rounds, files, build)
}

/// pretty_assertions does not compile without `std` or `alloc`.
const USUAL_CRATES: &str = r#"
pretty_assertions = { version = "1", default-features = false, features = ["std"] }
rstest = { version = "0.29", default-features = false }
serial_test = { version = "4", default-features = false }
temp-env = { version = "0.3", default-features = false }
"#;

const USUAL_TEST: &str = r#"
#[rstest::rstest]
#[serial_test::serial]
fn has_magic() {
    temp_env::with_var("MAGIC", Some("on"), || {
        pretty_assertions::assert_eq!(std::env::var("MAGIC").unwrap(), "on");
    });
}
"#;

const BEANBED_TEST: &str = r#"
use beanbed::prelude::*;

#[configuration]
mod app {
    #[bean]
    #[conditional_on_property("magic")]
    fn magic() -> u8 {
        7
    }
}

#[context_configuration(app)]
#[test_env("MAGIC" = "on")]
#[test]
fn has_magic(context: ApplicationContext) {
    context.assert().contains_bean("magic");
}
"#;

/// A crate with one test, and all that it depends on.
pub fn clean_build(rounds: usize) {
    table::section(
        "A clean build",
        &format!(
            "`cargo test --no-run` of a crate with one test, from an empty target folder. \
             Medians of {rounds} builds."
        ),
    );
    let lean = r#", default-features = false, features = ["toml", "yaml"] }"#;
    let lean = beanbed_dependency().replace(" }", lean);
    let crates = [
        ("clean-usual", USUAL_CRATES, USUAL_TEST),
        ("clean-beanbed", &beanbed_dependency(), BEANBED_TEST),
        ("clean-lean", &lean, BEANBED_TEST),
        (
            "clean-leaner",
            &(lean.clone() + NO_DEBUG_INFO),
            BEANBED_TEST,
        ),
    ];
    let [usual, beanbed, lean, leaner] = medians(rounds, crates, |(name, dependencies, test)| {
        let mut package = Project::generated(name, &format!("[dev-dependencies]\n{dependencies}"));
        package.write("tests/one.rs", test);
        package.clean();
        let (seconds, tests) = time(|| package.build(&["test", "--no-run"]));
        assert!(output_of(&mut Command::new(tests)).contains("ok. 1 passed"));
        package.clean();
        seconds
    });

    table::header(&["", "build"]);
    let label = "rstest, serial_test, temp-env and pretty_assertions, default features off";
    table::row(label, &[duration(usual)]);
    table::row("beanbed, default features", &[duration(beanbed)]);
    table::row("beanbed, without `rstest`", &[duration(lean)]);
    table::row(
        "the same, no debug info in dependencies",
        &[duration(leaner)],
    );
    table::targets(&[
        ("beanbed / those four", beanbed / usual, 1.9),
        ("without `rstest` / those four", lean / usual, 1.5),
    ]);
}
