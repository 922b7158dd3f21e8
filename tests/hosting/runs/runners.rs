//! What is built once, and for whom.

use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::MetadataExt;

use super::project::{CARGO_TEST, NEXTEST, PROJECT, has_nextest, runners};
use super::stage::{BEANS, Stage, assert_shows, until};

fn servers(stage: &Stage) -> usize {
    HashSet::<_>::from_iter(stage.events("got")).len()
}

#[test]
fn unit_tests_test_files_and_doctests_get_one_server() {
    let stage = Stage::new();
    stage.cargo("test").passes();
    stage.assert_lives(1);
    assert_eq!((stage.count("got"), servers(&stage)), (9, 1));

    // Each body ran once, and in no host.
    assert_eq!(stage.count("body"), 8);
    let processes = |prefix| {
        let events = stage.journal().into_iter();
        let events = events.filter(|event| event.name.starts_with(prefix));
        events.map(|event| event.process).collect::<HashSet<_>>()
    };
    assert_eq!(processes("build").len(), BEANS.len());
    assert!(processes("build").is_disjoint(&processes("start")));
}

#[test]
fn processes_that_ask_at_once_get_one_server_and_nextest_sees_no_leak() {
    if has_nextest() {
        let stage = Stage::new();
        stage.hold("build server");
        let run = stage.cargo("nextest run --test-threads 7");
        until("six tests", || stage.count("start") == 6);
        stage.release("build server");
        let output = run.passes().to_lowercase();
        assert_shows(&output, "leak", 0);
        stage.assert_lives(1);
        assert_eq!((stage.count("got"), servers(&stage)), (7, 1));
    }
}

#[test]
fn other_inputs_get_another_host() {
    let stage = Stage::new();
    let arguments = "test --test second -- --include-ignored three old_version";
    stage.cargo(arguments).passes();
    let builds = BEANS.map(|bean| stage.count(&format!("build {bean}")));
    assert_eq!(builds, [2, 2, 1]);
    assert_eq!([stage.count("got db14"), stage.count("got db15")], [1, 1]);
}

#[test]
fn independent_beans_start_side_by_side_for_a_single_test() {
    // Whichever is slow, all that does not depend on it gets built meanwhile.
    for (slow, other) in [("server", "broker"), ("broker", "template")] {
        let stage = Stage::new();
        stage.hold(&format!("build {slow}"));
        let run = stage.cargo("test --test second");
        stage.wait_for(&format!("build {other}"));
        stage.release(&format!("build {slow}"));
        run.passes();
    }
}

#[test]
fn a_host_does_not_inherit_the_variables_of_the_test_that_starts_it() {
    for test in ["changed_variables", "alone"] {
        let stage = Stage::new();
        stage
            .cargo(&format!("test --test first -- --exact {test}"))
            .passes();
        assert_eq!(stage.count("got"), 1);
        stage.assert_lives(1);
    }
}

#[test]
fn without_cargo_the_run_is_the_test_program_with_its_own_processes() {
    let stage = Stage::new();
    // The shell ends at once, so that the Cargo above this test is not above that program.
    let script = r#"(while read _ _ _ parent _ </proc/self/stat; [ $parent = $$ ]; do sleep 0.01; done; exec "$1" --test-threads 1) &"#;
    fs::write(stage.path("detach"), script).unwrap();
    let arguments = format!(
        "{} {}",
        stage.path("detach").display(),
        PROJECT.first.display()
    );
    let output = stage.start("sh", &arguments).passes();
    assert_shows(&output, "ok. 5 passed", 1);
    stage.assert_lives(1);
}

#[test]
fn a_retry_gets_the_same_server() {
    if has_nextest() {
        let stage = Stage::new();
        stage
            .cargo("nextest run --retries 1 --run-ignored all flaky")
            .passes();
        assert_eq!((stage.count("got"), servers(&stage)), (2, 1));
        stage.assert_lives(1);
    }
}

#[test]
fn each_partition_of_an_archive_gets_its_own_host_in_another_folder() {
    if has_nextest() {
        let stage = Stage::new();
        let (archive, elsewhere) = (stage.path("tests.tar.zst"), stage.path("elsewhere"));
        fs::create_dir(&elsewhere).unwrap();
        fs::copy(
            PROJECT.folder.join("Cargo.toml"),
            elsewhere.join("Cargo.toml"),
        )
        .unwrap();
        let archive = format!("--archive-file {}", archive.display());
        stage
            .cargo(&format!("nextest archive --zstd-level 1 {archive}"))
            .passes();

        let run = format!(
            "{NEXTEST} {archive} --workspace-remap {}",
            elsewhere.display()
        );
        let partitions = [1, 2].map(|n| stage.cargo(&format!("{run} --partition count:{n}/2")));
        for partition in partitions {
            partition.passes();
        }
        assert_eq!((stage.count("got"), servers(&stage)), (7, 2));
        stage.assert_lives(2);
    }
}

#[test]
fn two_runs_at_once_share_nothing() {
    let stage = Stage::new();
    stage.hold("body three");
    let runs = [(); 2].map(|()| stage.cargo("test --test second"));
    until("both runs", || stage.count("body three") == 2);
    assert_eq!(servers(&stage), 2);
    stage.release("body three");
    for run in runs {
        run.passes();
    }
    stage.assert_lives(2);
}

#[test]
fn a_plan_and_a_matrix_start_no_host() {
    let stage = Stage::new();
    stage
        .cargo("test --test second -- --ignored plans")
        .passes();
    assert_eq!(stage.events(""), ["planned"]);
}

#[test]
fn files_are_private_and_no_value_is_on_a_command_line_and_nothing_listens() {
    for runner in runners() {
        let stage = Stage::new();
        stage.hold("body three");
        let run = stage.cargo(&format!("{runner} three"));
        stage.wait_for("body three");

        let [root] = stage.files().try_into().unwrap();
        assert_eq!(root.metadata().unwrap().mode() & 0o777, 0o700);
        let host = stage.wait_for("build server");
        for (process, role) in [(host.process, "host"), (host.parent, "keeper")] {
            let line = fs::read_to_string(format!("/proc/{process}/cmdline")).unwrap();
            let arguments: Vec<_> = line.split_terminator('\0').skip(1).collect();
            assert_eq!(arguments, [format!("--beanbed-{role}")]);
            for descriptor in fs::read_dir(format!("/proc/{process}/fd")).unwrap() {
                let target = fs::read_link(descriptor.unwrap().path()).unwrap_or_default();
                assert!(!target.to_string_lossy().starts_with("socket:"));
            }
        }
        stage.release("body three");
        run.passes();
    }
}

#[test]
fn the_statistics_say_which_test_program_started_a_host() {
    let mut stage = Stage::new();
    stage.variables.push(("BEANBED_STATS", "1"));
    let output = stage.cargo(&format!("{CARGO_TEST} unit three")).passes();
    let rows = output
        .lines()
        .filter(|line| line.starts_with("  server (hosted)"));
    let counts: Vec<Vec<_>> = rows
        .map(|row| row.split_whitespace().skip(4).take(2).collect())
        .collect();
    assert_eq!(counts, [["1", "0"], ["0", "1"]], "{output}");
}

#[test]
fn a_skipped_test_starts_no_host_and_says_so_under_each_runner() {
    for runner in ["test --test second -- --ignored"]
        .into_iter()
        .chain(has_nextest().then_some("nextest run --run-ignored all"))
    {
        let stage = Stage::new();
        let output = stage.cargo(&format!("{runner} switched_off")).passes();
        assert_shows(&output, "beanbed: skipped switched_off", 1);
        assert_eq!(stage.count("build"), 0);
    }
}
