//! A test that cannot have its bean fails, and says why.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;

use super::project::{self, PROJECT, runners};
use super::stage::{Stage, assert_shows, signal, until};

#[test]
fn a_factory_is_tried_once_and_every_test_shows_its_cause_and_output() {
    for runner in runners() {
        let stage = Stage::new();
        stage.direct("fail build server", "the port is taken");
        let output = stage.cargo(runner).fails();
        assert_shows(
            &output,
            "the factory of server failed: the port is taken",
            7,
        );
        assert_shows(&output, "the output of build server", 7);
        assert_shows(&output, "logging in with", 7);
        assert_eq!(stage.count("build server"), 1);
        assert_eq!(
            stage.count("build template") + stage.count("close server"),
            0
        );
        stage.assert_no_files();
    }
}

#[test]
fn a_factory_that_panics_shows_no_secret() {
    let stage = Stage::new();
    stage.direct("panic build server", "hunter2-hunter2 was refused");
    let output = stage.cargo("test --test second").fails();
    assert_shows(
        &output,
        "the factory of server panicked: ****** was refused",
        1,
    );
    assert_shows(&output, "hunter2", 0);
    stage.assert_no_files();
}

#[test]
fn a_host_that_dies_while_it_starts_fails_those_who_wait() {
    let stage = Stage::new();
    stage.hold("build server");
    let run = stage.cargo("test --test first -- --exact one two");
    signal("KILL", &stage.wait_for("build server").process);
    let output = run.fails();
    assert_shows(&output, "the host of server died (signal: 9 (SIGKILL))", 2);
    assert_eq!(stage.count("build server"), 1);
    stage.assert_no_files();
}

#[test]
fn a_host_that_ends_later_fails_the_test_that_has_it_and_those_that_follow() {
    for (name, cause, closings) in [("KILL", "died (signal: 9", 0), ("TERM", "was stopped", 1)] {
        let stage = Stage::new();
        stage.hold("body one");
        let run = stage.cargo("test --test first -- --test-threads 1 --exact one two");
        stage.wait_for("body one");
        let host = stage.wait_for("build server").process;
        signal(name, &host);
        until("the host's end", || {
            !Path::new("/proc").join(&host).exists()
        });
        stage.release("body one");
        let output = run.fails();
        assert_shows(&output, &format!("the host of server {cause}"), 2);
        assert_shows(&output, "0 passed; 2 failed", 1);
        assert_eq!(
            [stage.count("build server"), stage.count("close server")],
            [1, closings]
        );
        stage.assert_no_files();
    }
}

#[test]
fn a_cached_context_is_not_handed_out_once_its_host_has_died() {
    let stage = Stage::new();
    stage.hold("body earlier");
    let run = stage.cargo("test --test second -- --test-threads 1 --ignored cached");
    stage.wait_for("body earlier");
    let host = stage.wait_for("build server").process;
    signal("KILL", &host);
    until("the host's end", || {
        !Path::new("/proc").join(&host).exists()
    });
    stage.release("body earlier");
    let output = run.fails();
    assert_shows(&output, "test cached::later ... FAILED", 1);
    // Once for each test, and not again when the context closes at the end of the process.
    assert_shows(&output, "the host of server died", 2);
    assert_eq!(stage.count("body later"), 0);
}

#[test]
fn a_host_that_loses_its_keeper_closes_and_the_next_run_removes_its_files() {
    let stage = Stage::new();
    stage.hold("body one");
    let run = stage.cargo("test --test first -- --test-threads 1 --exact one two");
    stage.wait_for("body one");
    signal("KILL", &stage.wait_for("build broker").parent);
    stage.wait_for("close broker");
    stage.release("body one");
    assert_shows(&run.fails(), "the host of broker has lost its keeper", 2);
    stage.cargo("test --test second").passes();
    stage.assert_lives(2);
}

#[test]
fn a_test_says_what_it_waits_for_and_does_not_wait_for_ever() {
    let mut stage = Stage::new();
    stage.variables.push(("BEANBED_HOST_TIMEOUT", "7"));
    stage.hold("build server");
    let output = stage.cargo("test --test second").fails();
    assert_shows(
        &output,
        "three has waited 5s for the hosted bean server: its factory",
        1,
    );
    assert_shows(&output, "the factory had not returned after 7s", 1);
    stage.assert_no_files();
}

#[test]
fn a_timeout_that_is_no_number_is_refused() {
    let mut stage = Stage::new();
    stage.variables.push(("BEANBED_HOST_TIMEOUT", "soon"));
    let output = stage.cargo("test --test second").fails();
    assert_shows(&output, r#"BEANBED_HOST_TIMEOUT is "soon", but"#, 1);
    assert_eq!(stage.count("build"), 0);
}

#[test]
fn a_folder_that_is_not_private_is_refused() {
    let stage = Stage::new();
    let user = stage.temp_dir.metadata().unwrap().uid();
    let root = stage.temp_dir.join(format!("beanbed-hosts-{user}"));
    let assert_refused = |reason: &str| {
        let output = stage.cargo("test --test second").fails();
        let refusal = format!("cannot use the folder {}: {reason}", root.display());
        assert_shows(&output, &refusal, 1);
        assert_eq!(stage.count("build"), 0);
    };

    symlink(&stage.temp_dir, &root).unwrap();
    assert_refused("it is a link or a file");
    fs::remove_file(&root).unwrap();

    fs::create_dir(&root).unwrap();
    fs::set_permissions(&root, Permissions::from_mode(0o755)).unwrap();
    assert_refused("other users have access (mode 755)");

    // Only root can give a folder away.
    if user == 0 {
        fs::set_permissions(&root, Permissions::from_mode(0o700)).unwrap();
        chown(&root, Some(65534), None).unwrap();
        assert_refused("it belongs to user 65534");
    }
}

#[test]
fn a_temporary_folder_that_is_missing_is_named() {
    let stage = Stage::new();
    fs::remove_dir(&stage.temp_dir).unwrap();
    let output = stage.cargo("test --test second").fails();
    assert_shows(
        &output,
        &format!("cannot use the folder {}", stage.temp_dir.display()),
        1,
    );
}

#[test]
fn a_program_that_has_only_the_core_cannot_host() {
    let stage = Stage::new();
    let core = Path::new(env!("CARGO_MANIFEST_DIR")).join("core");
    // With these features, the scratch project has built the core already.
    let manifest = format!(
        "[package]\nname = 'program'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n\
         [workspace]\n[profile.dev]\ndebug = 0\n[dependencies]\n\
         beanbed-core = {{ path = {core:?}, default-features = false, features = ['checks'] }}\n"
    );
    let code = "#[beanbed_core::configuration] mod app { #[bean(hosted)] fn port() -> u16 { 1 } }";
    fs::write(stage.path("Cargo.toml"), manifest).unwrap();
    fs::write(stage.path("lib.rs"), code).unwrap();
    fs::copy(PROJECT.folder.join("Cargo.lock"), stage.path("Cargo.lock")).unwrap();
    let mut cargo = project::command(env!("CARGO"), &PROJECT.folder);
    let built = cargo.arg("build").current_dir(stage.path("")).output();
    let output = String::from_utf8(built.unwrap().stderr).unwrap();
    assert_shows(
        &output,
        "`hosted` is for tests, and needs the crate beanbed",
        1,
    );
    assert_shows(&output, "due to 1 previous error", 1);
}
