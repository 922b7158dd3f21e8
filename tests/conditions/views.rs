//! What a condition can look at. The fifth view has its own file, `libraries.rs`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use beanbed::BeanType;
use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{explanation, fails, has_subject, holds, runner_of, subject_if};

struct Pool {
    size: u32,
}

fn has_magic(context: &ConditionContext<'_>) -> bool {
    context.environment().contains_property("magic")
}

fn has_large_pool(context: &ConditionContext<'_>) -> bool {
    let pool = context.bean_factory().bean::<Pool>();
    pool.is_ok_and(|pool| pool.size > 4)
}

#[test]
fn the_environment_answers_from_properties_and_variables() {
    let runner = runner_of([subject_if(has_magic)]);
    assert!(has_subject(runner.clone().property("magic", "on")));
    assert!(has_subject(runner.clone().env("MAGIC", "")));
    let why = explanation(runner);
    assert!(why.contains("has_magic did not match"), "{why}");
    assert!(why.contains("property \"magic\" is not set"), "{why}");
}

#[test]
fn the_registry_describes_a_later_bean_without_building_it() {
    let pool = BeanDefinition::new("pool", || -> Pool { panic!("it was built") })
        .annotate(Profile::new(["default"]));
    let knows_the_pool = |context: &ConditionContext<'_>| {
        let registry = context.registry();
        let pool = registry.definition("pool").unwrap();
        assert_eq!(pool.bean_type(), BeanType::of::<Pool>());
        assert!(pool.metadata().is_annotated::<Profile>());
        assert_eq!(registry.definitions_of(pool.bean_type()).len(), 1);
        registry.contains_bean("pool") && registry.contains::<Pool>()
    };
    assert!(has_subject(runner_of([subject_if(knows_the_pool), pool])));
}

#[test]
fn the_registry_leaves_out_skipped_beans_and_the_asker() {
    let pool = BeanDefinition::new("pool", || Pool { size: 1 }).annotate(Profile::new(["prod"]));
    let sees_any = |context: &ConditionContext<'_>| {
        context.registry().contains::<Pool>() || context.registry().contains_bean("subject")
    };
    assert!(!has_subject(runner_of([pool, subject_if(sees_any)])));
}

#[rstest]
#[case(8, true)]
#[case(2, false)]
fn the_bean_factory_builds_a_bean_early_and_once(#[case] size: u32, #[case] exists: bool) {
    let builds = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&builds);
    let pool = BeanDefinition::new("pool", move || {
        counter.fetch_add(1, Ordering::Relaxed);
        Pool { size }
    });
    let context = runner_of([subject_if(has_large_pool), pool])
        .start()
        .unwrap();
    assert_eq!(context.contains_bean("subject"), exists);
    assert_eq!(context.bean::<Pool>().size, size);
    assert_eq!(builds.load(Ordering::Relaxed), 1);
}

#[test]
fn the_bean_factory_reports_a_missing_bean() {
    struct NeedsPool;

    impl Condition for NeedsPool {
        fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
            Ok(context.bean_factory().bean::<Pool>()?.size > 0)
        }
    }

    assert!(!holds(has_large_pool));
    fails(runner_of([subject_if(NeedsPool)]), &["NeedsPool", "Pool"]);
}

#[rstest]
#[case::a_file("Cargo.toml", true)]
#[case::a_folder("tests/conditions", true)]
#[case::on_the_class_path("classpath:edition.txt", true)]
#[case::only_on_the_class_path("edition.txt", false)]
#[case::not_on_the_class_path("classpath:Cargo.toml", false)]
fn resources_are_found_from_the_package(#[case] path: &'static str, #[case] exists: bool) {
    let condition = move |context: &ConditionContext<'_>| context.resources().exists(path);
    assert_eq!(holds(condition), exists);
}

#[test]
fn resources_can_be_read() {
    assert!(holds(|context: &ConditionContext<'_>| {
        let missing = context.resources().read_to_string("classpath:no.txt");
        let message = missing.unwrap_err().to_string();
        assert!(message.contains("looked for"), "{message}");
        let edition = context.resources().read_to_string("classpath:edition.txt");
        edition.unwrap().trim() == "enterprise"
    }));
}
