//! The suites of `benches/postgres`, under both runners.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::cargo::{Project, output_of};
use crate::table::{self, duration};
use crate::timing::{medians, time};

const TESTS: usize = 200;
const SAMPLE: usize = 10;

/// Each contestant's test file, its filter, and how many tests that finds.
const SUITES: [(&str, &str, usize); 3] = [
    ("on_beanbed", "hosted::", TESTS),
    ("on_sqlx", "inserts", TESTS),
    ("on_beanbed", "own_server::", SAMPLE),
];

/// Needs PostgreSQL's programs, as the example service does.
pub fn run(rounds: usize) {
    table::section(
        "PostgreSQL",
        &format!(
            "{TESTS} tests in a debug build, each on its own database of 20 migrations. beanbed's \
             time includes the start of its server; that of `#[sqlx::test]` is up already, with \
             the same settings. A server for each test is scaled up from {SAMPLE} tests. Medians \
             of {rounds} runs."
        ),
    );
    let project = Project::at("postgres");
    output_of(&mut project.cargo(&["test", "--no-run"]));
    let mut server = project.cargo(&["run", "--quiet", "--bin", "server"]);
    let mut server = (server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()).unwrap();
    let url = BufReader::new(server.stdout.take().unwrap()).lines().next();
    let url = url.expect("PostgreSQL is installed").unwrap();

    table::header(&["", "beanbed", "`#[sqlx::test]`", "a server for each test"]);
    let runners = [
        ("cargo test", &["test"][..]),
        ("nextest", &["nextest", "run"]),
    ];
    let ratios = runners.map(|(label, runner)| {
        let times = medians(rounds, SUITES, |&(file, filter, tests)| {
            let mut command = project.cargo(runner);
            command
                .args(["--test", file, filter])
                .env("DATABASE_URL", &url);
            passing(tests, &mut command) * (TESTS / tests) as f64
        });
        table::row(label, &times.map(duration));
        (label, times[0] / times[1], 0.75)
    });
    table::targets(&ratios);
    // Waiting closes its input, which stops it.
    assert!(server.wait().unwrap().success());
}

/// How long `command` takes to pass this many tests.
fn passing(tests: usize, command: &mut Command) -> f64 {
    let (seconds, output) = time(|| command.output().expect("cargo starts"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let has_passed = output.status.success() && text.contains(&format!(" {tests} passed"));
    assert!(has_passed, "{command:?}\n{text}");
    // Hosts close after their run, which must not slow the next.
    thread::sleep(Duration::from_secs(2));
    seconds
}
