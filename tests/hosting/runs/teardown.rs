//! However a run ends, each bean is closed once and nothing is left.

use std::time::Duration;
use std::{fs, thread};

use super::project::{NEXTEST, has_nextest, runners};
use super::stage::{Stage, assert_shows, signal, until};

/// Long enough for a process that does not wait, as it should, to show that.
const A_WHILE: Duration = Duration::from_millis(300);

#[test]
fn beans_close_after_a_failed_run() {
    for runner in runners() {
        let stage = Stage::new();
        stage.direct("fail body two", "a plain failure");
        stage.cargo(runner).fails();
        stage.assert_lives(1);
    }
}

#[test]
fn beans_close_after_a_signal_to_the_run() {
    for runner in runners() {
        for name in ["INT", "TERM", "KILL"] {
            let stage = Stage::new();
            stage.hold("body three");
            let run = stage.cargo(&format!("{runner} three"));
            stage.wait_for("body three");
            match name {
                "INT" => run.signal_group(name),
                _ => run.signal(name),
            }
            // A test that outlives its runner does not keep them open.
            stage.wait_for("close server");
            stage.release("body three");
            run.fails();
            stage.assert_lives(1);
        }
    }
}

#[test]
fn a_child_of_the_host_that_ignores_sigterm_is_killed() {
    let stage = Stage::new();
    stage.direct("stubborn", "");
    stage.cargo("test --test second").passes();
    stage.assert_lives(1);
}

#[test]
fn the_run_returns_at_once_and_dependents_close_first() {
    let stage = Stage::new();
    stage.hold("close template");
    let mut run = stage.cargo("test --test second");
    assert!(run.returns());
    stage.wait_for("close template");
    stage.wait_for("close broker");
    thread::sleep(A_WHILE);
    assert_eq!(stage.count("close server"), 0);
    stage.release("close template");
    run.passes();
    assert_eq!(
        stage.events("close")[2..],
        ["closed template", "close server"]
    );
    stage.assert_lives(1);
}

#[test]
fn a_bean_that_is_still_starting_closes_once_it_is_up() {
    let stage = Stage::new();
    stage.hold("build template");
    let mut run = stage.cargo("test --test second");
    stage.wait_for("build template");
    stage.wait_for("build broker");
    // The test is left behind, and gives up by itself.
    run.signal("KILL");
    assert!(!run.returns());
    // The broker is named too, unless the test has seen it come up by now.
    assert_shows(
        &run.output(),
        "template is closing, since the run has ended",
        1,
    );
    thread::sleep(A_WHILE);
    assert_eq!(stage.count("close server"), 0);
    stage.release("build template");
    run.fails();
    stage.assert_lives(1);
}

#[test]
fn killing_the_test_that_started_a_host_does_not_disturb_the_others() {
    if has_nextest() {
        let stage = Stage::new();
        stage.hold("start two");
        stage.hold("build server");
        let run = stage.cargo(&format!("{NEXTEST} -- --exact one two"));
        stage.wait_for("build server");
        // Its whole group, as nextest does when a test times out.
        signal("KILL", &format!("-{}", stage.wait_for("start one").process));
        stage.release("start two");
        stage.release("build server");
        assert_shows(&run.fails(), "1 passed, 1 failed", 1);
        stage.assert_lives(1);
    }
}

#[test]
fn the_next_run_waits_for_the_old_host_and_says_so() {
    let stage = Stage::new();
    stage.hold("close server");
    let mut earlier = stage.cargo("test --test second");
    assert!(earlier.returns());
    let later = stage.cargo("test --test second");
    let notice =
        "for the hosted bean server: a host of an earlier run is still closing server, and";
    until("the notice", || later.output().contains(notice));
    assert_eq!(stage.count("build server"), 1);
    stage.release("close server");
    earlier.passes();
    later.passes();
    stage.assert_lives(2);
}

/// The log that the first of two more runs names, and the second does not.
fn reported_log(stage: &Stage, runner: &str) -> String {
    let [next, after] = [(); 2].map(|()| stage.cargo(runner).passes());
    let notice = "beanbed: a hosted bean of an earlier run failed to close; its log is ";
    assert_shows(&next, notice, 1);
    assert_shows(&after, notice, 0);
    let path = next.split_once(notice).unwrap().1.lines().next().unwrap();
    let [root] = stage.files().try_into().unwrap();
    assert_eq!(fs::read_dir(root).unwrap().count(), 1);
    fs::read_to_string(path).unwrap()
}

#[test]
fn a_failed_hook_leaves_its_log_and_the_next_run_names_it_once() {
    for runner in runners() {
        let stage = Stage::new();
        stage.direct("fail close template", "still in use");
        stage.cargo(runner).passes();
        assert_eq!(stage.count("close server"), 1);
        fs::remove_file(stage.path("fail close template")).unwrap();
        let log = reported_log(&stage, runner);
        assert_shows(&log, "the destroy hook of template failed: still in use", 1);
        assert_shows(&log, "the output of close template", 1);
    }
}

#[test]
fn a_hook_that_hangs_is_stopped() {
    let mut stage = Stage::new();
    stage.variables.push(("BEANBED_HOST_TIMEOUT", "3"));
    stage.hold("close broker");
    stage.cargo("test --test second").passes();
    stage.release("close broker");
    stage.variables.clear();
    let log = reported_log(&stage, "test --test second");
    assert_shows(&log, "it had not closed after 3s", 1);
}
