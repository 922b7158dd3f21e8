use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use beanbed::{ErrorKind, prelude::*};

use crate::shop::runner;
use crate::support::{assert_text, panic_of};

fn scenarios(matrix: &Matrix) -> Vec<String> {
    let mut seen = Vec::new();
    matrix.assert_each(|plan| {
        let environment = plan.environment();
        let mut parts = environment.active_profiles().to_vec();
        parts.extend(environment.property::<String>("cache").unwrap());
        seen.push(parts.join("+"));
    });
    seen
}

fn empty() -> ContextRunner {
    ContextRunner::new().ignore_process_env()
}

#[test]
fn it_tries_every_allowed_combination_smallest_first() {
    let matrix = empty().property("cache", "overridden").matrix();
    let matrix = matrix
        .profiles(["dev", "prod", "eu"])
        .exclusive(["dev", "prod"]);
    assert_eq!(
        scenarios(&matrix.property("cache", [None, Some("redis")])).join(" "),
        " redis dev prod eu dev+redis prod+redis eu+redis dev+eu prod+eu dev+eu+redis prod+eu+redis"
    );
}

#[test]
fn the_runners_profiles_are_in_every_scenario() {
    let matrix = empty()
        .active_profiles(["prod"])
        .matrix()
        .profiles(["dev", "prod", "eu"]);
    assert_eq!(
        scenarios(&matrix.exclusive(["dev", "prod"])),
        ["prod", "prod+eu"]
    );
}

#[test]
fn without_profiles_it_takes_those_that_are_mentioned() {
    let asks =
        |context: &ConditionContext<'_>| context.environment().accepts_profiles(["b"]).unwrap();
    let bean = BeanDefinition::new("bean", || ()).annotate(Conditional::new(asks));
    let app = Configuration::new("app")
        .annotate(Profile::new(["a & !default"]))
        .bean(bean);
    assert_eq!(
        scenarios(&empty().configuration(app).matrix()),
        ["", "a", "b", "a+b"]
    );
}

#[test]
fn it_runs_no_factory() {
    let builds = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&builds);
    let bean = BeanDefinition::new("bean", move || counter.fetch_add(1, SeqCst));
    let runner = empty().configuration(Configuration::new("app").bean(bean));
    runner.matrix().profiles(["a", "b"]).assert_wires();
    assert_eq!(builds.load(SeqCst), 0);
}

#[test]
fn a_failure_leads_with_the_smallest_scenario() {
    let matrix = runner()
        .matrix()
        .profiles(["a", "b", "c", "d", "e", "f", "g", "prod", "eu"]);
    assert_text(
        panic_of(|| matrix.assert_wires()),
        r#"
prod + eu: api needs dyn Store, but every bean of that type was skipped
  memory_store: dyn Store, in app (shop.rs:N)
    profile("!prod") did not match
      profile expression "!prod" is false (prod is active)
  us_store: dyn Store, in app (shop.rs:N)
    profile("prod & !eu") did not match
      profile expression "prod & !eu" is false (prod is active, eu is active)
  needed by parameter `store` of api: Api, in app (shop.rs:N)
    which is needed by server: Server, in app (shop.rs:N)
  active profiles: prod, eu
  also in: a + prod + eu, b + prod + eu, c + prod + eu and 124 more
128 of 512 scenarios failed, for 1 cause"#,
    );
    assert_eq!(matrix.check().unwrap_err().kind(), ErrorKind::MissingBean);
}

#[test]
fn failed_assertions_are_grouped_too() {
    let matrix = runner()
        .matrix()
        .profiles(["prod"])
        .property("cache.url", [None, Some("a:1")]);
    let matrix = matrix.property("api.token", [Some("hunter2")]);
    assert_text(
        panic_of(|| {
            matrix.assert_each(|plan| {
                plan.assert().contains_bean("cache");
                assert!(plan.contains_bean("us_store"), "no real store");
            });
        }),
        r#"
api.token=******: expected bean "cache", but it was skipped
  cache: Cache, in app (shop.rs:N)
    cache_is_wanted did not match
      property "cache.url" is not set (looked in: test properties, variable CACHE_URL)
  active profiles: none, so "default" applies
  asserted at matrix.rs:N
  also in: prod + api.token=******
cache.url="a:1" + api.token=******: no real store
  asserted at matrix.rs:N
3 of 4 scenarios failed, for 2 causes"#,
    );
}

#[test]
fn it_prints_as_a_table_and_names_beans_that_are_never_active() {
    assert_text(
        runner().matrix(),
        r#"
bean          (none)  prod  eu   prod + eu
memory_store  x       .     x    .
us_store      .       x     .    .
api           x       x     x    x
server        x       x     x    x
cache         .       .     .    .
dashboard     .       .     .    .
metrics       .       .     .    .
(wires)       yes     yes   yes  NO
active in no scenario: cache, dashboard, metrics"#,
    );
}

#[test]
fn a_large_table_has_one_column_for_scenarios_that_come_out_alike() {
    assert_text(
        runner()
            .matrix()
            .profiles(["a", "b", "prod"])
            .property("ops", [None, Some(true)]),
        r#"
bean          1    2    3    4
memory_store  x    x    .    .
us_store      .    .    x    x
api           x    x    x    x
server        x    x    x    x
cache         .    .    .    .
dashboard     .    x    .    x
metrics       .    x    .    x
(wires)       yes  yes  yes  yes
1: (none), and 3 alike
2: ops=true, and 3 alike
3: prod, and 3 alike
4: prod + ops=true, and 3 alike
active in no scenario: cache"#,
    );
}

#[test]
fn a_matrix_that_cannot_be_what_was_meant_is_an_error() {
    let both = empty().active_profiles(["dev", "prod"]).matrix();
    let errors = [
        empty().matrix().property("cache", [None::<&str>; 0]),
        both.exclusive(["dev", "prod"]),
        runner().matrix().exclusive(["prdo", "eu"]),
        empty().matrix().profiles((0..17).map(|n| format!("p{n}"))),
        empty().matrix().property("n", (0_u64..).map(Some)),
    ];
    assert_text(
        errors
            .map(|matrix| matrix.check().unwrap_err().to_string())
            .join("\n"),
        r#"
the matrix has no scenario: property "cache" has no values
the matrix has no scenario: the runner activates dev, prod, which exclude each other
`exclusive` names "prdo", which the matrix lacks; did you mean "prod"?
the matrix is past the limit of 65,536 scenarios
  hint: name fewer `profiles`, or say which are `exclusive`
the matrix is past the limit of 65,536 scenarios
  hint: name fewer `profiles`, or say which are `exclusive`"#,
    );
}

#[test]
fn the_limit_counts_only_the_scenarios_that_remain() {
    let profiles: Vec<_> = (0..100).map(|n| format!("p{n}")).collect();
    let matrix = empty().matrix().profiles(&profiles).exclusive(&profiles);
    assert_eq!(scenarios(&matrix).len(), 101);
}
