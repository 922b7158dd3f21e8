//! Which beans exist under which profiles.

use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{explanation, fails, has_subject, runner_of, subject, subject_if};

fn on(expressions: &[&str]) -> ContextRunner {
    runner_of([subject().annotate(Profile::new(expressions))])
}

#[rstest]
#[rustfmt::skip]
//                                      #[profile(…)]            active profiles   exists?
#[case::a_name_needs_that_profile(      &["dev"],                &["dev"],         true)]
#[case::another_will_not_do(            &["dev"],                &["prod"],        false)]
#[case::others_may_be_active_too(       &["dev"],                &["eu", "dev"],   true)]
#[case::names_are_case_sensitive(       &["dev"],                &["DEV"],         false)]
#[case::not_holds_without_it(           &["!prod"],              &[],              true)]
#[case::not_fails_with_it(              &["!prod"],              &["prod"],        false)]
#[case::and_needs_both(                 &["prod & eu"],          &["prod", "eu"],  true)]
#[case::and_fails_with_one(             &["prod & eu"],          &["prod"],        false)]
#[case::or_needs_either(                &["dev | test"],         &["test"],        true)]
#[case::parentheses_group(              &["prod & (eu | us)"],   &["prod", "us"],  true)]
#[case::a_group_can_be_negated(         &["!(dev | test)"],      &["test"],        false)]
#[case::a_list_needs_the_first(         &["p1", "!p2"],          &["p1", "p2"],    true)]
#[case::or_else_the_second(             &["p1", "!p2"],          &[],              true)]
#[case::and_fails_with_neither(         &["p1", "!p2"],          &["p2"],          false)]
#[case::default_applies_with_none(      &["default"],            &[],              true)]
#[case::any_profile_ends_default(       &["default"],            &["dev"],         false)]
fn a_bean_with_a_profile(
    #[case] expressions: &[&str],
    #[case] active: &[&str],
    #[case] exists: bool,
) {
    assert_eq!(has_subject(on(expressions).active_profiles(active)), exists);
}

#[rstest]
fn no_profile_means_always(#[values(&[][..], &["prod"])] active: &[&str]) {
    for bean in [subject(), subject_if(ProfileCondition)] {
        assert!(has_subject(runner_of([bean]).active_profiles(active)));
    }
}

#[rstest]
#[case("a & b | c", "needs parentheses")]
#[case("a, b", "write `a | b`")]
#[case("a b", "between two profiles")]
#[case("(a", "never closed")]
#[case("a)", "has no `(`")]
#[case("a && b", "name is missing")]
#[case("", "name is missing")]
fn a_malformed_expression_fails_even_beside_one_that_holds(
    #[case] expression: &str,
    #[case] message: &str,
) {
    fails(on(&["default", expression]), &["subject", message]);
}

#[test]
fn a_profile_needs_an_expression() {
    fails(on(&[]), &["no profile expression"]);
}

#[test]
fn an_active_profile_is_a_name_and_no_expression() {
    let runner = on(&["a"]).active_profiles(["a,b"]);
    fails(runner, &["\"a,b\" cannot be the name of a profile"]);
}

#[test]
fn the_default_profiles_can_be_renamed() {
    let renamed = |name| on(&[name]).property("spring.profiles.default", "local, fake");
    assert!(has_subject(renamed("fake")));
    assert!(!has_subject(renamed("default")));
    assert!(!has_subject(renamed("fake").active_profiles(["prod"])));
}

#[test]
fn a_variable_activates_profiles_unless_the_test_has_its_own() {
    let runner = on(&["prod & eu"]).env("SPRING_PROFILES_ACTIVE", "prod, eu");
    assert!(has_subject(runner.clone()));
    assert!(!has_subject(runner.active_profiles(["eu"])));
}

#[rstest]
#[case(&["prod"], &["own", "imported"])]
#[case(&["prod", "eu"], &["own", "narrower", "imported"])]
#[case(&["eu"], &[])]
fn a_configurations_profile_governs_its_beans_and_imports(
    #[case] active: &[&str],
    #[case] expected: &[&str],
) {
    let bean = |name: &'static str| BeanDefinition::new(name, || ());
    let production = Configuration::new("production")
        .annotate(Profile::new(["prod"]))
        .bean(bean("own"))
        .bean(bean("narrower").annotate(Profile::new(["eu"])))
        .import(Configuration::new("other").bean(bean("imported")));
    let runner = runner_of([]).configuration(production);
    let plan = runner.active_profiles(active).plan().unwrap();
    plan.assert().has_exactly_beans(expected);
}

#[rstest]
#[case("dev", "memory")]
#[case("prod", "postgres")]
fn two_beans_share_a_name_under_different_profiles(#[case] active: &str, #[case] expected: &str) {
    let store = |profile, kind: &'static str| {
        BeanDefinition::new("store", move || kind).annotate(Profile::new([profile]))
    };
    let runner = runner_of([store("dev", "memory"), store("prod", "postgres")]);
    let context = runner.active_profiles([active]).start().unwrap();
    assert_eq!(*context.bean_named::<&str>("store"), expected);
}

#[rstest]
#[case("prod", true)]
#[case("staging", true)]
#[case("dev", false)]
fn any_profile_of_an_element_will_do_written_or_composed(
    #[case] active: &str,
    #[case] exists: bool,
) {
    struct Production;

    impl Annotation for Production {
        fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
            vec![Box::new(Profile::new(["prod"]))]
        }
    }

    let bean = subject()
        .annotate(Production)
        .annotate(Profile::new(["staging"]));
    assert_eq!(
        has_subject(runner_of([bean]).active_profiles([active])),
        exists
    );
}

#[test]
fn a_skipped_bean_quotes_its_profile() {
    let why = explanation(on(&["prod & !eu"]).active_profiles(["prod", "eu"]));
    assert!(
        why.contains(r#"profile("prod & !eu") did not match"#),
        "{why}"
    );
    assert!(why.contains("prod is active, eu is active"), "{why}");
}
