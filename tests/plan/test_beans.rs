use std::sync::Arc;

use beanbed::{ErrorKind, prelude::*};

use crate::support::{Tag, configuration_of, panic_of, runner_of, tag};

fn never(name: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, || -> Tag {
        panic!("a replaced factory must not run")
    })
}

fn fake(name: &'static str) -> Configuration {
    configuration_of("fakes", [BeanDefinition::new(name, || Tag("fake"))])
}

fn tags(runner: ContextRunner) -> Vec<&'static str> {
    let tags = runner.start().unwrap().beans::<Tag>();
    tags.iter().map(|tag| tag.0).collect()
}

#[test]
fn a_test_bean_replaces_the_bean_of_its_name_in_its_place() {
    let runner = runner_of([tag("a").primary(), never("b"), tag("c")]);
    assert_eq!(tags(runner.test_beans(fake("b"))), ["a", "fake", "c"]);
}

#[test]
fn otherwise_it_replaces_the_pick_and_takes_its_name_and_rank() {
    let runner = runner_of([tag("a"), never("b").primary()]);
    let context = runner.test_beans(fake("other")).start().unwrap();

    assert_eq!(context.bean::<Tag>().0, "fake");
    assert_eq!(context.bean_named::<Tag>("b").0, "fake");
    assert_eq!(context.bean_names(), ["a", "other"]);
}

#[test]
fn with_nothing_to_replace_it_is_added() {
    assert_eq!(tags(runner_of([]).test_beans(fake("new"))), ["fake"]);
    assert_eq!(
        tags(runner_of([]).test_bean(Arc::new(Tag("given")))),
        ["given"]
    );
}

#[test]
fn it_never_guesses_among_several() {
    let runner = runner_of([tag("a"), tag("b")]).test_bean(Arc::new(Tag("fake")));
    assert_eq!(runner.plan().unwrap_err().kind(), ErrorKind::AmbiguousBean);
}

#[test]
fn it_replaces_a_bean_for_each_type_that_it_provides() {
    let number = BeanDefinition::new("number", || -> u8 { panic!("replaced") });
    let both = BeanDefinition::new("both", || Tag("fake")).provides(|_: Arc<Tag>| Arc::new(7_u8));
    let runner = runner_of([never("a"), number]).test_beans(configuration_of("fakes", [both]));
    let context = runner.start().unwrap();

    assert_eq!(context.bean_names(), ["both"]);
    assert_eq!(*context.bean::<u8>(), 7);
}

#[test]
fn a_later_test_bean_replaces_an_earlier_one() {
    let runner = runner_of([never("a")]).test_beans(configuration_of("outer", [never("fake")]));
    let context = runner.test_bean(Arc::new(Tag("inner"))).start().unwrap();

    assert_eq!(context.bean_named::<Tag>("a").0, "inner");
    assert_eq!(context.beans::<Tag>().len(), 1);
}

#[test]
fn a_skipped_test_bean_replaces_nothing() {
    let fakes = fake("a").annotate(Profile::new(["offline"]));
    assert_eq!(tags(runner_of([tag("a")]).test_beans(fakes)), ["a"]);
}

#[test]
fn what_only_the_replaced_bean_needed_may_be_missing() {
    let real = BeanDefinition::new("real", |_: &u64| Tag("real"));
    assert_eq!(tags(runner_of([real]).test_beans(fake("real"))), ["fake"]);
}

#[test]
fn a_bean_may_be_conditional_on_a_type_that_only_a_test_bean_has() {
    let follower = BeanDefinition::new("follower", || ());
    let runner = runner_of([follower.annotate(Conditional::new(OnBean::of::<Tag>()))]);
    runner.plan().unwrap().assert().skipped_bean("follower");
    runner
        .test_beans(fake("a"))
        .plan()
        .unwrap()
        .assert()
        .contains_bean("follower");
}

#[test]
fn it_wins_over_a_conditional_default_of_its_name() {
    let default = never("a").annotate(Conditional::new(OnMissingBean::own_type()));
    assert_eq!(tags(runner_of([default]).test_beans(fake("a"))), ["fake"]);
}

#[test]
fn conditions_do_not_see_the_replaced_bean_beside_it() {
    let follower = BeanDefinition::new("follower", || ());
    let follower = follower.annotate(Conditional::new(OnSingleCandidate::of::<Tag>()));
    let runner = runner_of([follower, never("a")]).test_beans(fake("other"));
    runner.plan().unwrap().assert().contains_bean("follower");
}

#[mockall::automock]
trait Mailer: Send + Sync {
    fn send(&self);
}

fn expecting_one_mail() -> Arc<dyn Mailer> {
    let mut mailer = MockMailer::new();
    mailer.expect_send().times(1).return_const(());
    Arc::new(mailer)
}

#[test]
fn a_mock_fails_the_test_only_if_its_expectation_is_unmet() {
    // The shared bean outlives the test, and must not keep the mock alive.
    let shared = || BeanDefinition::new("shared", || 0_u8).shared();
    let start = || {
        runner_of([shared()])
            .test_bean(expecting_one_mail())
            .start()
            .unwrap()
    };
    start().bean::<dyn Mailer>().send();
    assert!(panic_of(|| drop(start())).contains("called 0 time(s)"));
}

#[test]
fn a_mock_from_a_factory_fails_the_close() {
    let fakes = configuration_of("fakes", [BeanDefinition::new("mailer", expecting_one_mail)]);
    let error = runner_of([])
        .test_beans(fakes)
        .start()
        .unwrap()
        .close()
        .unwrap_err();
    assert!(
        error.to_string().starts_with("dropping mailer panicked"),
        "{error}"
    );
}

#[test]
fn a_test_bean_does_not_make_a_circle_of_conditions_on_names() {
    let after = |name, other| tag(name).annotate(Conditional::new(OnBean::named(other)));
    let runner = runner_of([after("a", "b"), after("b", "c"), tag("c")]);
    assert_eq!(tags(runner.test_beans(fake("a"))), ["fake", "b", "c"]);
}
