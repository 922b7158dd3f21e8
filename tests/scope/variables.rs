//! Who sees a variable, and for how long.

use beanbed::prelude::*;
use std::env;
use std::panic::catch_unwind;
use std::sync::Barrier;
use std::thread;

use crate::apart::{alone, seen_by_a_bare_runner};

fn message_of(test: fn()) -> String {
    *catch_unwind(test).unwrap_err().downcast().unwrap()
}

#[test]
fn a_panic_restores_what_was_set_changed_and_removed() {
    #[test_env("NEW" = 1, "CHANGED" = 2, "CHANGED" = 3, "REMOVED" = None)]
    fn panics() {
        let seen = ["NEW", "CHANGED", "REMOVED"].map(|name| env::var(name).ok());
        panic!("{seen:?}");
    }

    if alone() {
        temp_env::with_vars([("CHANGED", Some("a")), ("REMOVED", Some("b"))], || {
            let before: Vec<_> = env::vars_os().collect();
            assert_eq!(message_of(panics), r#"[Some("1"), Some("3"), None]"#);
            let after: Vec<_> = env::vars_os().collect();
            assert!(before.len() == after.len() && before.iter().all(|v| after.contains(v)));
        });
    }
}

#[test]
fn an_impossible_variable_is_an_error_and_changes_nothing() {
    #[test_env("POSSIBLE" = 1, "" = 1)]
    fn empty() {}
    #[test_env("POSSIBLE" = 1, "A=secret" = 1)]
    fn equals() {}
    #[test_env("POSSIBLE" = 1, "A\0" = None)]
    fn nul_in_name() {}
    #[own_process]
    #[test_env("POSSIBLE" = 1, "A" = "secret\0")]
    fn nul_in_value() {}

    let messages = [empty, equals, nul_in_name, nul_in_value].map(message_of);
    let expected = [
        r#"impossible environment variable "": its name is empty"#,
        r#"impossible environment variable "A=…": its name contains `=`"#,
        r#"impossible environment variable "A\0": its name contains a NUL"#,
        r#"impossible environment variable "A": its value contains a NUL"#,
    ];
    assert_eq!(messages, expected);
    assert_eq!(env::var_os("POSSIBLE"), None);
}

#[test]
fn a_bare_runner_sees_temp_env_on_its_own_thread_only() {
    let other = temp_env::with_var("MINE", Some("yes"), || {
        let other = thread::spawn(|| seen_by_a_bare_runner("mine"));
        assert_eq!(seen_by_a_bare_runner("mine").unwrap(), "yes");
        thread::sleep(std::time::Duration::from_millis(20));
        other
    });
    assert_eq!(other.join().unwrap(), None);
}

#[test]
fn a_bare_runner_neither_sees_nor_waits_for_another_tests_variables() {
    static STEP: Barrier = Barrier::new(2);

    #[test_env("THEIRS" = "yes")]
    fn other_test() {
        STEP.wait();
        STEP.wait();
    }

    let other = thread::spawn(other_test);
    STEP.wait();
    let seen = (env::var("THEIRS").ok(), seen_by_a_bare_runner("theirs"));
    STEP.wait();
    other.join().unwrap();
    assert_eq!(seen, (Some("yes".to_owned()), None));
}

#[test_env("OWN" = "yes")]
#[test]
fn a_bare_runner_sees_its_own_tests_variables_and_temp_env_inside_them() {
    assert_eq!(seen_by_a_bare_runner("own").unwrap(), "yes");
    temp_env::with_var("OWN", Some("nested"), || {
        assert_eq!(seen_by_a_bare_runner("own").unwrap(), "nested");
    });
}

#[test_env("JOINED" = "yes")]
#[test]
fn a_test_can_join_a_thread_that_starts_contexts(runner: ContextRunner) {
    let thread = thread::spawn(move || {
        let injected = runner.start().unwrap();
        let injected = injected.environment().contains_property("joined");
        (injected, seen_by_a_bare_runner("joined"))
    });
    assert_eq!(thread.join().unwrap(), (true, None));
}

struct Seen(String);

fn seen_inside_temp_env() -> Seen {
    let both = || env::var("OUTER").unwrap() + &env::var("INNER").unwrap();
    Seen(temp_env::with_var("INNER", Some("b"), both))
}

fn with_temp_env() -> Configuration {
    Configuration::new("sync").bean(BeanDefinition::new("seen", seen_inside_temp_env))
}

#[context_configuration(with_temp_env)]
#[test_env("OUTER" = "a")]
#[test]
fn a_factory_can_call_temp_env(seen: &Seen) {
    assert_eq!(seen.0, "ab");
}

#[cfg(feature = "tokio")]
#[context_configuration(asynchronous)]
#[test_env("OUTER" = "a")]
mod so_can_an_async_factory {
    use super::*;

    #[configuration]
    mod asynchronous {
        use super::*;

        #[bean(destroy = close)]
        async fn seen() -> Seen {
            tokio::time::sleep(std::time::Duration::from_millis(1)).await;
            seen_inside_temp_env()
        }

        async fn close(seen: &Seen) {
            assert_eq!(seen.0, seen_inside_temp_env().0);
        }
    }

    #[test]
    fn in_a_sync_test(seen: &Seen) {
        assert_eq!(seen.0, "ab");
    }

    #[tokio::test]
    async fn on_one_thread(seen: &Seen) {
        assert_eq!(seen.0, "ab");
    }

    #[tokio::test(flavor = "multi_thread")]
    async fn on_many_threads(seen: &Seen) {
        assert_eq!(seen.0, "ab");
    }
}

#[test_env("NESTED" = "inner")]
fn nested() {
    assert_eq!(seen_by_a_bare_runner("nested").unwrap(), "inner");
}

#[test_env("NESTED" = "outer")]
#[test]
fn a_test_with_variables_can_call_another() {
    nested();
    assert_eq!(seen_by_a_bare_runner("nested").unwrap(), "outer");
    let elsewhere = thread::spawn(|| seen_by_a_bare_runner("nested"));
    assert_eq!(elsewhere.join().unwrap(), None);
}

#[context_configuration]
#[test]
#[should_panic(expected = "move #[test_env] to the calling test")]
fn a_test_without_variables_cannot() {
    nested();
}
