use beanbed::{ErrorKind, prelude::*};

use crate::support::{Log, Tag, panic_of, runner_of, tag};

fn logged(log: &Log, bean: BeanDefinition) -> BeanDefinition {
    let log = log.clone();
    bean.destroy(move |tag: &Tag| log.add(tag.0))
}

fn taking(name: &'static str, other: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, move |_: &Tag| Tag(name)).qualifier(0, other)
}

fn failing_hook(name: &'static str) -> BeanDefinition {
    tag(name).destroy(|tag: &Tag| Err(format!("{} is stuck", tag.0)))
}

#[test]
fn dependents_close_first_and_each_once() {
    let log = Log::default();
    let beans = [taking("repo", "pool"), taking("api", "repo"), tag("pool")];
    let context = runner_of(beans.map(|bean| logged(&log, bean)))
        .start()
        .unwrap();

    context.close().unwrap();
    context.close().unwrap();
    drop(context);
    assert_eq!(log.events(), ["api", "repo", "pool"]);
}

#[test]
fn the_last_clone_closes_the_context() {
    let log = Log::default();
    let context = runner_of([logged(&log, tag("a"))]).start().unwrap();
    let clone = context.clone();

    drop(context);
    assert!(log.events().is_empty());
    drop(clone);
    assert_eq!(log.events(), ["a"]);
}

#[test]
fn a_lazy_bean_is_closed_only_if_it_was_built() {
    let log = Log::default();
    let beans = [
        taking("used", "eager").lazy(),
        tag("unused").lazy(),
        tag("eager"),
    ];
    let context = runner_of(beans.map(|bean| logged(&log, bean)))
        .start()
        .unwrap();

    context.bean_named::<Tag>("used");
    drop(context);
    assert_eq!(log.events(), ["used", "eager"]);
}

#[test]
fn a_closed_context_gives_no_beans() {
    let context = runner_of([tag("a")]).start().unwrap();
    context.close().unwrap();
    assert_eq!(
        context.try_bean::<Tag>().unwrap_err().kind(),
        ErrorKind::Closed
    );
}

#[test]
fn a_failed_start_closes_what_it_built_and_keeps_its_own_cause_first() {
    let log = Log::default();
    let broken = BeanDefinition::new("broken", || -> u8 { panic!("no disk") });
    let beans = [
        logged(&log, tag("a")),
        failing_hook("b"),
        broken,
        logged(&log, tag("c")),
    ];
    let error = runner_of(beans).start().unwrap_err();

    assert_eq!(error.kind(), ErrorKind::Factory);
    assert!(
        error
            .to_string()
            .starts_with("the factory of broken panicked: no disk")
    );
    assert!(error.to_string().contains("b is stuck"));
    assert_eq!(log.events(), ["a"]);
}

#[test]
fn closing_goes_on_after_a_failure_and_reports_all() {
    let log = Log::default();
    let panicking = tag("b").destroy(|_: &Tag| -> () { panic!("b blew up") });
    let context = runner_of([logged(&log, tag("a")), panicking, failing_hook("c")])
        .start()
        .unwrap();

    let error = context.close().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Teardown);
    assert!(error.to_string().contains("b blew up") && error.to_string().contains("c is stuck"));
    assert_eq!(log.events(), ["a"]);
}

#[test]
fn a_failed_hook_fails_a_passing_test() {
    let message = panic_of(|| drop(runner_of([failing_hook("a")]).start().unwrap()));
    assert!(message.contains("a is stuck"));
}

#[test]
fn a_failed_hook_neither_hides_a_panic_nor_aborts() {
    let log = Log::default();
    let panicking = tag("b").destroy(|_: &Tag| -> () { panic!("b blew up") });
    let message = panic_of(|| {
        let _context = runner_of([logged(&log, tag("a")), panicking])
            .start()
            .unwrap();
        panic!("the test's own failure");
    });
    assert_eq!(message, "the test's own failure");
    assert_eq!(log.events(), ["a"]);
}
