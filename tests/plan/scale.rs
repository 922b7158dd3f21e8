//! Nothing recurses on the length of a chain, or takes time in the square of the number of beans.

use std::sync::Arc;

use beanbed::{BeanType, ErrorKind, prelude::*};

use crate::support::{configuration_of, runner_of};

const LENGTH: usize = 100_000;

/// Quick in linear time, and many minutes in quadratic.
const MANY: usize = 20_000;

/// It holds the next, so dropping them in the wrong order would recurse too.
struct Link(usize, #[allow(dead_code)] Option<Arc<Link>>);

/// Each takes the one after it, so none can be built in the order of declaration.
fn chain(length: usize) -> impl Iterator<Item = BeanDefinition> {
    (0..length).map(|index| {
        let link = |next: Arc<Link>| Link(next.0 + 1, Some(next));
        BeanDefinition::new(format!("b{index}"), link).qualifier(0, format!("b{}", index + 1))
    })
}

fn end(length: usize) -> BeanDefinition {
    BeanDefinition::new(format!("b{length}"), || Link(0, None))
}

#[test]
fn a_long_chain_plans_starts_and_drops() {
    let context = runner_of(chain(LENGTH).chain([end(LENGTH)]))
        .start()
        .unwrap();
    assert_eq!(context.bean_named::<Link>("b0").0, LENGTH);
    context.close().unwrap();
}

#[test]
fn a_long_circle_is_a_short_error() {
    let back = BeanDefinition::new(format!("b{LENGTH}"), |_: &Link| Link(0, None));
    let error = runner_of(chain(LENGTH).chain([back.qualifier(0, "b0")]))
        .plan()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cycle);
    assert!(error.to_string().lines().count() < 20);
}

#[test]
fn a_long_chain_of_conditions_is_decided_and_followed_to_its_root() {
    let beans = (0..LENGTH).map(|index| {
        let condition = Conditional::new(OnBean::named(format!("b{}", index + 1)));
        BeanDefinition::new(format!("b{index}"), || ()).annotate(condition)
    });
    let runner = runner_of(beans.chain([end(LENGTH).annotate(Profile::new(["prod"]))]));

    let plan = runner.plan().unwrap();
    let message = crate::support::panic_of(|| plan.assert().contains_bean("b0"));
    assert!(
        message.contains(r#"profile "prod" is not active"#),
        "{message}"
    );
    assert!(message.lines().count() < 25, "{message}");
}

#[test]
fn a_thousand_problems_make_a_short_message() {
    let beans = (0..1000).map(|index| BeanDefinition::new(format!("b{index}"), |_: &Link| ()));
    let message = runner_of(beans).plan().unwrap_err().to_string();
    assert!(message.starts_with("the context has 1000 problems"));
    assert!(message.lines().count() < 40, "{message}");
}

#[test]
fn many_defaults_of_one_type_leave_the_first() {
    let beans =
        (0..500).map(|index| end(index).annotate(Conditional::new(OnMissingBean::own_type())));
    assert_eq!(runner_of(beans).plan().unwrap().bean_names(), ["b0"]);
}

#[test]
fn many_conditions_read_the_head_of_a_long_chain() {
    let reads = |context: &ConditionContext<'_>| {
        let head = context.bean_factory().bean_named::<Link>("b0");
        head.is_ok_and(|head| head.0 == MANY)
    };
    let runner = runner_of(chain(MANY).chain([end(MANY)]).chain(askers(reads)));
    assert_eq!(runner.start().unwrap().beans::<u8>().len(), MANY);
}

#[test]
fn many_conditions_ask_about_a_type_that_many_beans_have() {
    let beans = (0..MANY).map(end).chain([end(MANY).primary()]);
    let asks = |context: &ConditionContext<'_>| {
        let (registry, link) = (context.registry(), BeanType::of::<Link>());
        registry.contains_type(link) && registry.candidate(link).is_some()
    };
    let runner = runner_of(beans.chain(askers(asks)));
    let runner = runner.test_beans(configuration_of("fakes", [end(0)]));
    assert_eq!(runner.start().unwrap().beans::<u8>().len(), MANY);
}

#[test]
fn many_test_beans_of_one_type_are_added() {
    let runner = ContextRunner::new().test_beans(configuration_of("fakes", (0..MANY).map(end)));
    assert_eq!(runner.plan().unwrap().bean_names().len(), MANY);
}

fn askers(condition: impl Condition + Copy) -> impl Iterator<Item = BeanDefinition> {
    (0..MANY).map(move |index| {
        BeanDefinition::new(format!("asker{index}"), || 0_u8).annotate(Conditional::new(condition))
    })
}
