//! Beans that are built for a condition, before the context starts.

use std::sync::Arc;

use beanbed::{ErrorKind, Property, prelude::*};

use crate::support::{Log, Tag, runner_of, tag};

struct Limit(u32);

struct HasRoom;

impl Condition for HasRoom {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(context.bean_factory().bean::<Limit>()?.0 > 0)
    }
}

fn guarded() -> BeanDefinition {
    tag("guarded").annotate(Conditional::new(HasRoom))
}

fn limit(log: &Log) -> BeanDefinition {
    let (built, closed) = (log.clone(), log.clone());
    let limit = BeanDefinition::new("limit", move |n: &u32| {
        built.add("built");
        Limit(*n)
    });
    limit.destroy(move |_: &Limit| closed.add("closed"))
}

#[test]
fn the_context_keeps_the_instance_that_a_condition_saw() {
    let log = Log::default();
    let beans = [guarded(), limit(&log), BeanDefinition::new("n", || 3_u32)];
    let context = runner_of(beans).start().unwrap();

    context.assert().contains_bean("guarded");
    assert_eq!(context.bean::<Limit>().0, 3);
    drop(context);
    assert_eq!(log.events(), ["built", "closed"]);
}

#[test]
fn a_plan_closes_what_its_conditions_had_built() {
    let log = Log::default();
    let beans = [guarded(), limit(&log), BeanDefinition::new("n", || 0_u32)];
    let plan = runner_of(beans).plan().unwrap();

    plan.assert().skipped_bean("guarded");
    assert_eq!(log.events(), ["built", "closed"]);
}

#[test]
fn a_broken_plan_closes_it_too() {
    let log = Log::default();
    let beans = [
        guarded(),
        guarded(),
        limit(&log),
        BeanDefinition::new("n", || 1_u32),
    ];
    assert_eq!(
        runner_of(beans).start().unwrap_err().kind(),
        ErrorKind::DuplicateBean
    );
    assert_eq!(log.events(), ["built", "closed"]);
}

#[test]
fn a_condition_reads_the_test_bean_and_not_the_one_it_replaces() {
    let log = Log::default();
    let runner = runner_of([guarded(), limit(&log), BeanDefinition::new("n", || 3_u32)]);
    let context = runner.test_bean(Arc::new(Limit(0))).start().unwrap();

    context.assert().skipped_bean("guarded");
    assert!(log.events().is_empty());
}

#[test]
fn a_condition_cannot_read_a_bean_that_needs_the_one_it_decides() {
    let needs_guarded = BeanDefinition::new("limit", |_: Option<Arc<Tag>>| Limit(1));
    let error = runner_of([guarded(), needs_guarded]).start().unwrap_err();

    assert_eq!(error.kind(), ErrorKind::Condition);
    assert!(
        error
            .to_string()
            .contains("limit cannot be built for a condition"),
        "{error}"
    );
}

#[test]
fn a_condition_is_told_of_a_circle_below_the_bean_it_reads() {
    let limit = BeanDefinition::new("limit", |n: &u32| Limit(*n));
    let n = BeanDefinition::new("n", |limit: &Limit| limit.0);
    let error = runner_of([guarded(), limit, n]).start().unwrap_err();
    assert!(error.to_string().contains("limit -> n -> limit"), "{error}");
}

#[test]
fn a_bean_that_is_built_early_gets_its_dynamic_properties() {
    let limit = BeanDefinition::new("limit", |Property(n)| Limit(n)).value(0, "${room:1}");
    let room = BeanDefinition::new("room", || 7).dynamic_property::<i32>("room");
    // Conditions are first decided without a property that is conditional itself.
    let room = room.annotate(Profile::new(["default"]));

    let context = runner_of([guarded(), limit, room]).start().unwrap();
    context
        .assert()
        .contains_bean("guarded")
        .has_property("room", 7);
    assert_eq!(context.bean::<Limit>().0, 7);
}
