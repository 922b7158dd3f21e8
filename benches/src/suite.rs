//! A whole test binary around one slow resource.

use std::process::Command;
use std::thread;

use sources::suite::{self, CONTEXTS, DELAY, TESTS};

use crate::cargo::{Project, beanbed_dependency, output_of};
use crate::table::{self, duration};
use crate::timing::{medians, time};

/// Builds the two suites, and times their binaries.
pub fn run(rounds: usize) {
    table::section(
        "A whole suite",
        &format!(
            "The wall time of a debug binary of {TESTS} tests over {CONTEXTS} contexts, which all \
             need one resource that takes {DELAY:?} to build. Medians of {rounds} runs; the suite \
             with a fixture, which mostly sleeps, runs once."
        ),
    );
    let rstest = r#"rstest = { version = "0.29", default-features = false }"#;
    let dependencies = format!("[dev-dependencies]\n{}{rstest}", beanbed_dependency());
    let package = Project::generated("suite", &dependencies);
    let suites = [
        ("shared_bean", suite::with_beanbed()),
        ("fixture", suite::with_rstest()),
    ];
    let [shared, fixture] = suites.map(|(name, code)| {
        package.write(&format!("tests/{name}.rs"), &code);
        let binary = package.build(&["test", "--no-run", "--test", name]);
        move || {
            let output = output_of(&mut Command::new(&binary));
            assert!(output.contains(&format!("ok. {TESTS} passed")), "{output}");
        }
    });
    let contestants: [&dyn Fn(); 2] = [&|| thread::sleep(DELAY), &shared];
    let [alone, shared] = medians(rounds, contestants, |work| time(work).0);
    let (fixture, ()) = time(fixture);

    table::header(&["", "wall time", "times the resource's"]);
    let cells = |seconds| [duration(seconds), format!("{:.2}", seconds / alone)];
    table::row("the resource alone", &cells(alone));
    table::row("beanbed, with a shared bean", &cells(shared));
    table::row("rstest, with a fixture for each test", &cells(fixture));
    table::targets(&[("beanbed's suite / the resource", shared / alone, 1.5)]);
}
