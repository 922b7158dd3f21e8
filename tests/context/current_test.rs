//! What a bean can learn about its test.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use beanbed::{CurrentTest, prelude::*};

use crate::support::{Log, runner_of};
use crate::text::assert_has;

fn guard(log: &Log) -> BeanDefinition {
    let log = log.clone();
    BeanDefinition::new("guard", |test: &CurrentTest| (test.clone(),))
        .destroy(move |(test,): &(CurrentTest,)| log.add(test.has_failed().to_string()))
}

#[test]
fn it_has_the_tests_name_and_is_no_bean() {
    let context = runner_of([guard(&Log::default())]).start().unwrap();
    let name = "current_test::it_has_the_tests_name_and_is_no_bean";
    assert_eq!(context.bean::<CurrentTest>().name(), name);
    assert_eq!(context.bean_names(), ["guard"]);
}

#[test]
fn a_hook_hears_of_a_panic_and_of_a_failed_start() {
    let log = Log::default();
    drop(runner_of([guard(&log)]).start().unwrap());
    let panics = || {
        let _context = runner_of([guard(&log)]).start().unwrap();
        panic!("on purpose");
    };
    assert!(catch_unwind(AssertUnwindSafe(panics)).is_err());
    let broken = BeanDefinition::try_new("broken", || Err::<u8, _>("no route"));
    assert!(runner_of([guard(&log), broken]).start().is_err());
    assert_eq!(log.events(), ["false", "true", "true"]);
}

#[test]
fn what_outlives_its_test_cannot_take_it() {
    let guard = || guard(&Log::default());
    let shared = runner_of([guard().shared()]).plan();
    assert_has(
        shared.unwrap_err(),
        "a shared bean outlives its context and its test",
    );
    let cached = runner_of([guard()]).cached().start();
    assert_has(cached.unwrap_err(), "a cached context serves many tests");

    let optional = BeanDefinition::new("has_one", |it: Option<Arc<CurrentTest>>| it.is_some());
    let runner = runner_of([optional]);
    assert!(*runner.start().unwrap().bean::<bool>());
    assert!(!*runner.cached().start().unwrap().bean::<bool>());
}
