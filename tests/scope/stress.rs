//! Tests that set a variable, mixed with tests that must never see it. `.ci/stress` runs them
//! many times over.
//!
//! The test runner goes by name, so each numbered module holds one test of every kind.

use beanbed::prelude::*;
use serial_test::{parallel, serial};
use std::time::Duration;
use std::{env, thread};

/// What a factory found in the process environment.
struct Seen(Option<String>);

fn live() -> Option<String> {
    env::var("STRESS").ok()
}

fn app() -> Configuration {
    Configuration::new("app").bean(BeanDefinition::new("seen", || Seen(live())))
}

fn with_temp_env() -> Configuration {
    let factory = || temp_env::with_var("STRESS_FACTORY", Some("1"), || Seen(live()));
    Configuration::new("with_temp_env").bean(BeanDefinition::new("seen", factory))
}

#[cfg(feature = "tokio")]
fn asynchronous() -> Configuration {
    let factory = || async {
        tokio::task::yield_now().await;
        temp_env::with_var("STRESS_FACTORY", Some("1"), || Seen(live()))
    };
    Configuration::new("asynchronous").bean(BeanDefinition::new_async("seen", factory))
}

#[cfg(not(feature = "tokio"))]
use with_temp_env as asynchronous;

fn in_context(context: &ApplicationContext) -> Option<String> {
    context.environment().property("stress").unwrap()
}

fn in_bare_runner() -> Option<String> {
    in_context(&ContextRunner::new().start().unwrap())
}

/// Looks twice, with time between for another test to interfere.
#[track_caller]
fn body_sees(expected: Option<&str>) {
    assert_eq!(live().as_deref(), expected);
    thread::sleep(Duration::from_micros(200));
    assert_eq!(live().as_deref(), expected);
}

#[track_caller]
fn everything_sees(context: &ApplicationContext, expected: Option<&str>) {
    assert_eq!(in_context(context).as_deref(), expected);
    assert_eq!(context.bean::<Seen>().0.as_deref(), expected);
    assert_eq!(in_bare_runner().as_deref(), expected);
    body_sees(expected);
}

macro_rules! rounds {
    ($($round:ident)*) => {$(
        mod $round {
            use super::*;

            const OWN: &str = stringify!($round);

            #[context_configuration(app)]
            #[test_env("STRESS" = OWN)]
            #[test]
            fn a_writer(context: ApplicationContext) {
                everything_sees(&context, Some(OWN));
            }

            #[context_configuration(app)]
            #[test_properties("evaluated" = live().is_some())]
            #[test]
            fn b_reader(context: ApplicationContext, #[value("${evaluated}")] evaluated: bool) {
                assert!(!evaluated);
                everything_sees(&context, None);
            }

            #[context_configuration(asynchronous)]
            #[test_env("STRESS" = OWN)]
            #[tokio::test]
            async fn c_async_writer(context: ApplicationContext) {
                tokio::task::yield_now().await;
                everything_sees(&context, Some(OWN));
            }

            #[context_configuration(asynchronous)]
            #[tokio::test]
            async fn d_async_reader(context: ApplicationContext) {
                everything_sees(&context, None);
            }

            #[test_env("STRESS" = OWN)]
            #[test]
            #[should_panic(expected = "on purpose")]
            fn e_panicking_writer() {
                body_sees(Some(OWN));
                temp_env::with_var("STRESS", Some("nested"), || panic!("on purpose"));
            }

            #[context_configuration(with_temp_env)]
            #[test]
            fn f_reader_with_temp_env(context: ApplicationContext) {
                temp_env::with_var("STRESS_BODY", Some(OWN), || everything_sees(&context, None));
            }

            #[context_configuration(app)]
            #[test_env("STRESS" = OWN)]
            #[test]
            fn g_joining_writer(runner: ContextRunner) {
                let both = move || (in_context(&runner.start().unwrap()), in_bare_runner());
                assert_eq!(thread::spawn(both).join().unwrap(), (Some(OWN.into()), None));
            }

            #[active_profiles("dev")]
            #[rstest::rstest]
            #[timeout(Duration::from_secs(60))]
            fn h_reader_with_a_timeout() {
                assert_eq!(in_bare_runner(), None);
                body_sees(None);
            }

            #[test]
            fn i_bare_runner() {
                let seen = |context: ApplicationContext| {
                    let own = context.environment().property::<String>("stress.bare");
                    (own.unwrap(), in_context(&context))
                };
                let start = || seen(ContextRunner::new().start().unwrap());
                assert_eq!(start(), (None, None));
                let inside = temp_env::with_var("STRESS_BARE", Some(OWN), start);
                assert_eq!(inside, (Some(OWN.into()), None));
            }
        }
    )*};
}

/// These come in fewer rounds: serial_test can stall for a second, and a process takes a while.
macro_rules! slow_rounds {
    ($($round:ident)*) => {$(
        mod $round {
            use super::*;

            const OWN: &str = stringify!($round);

            #[serial]
            #[test]
            fn a_plain_serial() {
                assert_eq!(in_bare_runner(), None);
                body_sees(None);
            }

            #[serial]
            #[test_env("STRESS" = OWN)]
            #[test]
            fn b_writer_below_serial() {
                body_sees(Some(OWN));
            }

            #[parallel]
            #[test]
            fn c_plain_parallel() {
                body_sees(None);
            }

            #[test_env("STRESS" = OWN)]
            #[tokio::test]
            #[parallel]
            async fn d_writer_above_parallel() {
                body_sees(Some(OWN));
            }

            #[context_configuration(app)]
            #[serial]
            #[test]
            fn e_reader_above_serial(context: ApplicationContext) {
                everything_sees(&context, None);
            }

            #[parallel]
            #[active_profiles("dev")]
            #[test]
            fn f_reader_below_parallel() {
                body_sees(None);
            }

            #[test_env("STRESS" = OWN)]
            #[serial(key)]
            #[test]
            fn g_writer_with_a_key() {
                body_sees(Some(OWN));
            }

            /// These know nothing of beanbed, and take `key` before the default key.
            #[serial]
            mod g_plain_module {
                use super::*;

                #[serial(key)]
                #[test]
                fn with_a_key() {
                    body_sees(None);
                }
            }

            #[own_process]
            #[context_configuration(asynchronous)]
            #[test_env("STRESS" = OWN)]
            #[serial(key)]
            #[test]
            fn h_child_writer(context: ApplicationContext) {
                everything_sees(&context, Some(OWN));
            }

            #[own_process]
            #[context_configuration(app)]
            #[test]
            fn i_child_reader(context: ApplicationContext) {
                everything_sees(&context, None);
            }
        }
    )*};
}

rounds! {
    r01 r02 r03 r04 r05 r06 r07 r08 r09 r10 r11 r12 r13
    r14 r15 r16 r17 r18 r19 r20 r21 r22 r23 r24 r25
}
slow_rounds!(r05_slow r12_slow r19_slow);
