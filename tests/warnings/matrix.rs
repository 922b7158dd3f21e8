use beanbed::Warning::{IdleTestBean, UnknownProfile, UnreadProperty, VacuousAssertion};
use beanbed::prelude::*;

use crate::support::*;

fn runner() -> ContextRunner {
    strict_app().property("pager.number", 1)
}

#[test]
fn a_varied_profile_must_be_known() {
    runner().matrix().profiles(["prod"]).assert_wires();
    let check = |name| runner().matrix().profiles(["prod", name]).check();
    denied(
        check("production"),
        UnknownProfile,
        &["\"production\"", "warnings/matrix.rs:"],
    );
    denied(check("live"), UnknownProfile, &["\"live\""]);
}

#[test]
fn a_varied_key_must_be_read() {
    let varied = |key| runner().matrix().property(key, [None, Some("x")]);
    varied("database.url").assert_wires();
    denied(
        varied("databse.url").check(),
        UnreadProperty,
        &["\"database.url\"?", "warnings/matrix.rs:"],
    );
    denied(varied("colour").check(), UnreadProperty, &["\"colour\""]);
    varied("colour").assert_each(|plan| _ = plan.environment().contains_property("colour"));
}

#[test]
fn a_key_of_the_runner_may_be_for_other_tests() {
    runner().property("colour", 1).matrix().assert_wires();
}

#[test]
fn a_fake_must_have_an_effect_in_some_scenario() {
    let fake = BeanDefinition::new("fake", || Clock).annotate(Profile::new(["offline"]));
    let matrix = runner().test_beans(only(fake)).matrix();
    matrix.assert_wires();
    denied(
        matrix.profiles(["prod"]).check(),
        IdleTestBean,
        &["fake: Clock"],
    );
}

#[test]
fn a_matrix_without_beans_checks_nothing() {
    denied(
        strict().matrix().check(),
        VacuousAssertion,
        &["no bean", "warnings/matrix.rs:"],
    );
}

#[test]
fn an_assertion_that_cannot_fail_is_one_cause() {
    let matrix = runner().matrix();
    let message =
        panic_of(|| matrix.assert_each(|plan| _ = plan.assert().does_not_contain_bean("pagre")));
    has(
        message,
        &["cannot fail", "2 of 2 scenarios failed, for 1 cause"],
    );
}
