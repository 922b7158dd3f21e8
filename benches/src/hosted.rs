//! A hosted bean under nextest, where each test is a process.

use std::time::Duration;
use std::{fs, thread};

use sources::hosted::{self, CLOSED, DELAY, STARTED_IN};
use sources::suite::TESTS;

use crate::cargo::{Project, beanbed_dependency, output_of};
use crate::table::{self, duration};
use crate::timing::{median, medians, time};

/// Builds the suite with and without its resource, and has nextest run both.
pub fn run(rounds: usize) {
    table::section(
        "A hosted bean",
        &format!(
            "{TESTS} tests in a debug build, which all need one resource that takes {DELAY:?} to \
             build, or none. The wall time of `cargo nextest run` is the median of {rounds} runs. \
             A start is the first of its process, and the median of one run, a test at a time."
        ),
    );
    let dependencies = format!("[dev-dependencies]\n{}", beanbed_dependency());
    let package = &Project::generated("hosted", &dependencies);
    let suites = [
        ("plain", hosted::without_resource()),
        ("hosted", hosted::with_resource()),
    ];
    let names = suites.map(|(name, code)| {
        package.write(&format!("tests/{name}.rs"), &code);
        package.build(&["test", "--no-run", "--test", name]);
        name
    });
    let nextest = |name: &str, options: &[&str]| {
        output_of(
            package
                .cargo(&["nextest", "run", "--test", name])
                .args(options),
        )
    };
    // Waits for the hook, so that no run pays for the one before it.
    let closing = || {
        let closed = package.path(CLOSED);
        let is_closed = |_| {
            thread::sleep(Duration::from_millis(1));
            fs::remove_file(&closed).is_ok()
        };
        let (seconds, has_closed) = time(|| (0..60_000).any(is_closed));
        assert!(has_closed, "the destroy hook has not run");
        seconds
    };
    let starts = names.map(|name| {
        let output = nextest(name, &["--no-capture"]);
        let times = output
            .lines()
            .filter_map(|it| it.strip_prefix(STARTED_IN)?.parse().ok());
        let times: Vec<_> = times.collect();
        assert_eq!(times.len(), TESTS, "{output}");
        median(times)
    });
    let mut closings = vec![closing()];
    let walls = medians(rounds, names, |&name| {
        let (seconds, _) = time(|| nextest(name, &[]));
        closings.extend((name == "hosted").then(closing));
        seconds
    });

    table::header(&["", "no resource", "hosted", "more", "target", "met"]);
    for (label, [plain, hosted], most) in [
        ("a start, which joins the running host", starts, 0.005),
        ("the whole run", walls, 1.5),
    ] {
        let mut cells = Vec::from([plain, hosted, hosted - plain].map(duration));
        cells.push(format!("≤ {}", duration(most)));
        cells.push(table::verdict(hosted - plain <= most));
        table::row(label, &cells);
    }
    let slowest = closings.into_iter().fold(0.0, f64::max);
    let cells = [
        String::new(),
        duration(slowest),
        String::new(),
        format!("≤ {}", duration(2.0)),
        table::verdict(slowest <= 2.0),
    ];
    table::row("from the run's end to the destroy hook, at worst", &cells);
}
