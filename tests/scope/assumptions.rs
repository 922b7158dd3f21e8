//! What the macros assume of the code that rstest and serial_test generate. A failure here means
//! that a new version has changed it, and names the file to mend.

use beanbed::prelude::*;
use rstest::{fixture, rstest};
use serial_test::{file_serial, is_locked_file_serially, is_locked_serially, parallel, serial};
use std::cell::Cell;

thread_local!(static STARTS: Cell<u32> = const { Cell::new(0) });

#[track_caller]
fn assume(holds: bool, file: &str, assumption: &str) {
    assert!(
        holds,
        "macros/src/test/{file} wrongly assumes that {assumption}"
    );
}

mod of_rstest {
    use super::*;

    fn counting() -> Configuration {
        let count = || STARTS.set(STARTS.get() + 1);
        Configuration::new("counting").bean(BeanDefinition::new("count", count))
    }

    #[fixture]
    fn starts_so_far(#[default(0)] more: u32) -> u32 {
        STARTS.get() + more
    }

    #[fixture]
    async fn later() {}

    #[rstest]
    #[context_configuration(counting)]
    fn a_fixture_is_resolved_by_default(starts_so_far: u32) {
        let holds = (starts_so_far, STARTS.get()) == (0, 1);
        assume(
            holds,
            "rstest.rs",
            "a fixture is `let x = name::default();`",
        );
    }

    #[rstest]
    #[context_configuration(counting)]
    fn or_by_partial(#[with(0)] starts_so_far: u32) {
        let holds = (starts_so_far, STARTS.get()) == (0, 1);
        assume(
            holds,
            "rstest.rs",
            "#[with] is `let x = name::partial_1(…);`",
        );
    }

    #[rstest]
    #[context_configuration(counting)]
    #[tokio::test]
    async fn a_future_is_spelt_in_full(#[future] later: ()) {
        let assumption = "#[future] becomes `impl ::core::future::Future<…>`";
        assume(STARTS.get() == 0, "rstest.rs", assumption);
        later.await;
    }

    #[rstest]
    #[context_configuration(counting)]
    fn a_test_without_cases_holds_its_function(#[from(starts_so_far)] _starts: u32) {
        let assumption = "a test without cases holds the user's function";
        assume(STARTS.get() == 0, "rstest.rs", assumption);
        drop(runner());
    }

    fn failing() -> Configuration {
        let fail = || Err::<(), _>("rstest.rs wrongly assumes that an async case ends in `.await`");
        Configuration::new("failing").bean(BeanDefinition::try_new("assumption", fail))
    }

    #[fixture]
    async fn later_runner(runner: ContextRunner) -> ContextRunner {
        runner
    }

    #[rstest]
    #[context_configuration(failing)]
    #[case(())]
    #[tokio::test]
    async fn a_case_awaits_the_function(#[future] later_runner: ContextRunner, #[case] _unit: ()) {
        assert!(later_runner.await.start().is_err());
    }
}

mod of_serial_test {
    use super::*;

    /// Which of the default key, a named one and a file's were held while the context started.
    struct Held([bool; 3]);

    fn noting() -> Configuration {
        let held = || {
            let [default, named] = [None, Some("assumed")].map(is_locked_serially);
            Held([
                default,
                named,
                is_locked_file_serially(Some("beanbed_assumed"), None),
            ])
        };
        Configuration::new("noting").bean(BeanDefinition::new("held", held))
    }

    #[track_caller]
    fn assume_call(holds: bool, function: &str) {
        let assumption = format!("a lock is a call `{function}(vec![keys], path, body)`");
        assume(holds, "serial_test.rs", &assumption);
    }

    // These ask for the context that the scope has started outside serial_test's own call.
    #[context_configuration(noting)]
    #[test_env("ASSUMED" = 1)]
    mod a_lock_is_a_call {
        use super::*;

        #[test]
        #[serial(assumed)]
        fn when_sync(held: &Held) {
            assume_call(held.0[1], "local_serial_core");
        }

        #[test]
        #[serial(assumed)]
        fn with_a_result(held: &Held) -> Result<(), BoxError> {
            assume_call(held.0[1], "local_serial_core_with_return");
            Ok(())
        }

        #[serial(assumed)]
        #[tokio::test]
        async fn when_async(held: &Held) {
            assume_call(held.0[1], "local_async_serial_core");
        }

        #[test]
        #[file_serial(beanbed_assumed)]
        fn on_a_file(held: &Held) {
            assume_call(held.0[2], "fs_serial_core");
        }
    }

    #[context_configuration(noting)]
    #[parallel(assumed)]
    #[serial(assumed)]
    #[test]
    fn a_parallel_lock_has_a_serial_twin(held: &Held) {
        assume_call(held.0[1], "local_parallel_core");
    }

    #[test_env("ASSUMED" = 1)]
    #[parallel]
    #[test]
    fn the_default_key_is_empty() {
        let holds = is_locked_serially(None) && is_locked_serially(Some(""));
        assume(holds, "serial_test.rs", "the default key is \"\"");
    }
}
