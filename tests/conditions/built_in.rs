//! The built-in conditions and the combinators.

use std::sync::Arc;

use beanbed::prelude::*;
use rstest::rstest;
use serde_json::Value;

use crate::support::{Subject, explanation, fails, has_subject, holds, runner_of, subject_if};

trait Store: Send + Sync {}

struct Disk;

impl Store for Disk {}

fn disk(name: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, || Disk).provides(|disk: Arc<Disk>| -> Arc<dyn Store> { disk })
}

fn skipped(bean: BeanDefinition) -> BeanDefinition {
    bean.annotate(Profile::new(["never"]))
}

/// The verdict among `others`, which must not depend on the order of declaration.
#[track_caller]
fn holds_among(condition: impl Condition + Clone, others: &[BeanDefinition]) -> bool {
    let subject = || [subject_if(condition.clone())];
    let first = has_subject(runner_of([&subject(), others].concat()));
    let last = has_subject(runner_of([others, &subject()].concat()));
    assert_eq!(first, last);
    first
}

#[test]
fn on_property_agrees_with_spring() {
    for line in include_str!("../spring-answers/on-property.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let mut condition = OnProperty::new("flag");
        if let Some(value) = case["having_value"].as_str() {
            condition = condition.having_value(value);
        }
        if case["match_if_missing"] == true {
            condition = condition.match_if_missing();
        }
        let mut runner = runner_of([subject_if(condition)]);
        if let Some(value) = case["properties"]["flag"].as_str() {
            runner = runner.property("flag", value);
        }
        assert_eq!(case["expect"], has_subject(runner), "{line}");
    }
}

#[rstest]
#[case::a_trailing_space(OnProperty::new("cache.is-on").having_value("true"), "true ", true)]
#[case::a_padded_false(OnProperty::new("cache.is-on"), " false ", false)]
#[case::a_placeholder(OnProperty::new("cache.is-on").having_value(true), "${x:true}", true)]
#[case::an_empty_wish(OnProperty::new("cache.is-on").having_value(""), "yes", true)]
fn on_property_reads_the_value_as_people_write_it(
    #[case] condition: OnProperty,
    #[case] value: &str,
    #[case] exists: bool,
) {
    let runner = runner_of([subject_if(condition)]).env("CACHE_IS_ON", value);
    assert_eq!(has_subject(runner), exists);
}

#[test]
fn on_property_fails_on_a_placeholder_that_does_not_resolve() {
    let runner = runner_of([subject_if(OnProperty::new("flag").match_if_missing())]);
    fails(runner.property("flag", "${unset}"), &["${unset}"]);
}

#[test]
fn on_property_shows_neither_the_secret_found_nor_the_one_wanted() {
    let condition = OnProperty::new("api.token").having_value("hunter2");
    let debug = format!("{condition:?}");
    let why = explanation(runner_of([subject_if(condition)]).property("api.token", "hunter3"));
    assert!(why.contains("api.token"), "{why}");
    assert!(
        !why.contains("hunter") && !debug.contains("hunter"),
        "{why}"
    );
}

#[rstest]
#[case::present(&[disk("disk")], true)]
#[case::skipped(&[skipped(disk("disk"))], false)]
#[case::absent(&[], false)]
fn on_bean_and_on_missing_bean_are_opposites(
    #[case] others: &[BeanDefinition],
    #[case] is_there: bool,
) {
    assert_eq!(holds_among(OnBean::of::<Disk>(), others), is_there);
    assert_eq!(holds_among(OnBean::of::<dyn Store>(), others), is_there);
    assert_eq!(holds_among(OnBean::named("disk"), others), is_there);
    assert_eq!(
        holds_among(OnMissingBean::of::<dyn Store>(), others),
        !is_there
    );
    assert_eq!(holds_among(OnMissingBean::named("disk"), others), !is_there);
}

#[test]
fn a_default_steps_aside_for_a_bean_of_its_type() {
    let own = BeanDefinition::new("own", || Subject);
    assert!(holds_among(OnMissingBean::own_type(), &[disk("disk")]));
    assert!(!holds_among(OnMissingBean::own_type(), &[own]));
}

#[test]
fn of_two_defaults_the_earlier_wins() {
    let default = |name| disk(name).annotate(Conditional::new(OnMissingBean::own_type()));
    let plan = runner_of([default("first"), default("second")])
        .plan()
        .unwrap();
    plan.assert().has_exactly_beans(["first"]);
}

#[test]
fn a_configuration_has_no_own_type() {
    let shop = Configuration::new("shop").bean(disk("disk"));
    let shop = shop.annotate(Conditional::new(OnMissingBean::own_type()));
    fails(
        runner_of([]).configuration(shop),
        &["shop", "give a type or a name"],
    );
}

#[rstest]
#[case::none(&[], false)]
#[case::one(&[disk("a")], true)]
#[case::two(&[disk("a"), disk("b")], false)]
#[case::one_is_skipped(&[disk("a"), skipped(disk("b"))], true)]
#[case::one_is_primary(&[disk("a"), disk("b").primary()], true)]
#[case::both_are_primary(&[disk("a").primary(), disk("b").primary()], false)]
#[case::one_is_a_fallback(&[disk("a").fallback(), disk("b")], true)]
fn on_single_candidate(#[case] others: &[BeanDefinition], #[case] exists: bool) {
    assert_eq!(
        holds_among(OnSingleCandidate::of::<dyn Store>(), others),
        exists
    );
}

#[rstest]
#[case("classpath:edition.txt", true)]
#[case("absent.txt", false)]
#[case("${manifest:Cargo.toml}", true)]
#[case("${manifest:}", false)]
fn on_resource(#[case] path: &str, #[case] exists: bool) {
    assert_eq!(holds(OnResource::new(path)), exists);
}

#[rstest]
fn conditions_combine(#[values(false, true)] a: bool, #[values(false, true)] b: bool) {
    let is = |verdict: bool| move |_: &ConditionContext<'_>| verdict;
    assert_eq!(holds(is(a).and(is(b))), a && b);
    assert_eq!(holds(is(a).or(is(b))), a || b);
    assert_eq!(holds(is(a).or(is(b)).not()), !(a || b));
    let both = subject_if(is(a)).annotate(Conditional::new(is(b)));
    assert_eq!(has_subject(runner_of([both])), a && b);
}

#[test]
fn a_combination_stops_once_it_knows() {
    let never_asked = |_: &ConditionContext<'_>| -> bool { panic!("it was asked") };
    assert!(!holds(OnProperty::new("unset").and(never_asked)));
    assert!(holds(OnProperty::new("unset").not().or(never_asked)));
}

#[rstest]
#[case(OnProperty::new("a"), r#"conditional_on_property("a")"#)]
#[case(
    OnProperty::new("a").having_value("b").match_if_missing(),
    r#"conditional_on_property("a", having_value = "b", match_if_missing)"#
)]
#[case(OnBean::of::<dyn Store>(), "conditional_on_bean(dyn Store)")]
#[case(
    OnMissingBean::named("a"),
    r#"conditional_on_missing_bean(name = "a")"#
)]
#[case(OnMissingBean::own_type(), "conditional_on_missing_bean")]
#[case(OnSingleCandidate::of::<Disk>(), "conditional_on_single_candidate(Disk)")]
#[case(OnResource::new("a/b"), r#"conditional_on_resource("a/b")"#)]
#[case(OnLibrary::new("a"), r#"conditional_on_library("a")"#)]
#[case(OnMissingLibrary::new("a"), r#"conditional_on_missing_library("a")"#)]
#[case(OnFeature::new("a").not(), r#"(not conditional_on_feature("a"))"#)]
fn a_description_reads_like_the_attribute(#[case] condition: impl Condition, #[case] text: &str) {
    assert_eq!(condition.description(), text);
}
