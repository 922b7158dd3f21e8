//! The end of a run, seen from outside: each test runs some of the specimens in a child process.

use std::env;

use beanbed::prelude::*;
use pretty_assertions::assert_eq;

struct Pool(String);
struct Repository;
struct Session;

#[configuration]
mod app {
    use super::*;

    #[bean(shared, destroy = close_pool)]
    fn pool(#[value("${url:memory}")] url: String) -> Pool {
        Pool(url)
    }

    fn close_pool(pool: &Pool) -> Result<(), &'static str> {
        println!("closed: pool");
        if pool.0 == "stuck" {
            Err("still in use")
        } else {
            Ok(())
        }
    }

    #[bean(shared, destroy = close_repository)]
    fn repository(_: &Pool) -> Repository {
        Repository
    }

    fn close_repository(_: &Repository) {
        println!("closed: repository");
    }

    #[bean(destroy = close_session)]
    fn session(_: &Repository) -> Session {
        Session
    }

    fn close_session(_: &Session) {
        println!("closed: session");
    }
}

/// They do nothing unless a test below runs them.
mod specimen {
    use super::*;

    fn start(change: impl FnOnce(ContextRunner) -> ContextRunner) -> bool {
        let runner = change(ContextRunner::new().configuration(app));
        env::var_os("SPECIMEN").is_some() && runner.start().is_ok()
    }

    macro_rules! specimens {
        ($($name:ident: $body:expr;)*) => {$(
            #[test]
            #[ignore = "runs in a child process"]
            fn $name() {
                $body;
            }
        )*};
    }

    specimens! {
        a_passing: start(|runner| runner);
        b_failing: assert!(!start(|runner| runner));
        c_other_url: start(|runner| runner.property("url", "disk"));
        d_dirty: start(ContextRunner::dirties_context);
        cached: start(ContextRunner::cached);
        stuck: start(|runner| runner.property("url", "stuck"));
    }

    #[cfg(feature = "tokio")]
    specimens! {
        asynchronous: start(|_| {
            let bean = BeanDefinition::new_async("server", async || 0_u8).shared();
            let bean = bean.destroy_async(async |_: &u8| {
                let task = tokio::spawn(tokio::time::sleep(std::time::Duration::from_millis(1)));
                task.await.map(|()| println!("closed: server"))
            });
            crate::shared::runner_of([bean])
        });
    }
}

struct Run {
    passed: bool,
    closed: Vec<String>,
    stderr: String,
}

fn run(specimens: &[&str], stats: &str) -> Run {
    let output =
        crate::specimen::command(&["--ignored", "--exact", "--nocapture", "--test-threads=1"])
            .args(
                specimens
                    .iter()
                    .map(|name| format!("exit::specimen::{name}")),
            )
            .envs([("SPECIMEN", "1"), ("BEANBED_STATS", stats)])
            .output()
            .unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let closed = stdout
        .lines()
        .filter_map(|line| line.split_once("closed: "));
    Run {
        passed: output.status.success(),
        closed: closed.map(|(_, name)| name.to_owned()).collect(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn shared_beans_close_once_after_a_passing_run() {
    let run = run(&["a_passing"], "0");
    assert!(run.passed);
    assert_eq!(run.closed, ["session", "repository", "pool"]);
    assert_eq!(run.stderr, "");
}

#[test]
fn shared_beans_close_once_after_a_failing_run() {
    let run = run(&["a_passing", "b_failing"], "");
    assert!(!run.passed);
    assert_eq!(run.closed, ["session", "session", "repository", "pool"]);
}

#[test]
fn a_cached_context_closes_before_the_shared_beans() {
    assert_eq!(
        run(&["cached"], "").closed,
        ["session", "repository", "pool"]
    );
}

#[cfg(feature = "tokio")]
#[test]
fn an_async_hook_runs_at_exit() {
    let run = run(&["asynchronous"], "");
    assert!(run.passed, "{}", run.stderr);
    assert_eq!(run.closed, ["server"]);
}

#[test]
fn a_hook_that_fails_at_exit_fails_the_run() {
    let run = run(&["stuck"], "");
    assert!(!run.passed);
    assert_eq!(
        without_figures(&run.stderr),
        "\
beanbed: at the end of the run, the destroy hook of pool failed: still in use
pool: Pool, in app (tests/sharing/exit.rs:N)"
    );
}

#[test]
fn statistics_say_who_built_a_shared_bean_again_and_why() {
    let run = run(&["a_passing", "b_failing", "c_other_url", "d_dirty"], "1");
    let table = &run.stderr[run.stderr.find("beanbed: the slowest").unwrap()..];
    let counts = |bean: &str| {
        let row = table
            .lines()
            .find(|line| line.trim().starts_with(bean))
            .unwrap();
        row.split_whitespace().skip(3).take(2).collect::<Vec<_>>()
    };
    assert_eq!(
        [counts("pool"), counts("session")],
        [["3", "1"], ["4", "-"]]
    );

    // The order depends on the timings.
    let mut lines: Vec<_> = without_figures(table).lines().map(str::to_owned).collect();
    lines.sort();
    assert_eq!(
        lines.join("\n"),
        r#"bean time built reused defined at
beanbed: the slowest beans, and all shared ones
for exit::specimen::a_passing, and again for exit::specimen::c_other_url: it takes another instance of pool
for exit::specimen::a_passing, and again for exit::specimen::c_other_url: property "url" is "memory", then "disk"
for exit::specimen::d_dirty alone, which dirties its context
for exit::specimen::d_dirty alone, which dirties its context
pool N.N ms N N tests/sharing/exit.rs:N
pool is shared, but was built N times
repository N.N ms N N tests/sharing/exit.rs:N
repository is shared, but was built N times
session N.N ms N - tests/sharing/exit.rs:N"#
    );
}

/// Each number as `N`, and single spaces.
fn without_figures(text: &str) -> String {
    let line = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        let mut characters: Vec<_> = words.join(" ").chars().collect();
        characters.dedup_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        String::from_iter(characters).replace(|c: char| c.is_ascii_digit(), "N")
    };
    text.lines()
        .map(line)
        .collect::<Vec<_>>()
        .join("\n")
        .replace('\\', "/")
}
