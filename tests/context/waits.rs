//! No wait is silent, and none outlasts a call of `process::exit`.

use std::{process, thread, time::Duration};

use beanbed::prelude::*;

use crate::specimen::Run;
use crate::support::{Tag, runner_of, tag};
use crate::text::assert_has;

/// Each takes longer than we wait in silence, and then ends, so that the test does too.
mod slow {
    use super::*;

    fn dawdle() {
        thread::sleep(Duration::from_millis(6500));
    }

    #[test]
    #[ignore = "a specimen"]
    fn factory() {
        runner_of([tag("quick"), BeanDefinition::new("client", dawdle)])
            .start()
            .unwrap();
    }

    #[test]
    #[ignore = "a specimen"]
    fn hook() {
        runner_of([tag("pool").destroy(|_: &Tag| dawdle())])
            .start()
            .unwrap();
    }

    #[test]
    #[ignore = "a specimen"]
    #[cfg(feature = "tokio")]
    fn task() {
        let task = BeanDefinition::task("server", async |_: beanbed::Shutdown| {
            tokio::time::sleep(Duration::from_millis(6500)).await;
        });
        runner_of([task]).start().unwrap();
    }

    pub(super) fn at_exit() {
        runner_of([tag("cache").shared().destroy(|_: &Tag| dawdle())])
            .start()
            .unwrap();
    }
}

#[test]
#[ignore = "a specimen"]
fn specimen_that_is_slow_at_exit() {
    slow::at_exit();
}

#[test]
fn a_step_that_takes_five_seconds_is_named() {
    let at_exit = thread::spawn(|| Run::ignored("specimen_that_is_slow_at_exit", &[]).output);
    let Run { passed, output } = Run::ignored("waits::slow::", &[]);
    let at_exit = at_exit.join().unwrap();
    assert!(passed, "{output}");
    assert_has(
        &output,
        "slow::factory has waited 5s for the factory of client (tests/",
    );
    assert_has(
        &output,
        "slow::hook has waited 5s for the destroy hook of pool (tests/",
    );
    #[cfg(feature = "tokio")]
    assert_has(
        &output,
        "slow::task has waited 5s for the task server to stop (tests/",
    );
    assert_has(
        at_exit,
        "the end of the run has waited 5s for the destroy hook of cache (tests/",
    );
}

fn says_that_it_closes(name: &'static str) -> BeanDefinition {
    use std::io::Write;
    // Past the capture, which nobody reads at exit.
    tag(name).destroy(|it: &Tag| writeln!(std::io::stderr(), "closed {}", it.0))
}

#[test]
#[ignore = "a specimen"]
fn specimen_that_exits_in_a_hook() {
    let exits = tag("exits").destroy(|_: &Tag| -> () { process::exit(3) });
    runner_of([says_that_it_closes("pool").shared(), exits.shared()])
        .start()
        .unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn a_shared_beans_hook_may_exit() {
    let Run { passed, output } = Run::ignored("specimen_that_exits_in_a_hook", &[]);
    assert!(!passed, "{output}");
    assert_has(&output, "a destroy hook called `process::exit`");
    assert_has(&output, "closed pool");
}

#[test]
#[ignore = "a specimen"]
fn specimen_that_exits_in_a_factory() {
    let exits = BeanDefinition::new("exits", || -> u8 { process::exit(3) }).lazy();
    let runner = runner_of([says_that_it_closes("pool"), exits]).cached();
    runner.start().unwrap().bean::<u8>();
}

#[test]
#[cfg(unix)]
fn a_lazy_factory_of_a_cached_context_may_exit() {
    let Run { passed, output } = Run::ignored("specimen_that_exits_in_a_factory", &[]);
    assert!(!passed, "{output}");
    assert_has(&output, "closed pool");
}

#[test]
#[ignore = "a specimen"]
fn specimen_that_is_slow_to_close() {
    let nap = |_: &Tag| thread::sleep(Duration::from_millis(20));
    let beans = [tag("own").destroy(nap), tag("shared").destroy(nap).shared()];
    runner_of(beans).start().unwrap();
}

#[test]
fn statistics_show_the_time_of_closing() {
    let Run { output, .. } =
        Run::ignored("specimen_that_is_slow_to_close", &[("BEANBED_STATS", "1")]);
    let table = output.split_once("took longest to close").unwrap().1;
    for bean in ["own", "shared"] {
        let row = table
            .lines()
            .find_map(|line| line.trim().strip_prefix(bean));
        let milliseconds = row.unwrap().split_whitespace().next().unwrap();
        assert!(milliseconds.parse::<f64>().unwrap() >= 20.0, "{output}");
    }
}
