//! `#[own_process]`.

use beanbed::prelude::*;
use serial_test::serial;
use std::sync::LazyLock;
use std::{env, process};

use crate::specimen::{self as specimens, Run, listed};

static READ_ONCE: LazyLock<String> = LazyLock::new(|| env::var("ONCE").unwrap());

#[own_process]
mod each_has_its_own_statics {
    use super::*;

    #[test_env("ONCE" = "sync", "PATH" = None)]
    #[test]
    fn sync(#[value("${once}")] once: String) {
        assert_eq!([&*READ_ONCE, &once], ["sync"; 2]);
        assert_eq!(env::var_os("PATH"), None);
    }

    #[test_env("ONCE" = "async")]
    #[tokio::test]
    async fn r#async() -> Result<(), env::VarError> {
        assert_eq!(*READ_ONCE, "async");
        env::var("ONCE").map(drop)
    }

    #[rstest::rstest]
    #[test_env("ONCE" = "first")]
    #[case("first")]
    #[test_env("ONCE" = "second")]
    #[case("second")]
    fn cases(#[case] expected: &str) {
        assert_eq!(*READ_ONCE, expected);
    }

    #[test_env("ONCE" = "serial")]
    #[serial]
    #[test]
    fn with_serial() {
        assert_eq!(*READ_ONCE, "serial");
    }

    #[test_env("ONCE" = "panic")]
    #[test]
    #[should_panic(expected = "once: panic")]
    fn that_should_panic() {
        panic!("once: {}", *READ_ONCE);
    }
}

#[own_process]
#[test_env("PARENT" = process::id())]
#[test]
fn variables_are_evaluated_by_the_parent_and_reach_every_thread() {
    let seen = std::thread::spawn(|| crate::apart::seen_by_a_bare_runner("parent"));
    assert_ne!(seen.join().unwrap().unwrap(), process::id().to_string());
}

struct Loud;

#[configuration]
mod loud {
    #[bean(shared, destroy = close)]
    fn loud_bean() -> super::Loud {
        super::Loud
    }

    fn close(_: &super::Loud) {
        println!("closed at exit");
    }
}

#[own_process]
mod specimen {
    use super::*;

    #[context_configuration(loud)]
    #[test]
    #[ignore = "a specimen"]
    fn prints() {
        println!("to stdout");
        eprintln!("to stderr");
    }

    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn panics() {
        print!("no newline, ");
        panic!("the child's message");
    }

    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn returns_an_error() -> Result<(), &'static str> {
        Err("the child's error")
    }

    #[test]
    #[ignore = "a specimen that fails on purpose"]
    fn exits() {
        process::exit(0);
    }

    #[test]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    fn aborts() {
        process::abort();
    }

    #[test]
    #[should_panic(expected = "this")]
    #[ignore = "a specimen that fails on purpose"]
    fn panics_otherwise() {
        panic!("that");
    }

    #[test]
    #[should_panic]
    #[ignore = "a specimen that fails on purpose"]
    fn does_not_panic() {}

    #[test]
    #[ignore = "a specimen that hangs on purpose"]
    fn hangs() {
        println!("the last words of {}", process::id());
        std::thread::sleep(std::time::Duration::from_secs(60));
    }
}

fn run(specimen: &str) -> Run {
    Run::of(&format!("own_process::specimen::{specimen}"))
}

#[test]
fn output_is_captured_as_the_tests_own() {
    let quiet = run("prints");
    assert!(quiet.passed && !quiet.output.contains("to std"));

    let shown = Run::with(&["specimen::prints", "--ignored", "--show-output"]).output;
    let expected = "prints stdout ----\nto stdout\nclosed at exit\nto stderr\n\n";
    assert!(shown.contains(expected), "{shown}");
    assert_eq!(shown.matches("test result").count(), 1);
}

#[test]
fn a_panic_is_shown_once() {
    let run = run("panics");
    run.failed_with("no newline, ");
    assert_eq!(run.output.matches("the child's message").count(), 1);
}

#[test]
fn a_returned_error_fails_the_test() {
    run("returns_an_error").failed_with("the child's error");
}

#[test]
fn an_early_exit_fails_the_test_even_with_status_zero() {
    run("exits").failed_with(
        "the process of #[own_process] test own_process::specimen::exits ended before the test did",
    );
}

#[test]
fn a_crash_is_not_the_panic_that_a_test_expects() {
    run("aborts").failed_with("ended before the test did");
}

#[test]
fn should_panic_still_checks_the_panic() {
    run("panics_otherwise").failed_with("did not contain expected string");
    run("does_not_panic").failed_with("did not panic");
}

/// nextest passes `--nocapture`, and ends a test by a signal to its process group.
#[cfg(unix)]
#[test]
fn a_test_that_is_killed_has_shown_its_output_and_leaves_no_folder() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::CommandExt;

    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let test = "own_process::specimen::hangs";
    let mut command = specimens::command(&["--exact", test, "--ignored", "--nocapture"]);
    let command = command.env("TMPDIR", folder.path()).process_group(0);
    let mut parent = command.stdout(process::Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(parent.stdout.take().unwrap()).lines();
    let words =
        lines.find_map(|line| Some(line.ok()?.split_once("the last words of ")?.1.to_owned()));

    let kill = format!(
        "kill {} {}",
        parent.id(),
        words.expect("the output is shown")
    );
    let killed = process::Command::new("/bin/sh")
        .args(["-c", &kill])
        .status();
    assert!(!parent.wait().unwrap().success() && killed.unwrap().success());
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
#[ignore = "a specimen that removes its own binary"]
fn a_rebuilds_the_binary() {
    let program = env::current_exe().unwrap();
    assert!(program.ends_with("copy"));
    std::fs::remove_file(&program).unwrap();
    std::fs::write(program, "a later build").unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn a_child_starts_after_the_binary_was_rebuilt() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let copy = folder.path().join("copy");
    // A file that this process had written could still be open in another test's child.
    let mut cp = process::Command::new("/bin/cp");
    assert!(
        cp.arg(env::current_exe().unwrap())
            .arg(&copy)
            .status()
            .unwrap()
            .success()
    );
    let mut command = process::Command::new(copy);
    command.args(["own_process::a_rebuilds", "own_process::specimen::prints"]);
    let output = command.args(["--ignored", "--test-threads=1"]).output();
    let output = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(output.contains("2 passed"), "{output}");
}

#[test]
fn ignored_tests_stay_ignored() {
    let run = Run::with(&["own_process::specimen::"]);
    let ignored = format!(
        "0 failed; {} ignored",
        listed("own_process::specimen::").len()
    );
    assert!(
        run.passed && run.output.contains(&ignored),
        "{}",
        run.output
    );
}

#[test]
#[should_panic(expected = "own_process::no_test did not run that test")]
fn a_child_that_runs_no_test_fails() {
    #[own_process]
    fn no_test() {}

    no_test();
}

/// Each waits until the other has started, so they only end if they run side by side.
#[own_process]
#[test_env("MEETING" = meeting_place())]
mod meeting {
    use super::*;
    use std::path::PathBuf;

    pub(super) fn meeting_place() -> PathBuf {
        env::temp_dir().join(format!("beanbed-meeting-{}", process::id()))
    }

    fn meet(own: &str, other: &str) {
        let place = PathBuf::from(env::var_os("MEETING").unwrap());
        std::fs::create_dir_all(place.join(own)).unwrap();
        let arrived = (0..3000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            place.join(other).exists()
        });
        assert!(arrived);
    }

    #[test]
    #[ignore = "a specimen that needs its partner"]
    pub(super) fn left() {
        meet("left", "right");
    }

    #[test]
    #[ignore = "a specimen that needs its partner"]
    pub(super) fn right() {
        meet("right", "left");
    }
}

#[test]
fn children_with_variables_run_side_by_side() {
    let left = std::thread::spawn(meeting::left);
    meeting::right();
    left.join().unwrap();
    std::fs::remove_dir_all(meeting::meeting_place()).unwrap();
}
