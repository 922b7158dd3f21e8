//! What a test hears of a host that is up, or that takes long.

use super::stage::{Stage, assert_shows, until};

const OUTPUT: &str = "meanwhile, the host of worker printed:";
const WARNING: &str = "a task or a thread of the hosted bean worker panicked at";

fn command(test: &str) -> String {
    format!("test --test second -- --test-threads 1 --ignored busy::{test}")
}

#[test]
fn a_test_that_fails_shows_what_the_host_printed_meanwhile() {
    for test in ["attribute", "bare", "kept"] {
        let stage = Stage::new();
        stage.direct("fail body", "no answer");
        let output = stage.cargo(&command(test)).fails();
        assert_shows(&output, OUTPUT, 1);
        assert_shows(&output, "logging in with ******\n  the output of work", 1);
        assert_shows(&output, "the worker has started", 0);
    }
}

#[test]
fn a_test_that_passes_shows_none_of_it() {
    for test in ["attribute", "bare", "kept"] {
        let stage = Stage::new();
        let output = stage
            .cargo(&format!("{} --nocapture", command(test)))
            .passes();
        assert_shows(&output, "the output of work", 0);
    }
}

#[test]
fn a_thread_that_panics_in_the_host_is_a_warning() {
    for level in ["", "fail"] {
        let mut stage = Stage::new();
        stage.variables.push(("BEANBED_WARNINGS", level));
        stage.direct("panic work", "hunter2-hunter2 was refused");
        let run = stage.cargo(&command("attribute"));
        let output = match level {
            "fail" => run.fails(),
            _ => run.passes(),
        };
        assert_shows(&output, WARNING, 1);
        assert_shows(&output, OUTPUT, (level == "fail").into());
        assert!(output.contains("****** was refused"), "{output}");
        assert_shows(&output, "hunter2", 0);
    }
}

#[test]
fn a_test_that_waits_names_the_step() {
    let stage = Stage::new();
    stage.hold("property");
    let run = stage.cargo(&command("bare"));
    let notice =
        "busy::bare has waited 5s for the hosted bean worker: one of its dynamic properties";
    until("the notice", || run.output().contains(notice));
    stage.release("property");
    assert_shows(&run.passes(), "has waited", 1);
}
