//! Runs with a kill at a random moment. `STRESS_RUNS` says how many, and `STRESS_SEED` which.

use std::time::{Duration, Instant};
use std::{env, thread};

use super::project::runners;
use super::stage::{BEANS, Stage};

const TESTS: [&str; 5] = ["unit", "one", "two", "three", "alone"];

fn number(variable: &str, default: u64) -> u64 {
    env::var(variable).map_or(default, |text| text.parse().expect(variable))
}

#[test]
fn kills_at_random_moments_leave_no_process_and_no_file() {
    // From the first test's start to the runner's end, so that kills land all over that.
    let lengths = runners().into_iter().map(|runner| {
        let stage = Stage::new();
        let mut run = stage.cargo(runner);
        stage.wait_for("start");
        let start = Instant::now();
        assert!(run.returns());
        let length = start.elapsed();
        run.passes();
        (runner, length)
    });
    let lengths: Vec<_> = lengths.collect();

    let (first, runs) = (number("STRESS_SEED", 0), number("STRESS_RUNS", 8));
    let failed = (first..first + runs).filter(|&seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let &(runner, length) = random.choice(&lengths).unwrap();
        // Most happens early on, while the hosts start.
        let delay = length.mul_f64(random.f64().powi(2));
        print!("seed {seed}, cargo {runner}, after {delay:?}: ");
        !run_with_a_kill(runner, delay, &mut random)
    });
    println!("{} of {runs} runs were cut short or failed", failed.count());
}

/// Says whether the run passed all the same.
fn run_with_a_kill(runner: &str, delay: Duration, random: &mut fastrand::Rng) -> bool {
    let stage = Stage::new();
    let victim = random.choice(["run", "group", "test", "host"]).unwrap();
    let signal = random.choice(["INT", "TERM", "KILL"]).unwrap();
    let (test, bean) = (random.choice(TESTS).unwrap(), random.choice(BEANS).unwrap());
    println!("the {victim} ({signal}, {test}, {bean})");

    // These kill themselves, as their numbers could be another's by the time that we did.
    let micros = delay.as_micros();
    match victim {
        "test" => stage.direct(&format!("kill start {test}"), &(micros / 8).to_string()),
        "host" => stage.direct(&format!("kill build {bean}"), &(micros / 2).to_string()),
        _ => {}
    }
    let mut run = stage.cargo(runner);
    stage.wait_for("start");
    thread::sleep(delay);
    match victim {
        "run" => run.signal(signal),
        "group" => run.signal_group(signal),
        _ => {}
    }
    let has_passed = run.vanishes();

    let events = stage.events("");
    for name in BEANS
        .into_iter()
        .filter(|&name| victim != "host" || name != bean)
    {
        let [built, closed] = ["build", "close"].map(|it| stage.count(&format!("{it} {name}")));
        assert_eq!(built, closed, "{name} in {events:#?}");
        // A test that starts after its runner's death is a run of its own.
        assert!(
            built <= 1 || ["run", "group"].contains(&victim),
            "{name} in {events:#?}"
        );
    }
    // A host that is killed while it closes leaves its log, and the note that tells of it.
    if let (Some(root), "host") = (stage.files().first(), victim) {
        let files = root.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let mut kinds: Vec<_> = files.map(|it| it.extension().unwrap().to_owned()).collect();
        kinds.sort();
        assert_eq!(kinds, ["log", "news"]);
    } else {
        stage.assert_no_files();
    }
    has_passed
}
