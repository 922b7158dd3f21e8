//! Hosting among the wrappers and tools of other people's machines.

use std::os::unix::fs::symlink;

use super::project::{CARGO_TEST, is_installed};
use super::stage::Stage;

#[test]
fn a_cargo_that_a_distribution_has_renamed_is_one_run() {
    for name in [".cargo-wrapped", "cargo-1.89"] {
        let stage = Stage::new();
        symlink(env!("CARGO"), stage.path(name)).unwrap();
        stage.start(stage.path(name), CARGO_TEST).passes();
        stage.assert_lives(1);
    }
}

#[test]
fn a_test_under_valgrind_gets_its_beans() {
    if is_installed("valgrind", &[]) {
        let stage = Stage::new();
        let runner = "--config target.'cfg(all())'.runner=['valgrind','--tool=none']";
        let run = stage.cargo(&format!("test {runner} --test second"));
        assert!(run.passes().contains("Nulgrind"));
        stage.assert_lives(1);
    }
}

#[test]
fn a_host_runs_every_constructor_and_only_the_exit_handlers_of_its_bean() {
    let mut stage = Stage::new();
    stage.variables.push(("NOTE_DESTRUCTORS", "1"));
    let run = stage.cargo("test --test second -- --ignored constructors");
    run.passes();
    let events = ["constructed 2", "destructor", "exit handler"];
    assert_eq!(stage.events(""), events);
    let [test, destructor] = [events[0], events[1]].map(|it| stage.wait_for(it).process);
    assert_eq!(destructor, test);
}

#[test]
#[cfg(target_env = "gnu")]
fn a_factory_that_exits_runs_no_destructor_either() {
    let mut stage = Stage::new();
    stage.variables.push(("NOTE_DESTRUCTORS", "1"));
    stage.direct("exit build server", "3");
    let output = stage.cargo("test --test second").fails();
    super::stage::assert_shows(&output, "the host of server died (exit status: 3)", 1);
    assert_eq!(stage.count("destructor"), 1);
    let [test, destructor] = ["start", "destructor"].map(|it| stage.wait_for(it).process);
    assert_eq!(destructor, test);
}
