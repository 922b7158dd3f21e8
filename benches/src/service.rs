//! What the core adds to a program's release build.

use std::fs;
use std::process::Command;

use crate::cargo::{Project, output_of};
use crate::table::{self, duration};
use crate::timing::{medians, time};

const MIB: f64 = (1 << 20) as f64;

const STRIP: &str = "--config=profile.release.strip=true";
const CONFIG_DEFAULTS: &str = "--features=config/default";

/// Each with its package and its features.
const BUILDS: [(&str, &str, &[&str]); 4] = [
    ("by hand, with `config`", "by_hand", &[CONFIG_DEFAULTS]),
    ("on `beanbed-core`", "on_core", &[]),
    ("by hand, TOML only", "by_hand", &[]),
    (
        "on `beanbed-core`, TOML only",
        "on_core",
        &["--no-default-features"],
    ),
];

/// Builds the programs in `service/`, and checks that each reads its profile's file and serves.
pub fn run(rounds: usize) {
    table::section(
        "A release build of a service",
        &format!(
            "`cargo build --release` of a small axum service, from an empty target folder, and its \
             size when stripped. Medians of {rounds} builds."
        ),
    );
    let mut project = Project::at("service");
    // The lock file lacks what config's default features need, so Cargo has yet to download it.
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--package", "by_hand", CONFIG_DEFAULTS]);
    output_of(tree.current_dir(project.path("")));
    let mut sizes = [0.0; 4];
    let times = medians(rounds, [0, 1, 2, 3], |&index| {
        let (_, package, features) = BUILDS[index];
        project.clean();
        let arguments = [
            &["build", "--release", STRIP, "--package", package],
            features,
        ]
        .concat();
        let (seconds, program) = time(|| project.build(&arguments));
        let mut run = Command::new(&program);
        run.current_dir(project.path(""))
            .env("NOTES_PROFILE", "prod");
        assert_eq!(output_of(&mut run), "room for 10000 notes\n");
        sizes[index] = fs::metadata(program).expect("it has run").len() as f64 / MIB;
        seconds
    });
    project.clean();

    table::header(&["", "build", "size"]);
    for (index, (label, ..)) in BUILDS.into_iter().enumerate() {
        table::row(
            label,
            &[duration(times[index]), format!("{:.2} MiB", sizes[index])],
        );
    }
    table::targets(&[
        ("build, on the core / by hand", times[1] / times[0], 1.1),
        ("the same, TOML only", times[3] / times[2], 1.1),
        ("MiB more", sizes[1] - sizes[0], 1.0),
        ("the same, TOML only", sizes[3] - sizes[2], 1.0),
    ]);
}
