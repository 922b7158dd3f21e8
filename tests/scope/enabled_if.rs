//! Tests that skip themselves.

use beanbed::{Application, prelude::*};

use crate::beans::{Port, app};
use crate::specimen::{Run, listed};

const RAN: &str = "something ran";

fn ran() {
    println!("{RAN}");
}

/// A factory that a start, or a plan of everything, would run, and a bean that cannot be wired.
fn noisy() -> Configuration {
    let peeks = |context: &ConditionContext<'_>| context.bean_factory().bean::<()>().is_ok();
    Configuration::new("noisy")
        .bean(BeanDefinition::new("noise", ran))
        .bean(BeanDefinition::new("peeking", || 0_u8).annotate(Conditional::new(peeks)))
        .bean(BeanDefinition::new("unwired", |port: &Port| port.0))
}

fn ci() -> Profile {
    Profile::new(["ci"])
}

fn has_gpu(context: &ConditionContext<'_>) -> bool {
    context.environment().contains_property("gpu")
}

fn has_port(context: &ConditionContext<'_>) -> bool {
    context.registry().contains_bean("port")
}

#[enabled_if(ci(), has_gpu, has_port)]
#[context_configuration(app)]
#[active_profiles("ci")]
#[test_env("GPU" = 1)]
#[test]
#[ignore = "a specimen that prints"]
fn specimen_that_runs() {
    ran();
}

#[context_from(Application::new)]
#[active_profiles("ci")]
#[enabled_if(ci())]
#[test]
#[ignore = "a specimen that prints"]
fn specimen_of_an_application() {
    ran();
}

#[test]
fn conditions_see_the_tests_profiles_variables_and_beans() {
    for test in ["specimen_that_runs", "specimen_of_an_application"] {
        let Run { passed, output } = run(test, &["--nocapture"]);
        assert!(passed && output.contains(RAN), "{output}");
    }
}

fn run(test: &str, more: &[&str]) -> Run {
    let name = format!("enabled_if::{test}");
    Run::with(&[&["--exact", &name, "--include-ignored"], more].concat())
}

macro_rules! specimens {
    ($(#[$($attribute:tt)*])* mod $name:ident) => {
        $(#[$($attribute)*])*
        #[context_configuration(noisy)]
        mod $name {
            use super::*;

            #[test]
            #[ignore = "a specimen"]
            fn plain(_port: &Port) {
                ran();
            }

            #[enabled_if(ci().not())]
            #[test]
            #[ignore = "a specimen"]
            fn with_one_that_holds() -> Result<(), &'static str> {
                Err(RAN)
            }

            #[test]
            #[should_panic]
            #[ignore = "a specimen"]
            fn panicking() {}

            #[own_process]
            #[test]
            #[should_panic(expected = "ci")]
            #[ignore = "a specimen"]
            fn panicking_in_a_child() {}

            #[test_runtime]
            #[tokio::test]
            #[should_panic(expected = "its own words")]
            #[ignore = "a specimen"]
            async fn asynchronous() {
                ran();
            }

            #[rstest::rstest]
            #[case(1)]
            #[ignore = "a specimen"]
            fn with_cases(#[case] _number: u8, #[from(fixture)] _fixture: ()) {
                ran();
            }
        }
    };
}

#[rstest::fixture]
fn fixture() {
    ran();
}

struct Faulty;

impl Condition for Faulty {
    fn matches(&self, _: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Err("no driver".into())
    }
}

specimens!(#[enabled_if(ci())] mod skipped);
specimens!(#[enabled_if(ci())] #[test_env("BEANBED_SKIPS" = "fail")] mod forbidden);
specimens!(#[enabled_if(ci())] #[test_env("BEANBED_SKIPS" = "true")] mod misspelt);
specimens!(#[enabled_if(Faulty)] mod faulty);

fn each_of(module: &str) -> Vec<String> {
    let tests = listed(&format!("enabled_if::{module}::"));
    assert_eq!(tests.len(), 6);
    tests
}

#[test]
fn a_skip_runs_nothing_and_writes_one_line_past_the_capture() {
    for test in each_of("skipped") {
        let Run { passed, output } = Run::of(&test);
        let line = format!(
            "beanbed: skipped {test}: profile(\"ci\") did not match: profile \"ci\" is not active"
        );
        assert!(passed && output.matches(&line).count() == 1, "{output}");

        let Run { output, .. } = Run::with(&["--exact", &test, "--ignored", "--nocapture"]);
        assert!(!output.contains(RAN), "{output}");
    }
}

#[test]
fn a_skip_can_be_made_a_failure() {
    for test in each_of("forbidden") {
        Run::of(&test).failed_with("which BEANBED_SKIPS=fail forbids\n  profile(\"ci\") did not");
    }
}

#[test]
fn any_other_value_of_the_variable_is_an_error() {
    run("misspelt::plain", &[]).failed_with("BEANBED_SKIPS is \"true\"; set it to \"fail\"");
}

#[test]
fn a_condition_with_an_error_fails_the_test() {
    for test in each_of("faulty") {
        Run::of(&test).failed_with("Faulty failed: no driver");
    }
}
