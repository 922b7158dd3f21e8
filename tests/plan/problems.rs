//! What the plan finds before any factory runs.

use std::sync::Arc;

use beanbed::{ErrorKind, Property, prelude::*};
use rstest::rstest;

use crate::support::{Log, Tag, runner_of, tag};

fn taking(name: &'static str, other: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, move |_: &Tag| Tag(name)).qualifier(0, other)
}

#[rstest]
#[case::missing(vec![taking("a", "nobody")], ErrorKind::MissingBean)]
#[case::ambiguous(vec![tag("a"), tag("b"), BeanDefinition::new("c", |_: &Tag| ())], ErrorKind::AmbiguousBean)]
#[case::duplicate(vec![tag("a"), tag("a")], ErrorKind::DuplicateBean)]
#[case::duplicate_alias(vec![tag("a"), tag("b").alias("a")], ErrorKind::DuplicateBean)]
#[case::cycle(vec![taking("a", "b"), taking("b", "a")], ErrorKind::Cycle)]
#[case::itself(vec![BeanDefinition::new("a", |_: &u8| 0_u8)], ErrorKind::Cycle)]
#[case::cycle_through_a_list(vec![BeanDefinition::new("a", |_: Vec<Arc<Tag>>| 0_u8), BeanDefinition::new("b", |_: &u8| Tag("b"))], ErrorKind::Cycle)]
#[case::property(vec![BeanDefinition::new("a", |_: Property<u8>| ()).value(0, "${unset}")], ErrorKind::Property)]
#[case::unshared(vec![tag("a"), taking("b", "a").shared()], ErrorKind::Definition)]
fn a_wiring_mistake_is_found_before_any_factory_runs(
    #[case] beans: Vec<BeanDefinition>,
    #[case] kind: ErrorKind,
    #[values(false, true)] is_lazy: bool,
) {
    let log = Log::default();
    let built = log.clone();
    let first = BeanDefinition::new("first", move || built.add("built"));
    let beans = beans
        .into_iter()
        .map(|bean| if is_lazy { bean.lazy() } else { bean });
    let runner = runner_of([first].into_iter().chain(beans));

    assert_eq!(runner.plan().unwrap_err().kind(), kind);
    assert_eq!(runner.start().unwrap_err().kind(), kind);
    assert!(log.events().is_empty());
}

#[test]
fn a_skipped_bean_has_no_problems() {
    let off = |bean: BeanDefinition| bean.annotate(Profile::new(["off"]));
    let beans = [tag("a"), off(tag("a")), off(taking("b", "nobody"))];
    runner_of(beans)
        .plan()
        .unwrap()
        .assert()
        .has_exactly_beans(["a"]);
}

#[test]
fn a_condition_that_panics_fails_the_plan() {
    let condition = |_: &ConditionContext<'_>| -> bool { panic!("no answer") };
    let error = runner_of([tag("a").annotate(Conditional::new(condition))])
        .plan()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Condition);
    assert!(error.to_string().contains("it panicked: no answer"));
}

#[test]
fn errors_and_contexts_cross_threads() {
    fn crosses<T: Clone + std::fmt::Debug + Send + Sync + std::panic::UnwindSafe>(_: &T) {}
    let runner = runner_of([tag("a")]);
    crosses(&runner);
    crosses(&runner.plan());
    crosses(&runner.start());

    let error = runner.start().unwrap().try_bean::<u8>().unwrap_err();
    assert_eq!(format!("{error:?}"), error.to_string());
}
