//! Conditions do not depend on the order of declaration.

use std::collections::BTreeSet;

use beanbed::prelude::*;
use fastrand::Rng;
use rstest::rstest;

use crate::support::{Tag, configuration_of, runner_of, tag};

fn default_tag(name: &'static str) -> BeanDefinition {
    tag(name).annotate(Conditional::new(OnMissingBean::own_type()))
}

#[rstest]
fn a_default_yields_to_the_users_bean(#[values(false, true)] is_reversed: bool) {
    let mut beans = [default_tag("default"), tag("own")];
    if is_reversed {
        beans.reverse();
    }
    let imported = configuration_of("library", [beans[0].clone()]);
    let importing = Configuration::new("app")
        .import(imported)
        .bean(beans[1].clone());

    for runner in [
        runner_of(beans),
        ContextRunner::new().configuration(importing),
    ] {
        runner.plan().unwrap().assert().has_exactly_beans(["own"]);
    }
}

#[rstest]
fn a_bean_may_depend_on_one_in_a_later_configuration(#[values(false, true)] is_reversed: bool) {
    let follower = BeanDefinition::new("follower", || ());
    let follower = follower.annotate(Conditional::new(OnBean::of::<Tag>()));
    let mut parts = [
        configuration_of("a", [follower]),
        configuration_of("b", [tag("leader")]),
    ];
    if is_reversed {
        parts.reverse();
    }
    let runner = parts
        .into_iter()
        .fold(ContextRunner::new(), ContextRunner::configuration);
    runner.plan().unwrap().assert().contains_bean("follower");
}

#[test]
fn of_defaults_that_ask_about_each_other_the_first_wins() {
    let defaults = || ["first", "second", "third"].map(default_tag);
    runner_of(defaults())
        .plan()
        .unwrap()
        .assert()
        .has_exactly_beans(["first"]);

    // Nor does it matter which of them an even earlier bean asks about.
    let curious = BeanDefinition::new("curious", || ());
    let curious = curious.annotate(Conditional::new(OnBean::named("third")));
    let runner = runner_of([curious].into_iter().chain(defaults()));
    runner.plan().unwrap().assert().has_exactly_beans(["first"]);
}

#[test]
fn a_configuration_does_not_see_its_own_beans() {
    let defaults = configuration_of("defaults", [tag("default")]);
    let defaults = defaults.annotate(Conditional::new(OnMissingBean::of::<Tag>()));
    let runner = ContextRunner::new().configuration(defaults);
    runner
        .plan()
        .unwrap()
        .assert()
        .has_exactly_beans(["default"]);

    let runner = runner.configuration(configuration_of("app", [tag("own")]));
    runner.plan().unwrap().assert().has_exactly_beans(["own"]);
}

/// A question about one of the beans below `limit`, and its true answer.
fn question(rng: &mut Rng, limit: usize, exists: &[bool]) -> Option<(Conditional, bool)> {
    if limit == 0 || rng.u8(..4) == 0 {
        return None;
    }
    let other = rng.usize(..limit);
    let name = format!("b{other}");
    Some(match rng.bool() {
        true => (Conditional::new(OnBean::named(name)), exists[other]),
        false => (Conditional::new(OnMissingBean::named(name)), !exists[other]),
    })
}

/// Every condition asks about earlier beans alone, so the right answer is plain before shuffling.
#[test]
fn shuffling_changes_nothing_unless_conditions_ask_about_each_other() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (mut exists, mut configurations) = (Vec::new(), Vec::new());
        for index in 0..rng.usize(1..6) {
            let mut configuration = Configuration::new(format!("c{index}"));
            let mut is_on = true;
            if let Some((condition, holds)) = question(&mut rng, exists.len(), &exists) {
                (configuration, is_on) = (configuration.annotate(condition), holds);
            }
            let mut beans = Vec::new();
            for _ in 0..rng.usize(1..6) {
                let mut bean = BeanDefinition::new(format!("b{}", exists.len()), || ());
                let mut is_active = is_on;
                for _ in 0..2 {
                    if let Some((condition, holds)) = question(&mut rng, exists.len(), &exists) {
                        (bean, is_active) = (bean.annotate(condition), is_active && holds);
                    }
                }
                beans.push(bean);
                exists.push(is_active);
            }
            rng.shuffle(&mut beans);
            configurations.push(beans.into_iter().fold(configuration, Configuration::bean));
        }
        rng.shuffle(&mut configurations);

        let runner = ContextRunner::new().ignore_process_env();
        let runner = configurations
            .into_iter()
            .fold(runner, ContextRunner::configuration);
        let expected = (0..exists.len())
            .filter(|&i| exists[i])
            .map(|i| format!("b{i}"));
        let actual = BTreeSet::from_iter(runner.plan().unwrap().bean_names());
        assert_eq!(actual, expected.collect(), "seed {seed}");
    }
}

/// Whatever asks about whatever, planning ends, and every decision can be put into words.
#[test]
fn any_tangle_of_questions_and_imports_is_decided() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(1..12);
        let anything = vec![true; count];
        let mut configurations: Vec<Configuration> = Vec::new();
        for index in 0..count {
            let mut bean = BeanDefinition::new(format!("b{index}"), || ());
            let mut configuration = Configuration::new(format!("c{index}"));
            if let Some((condition, _)) = question(&mut rng, count, &anything) {
                bean = bean.annotate(condition);
            }
            if let Some((condition, _)) = question(&mut rng, count, &anything) {
                configuration = configuration.annotate(condition);
            }
            if index > 0 && rng.bool() {
                configuration = configuration.import(configurations[rng.usize(..index)].clone());
            }
            configurations.push(configuration.bean(bean));
        }
        let runner = ContextRunner::new().ignore_process_env();
        let runner = configurations
            .into_iter()
            .fold(runner, ContextRunner::configuration);

        let report = runner.plan().unwrap().report();
        assert_eq!(report.entries().len(), count, "seed {seed}");
        for entry in report.entries() {
            let is_skipped = entry.status() == beanbed::BeanStatus::Skipped;
            assert!(
                !is_skipped || !entry.reasons().is_empty(),
                "seed {seed}\n{report}"
            );
        }
    }
}
