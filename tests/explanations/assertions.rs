use std::sync::Arc;

use beanbed::prelude::*;

use crate::shop::{Api, Cache, Memory, Store, runner};
use crate::support::{assert_text, panic_of};

#[track_caller]
fn fails(runner: ContextRunner, check: fn(&ApplicationContext), expected: &str) {
    let context = runner.start().unwrap();
    assert_text(panic_of(|| check(&context)), expected);
}

#[test]
fn a_plain_function_is_explained_by_what_it_looked_at() {
    fails(
        runner()
            .property("cache.url", "redis://app:hunter2@cache")
            .env("CACHE_OFF", "1"),
        |context| _ = context.assert().contains_bean("cache"),
        r#"
expected bean "cache", but it was skipped
  cache: Cache, in app (shop.rs:N)
    cache_is_wanted did not match
      property "cache.url" is "redis://app:******@cache" (from test properties)
      property "cache.off" is "1" (from variable CACHE_OFF)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_skipped_bean_is_followed_to_the_root() {
    fails(
        runner(),
        |context| _ = context.assert().contains_bean("dashboard"),
        r#"
expected bean "dashboard", but it was skipped
  dashboard: Dashboard, in app (shop.rs:N)
    conditional_on_bean(Metrics) did not match
      no other active bean has the type Metrics
        metrics: Metrics, in monitoring (shop.rs:N) was skipped
          it is imported through configuration operations (shop.rs:N), which was skipped
            conditional_on_property("ops") did not match
              property "ops" is not set (looked in: test properties, variables ops and OPS)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_misspelt_bean_profile_or_key_gets_a_suggestion() {
    fails(
        runner().active_profiles(["prdo"]),
        |context| _ = context.assert().skipped_bean("dashbaord"),
        r#"
expected bean "dashbaord" to be skipped, but no bean has that name; did you mean "dashboard"?
  active profiles: prdo
  nothing mentions the active profile "prdo"; did you mean "prod"?"#,
    );
    fails(
        runner().property("cache.ulr", "x"),
        |context| _ = context.bean::<Cache>(),
        r#"
expected one bean of type Cache, but the only one was skipped
  cache: Cache, in app (shop.rs:N)
    cache_is_wanted did not match
      property "cache.url" is not set (looked in: test properties, variable CACHE_URL); did you mean "cache.ulr" (test properties)?
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_name_that_a_test_bean_took_over_is_explained() {
    let fakes = Configuration::new("fakes").bean(BeanDefinition::new("stub", || Api));
    fails(
        runner().test_beans(fakes),
        |context| _ = context.assert().does_not_contain_bean("api"),
        r#"
expected no bean "api", but the test bean that replaced it answers to that name
  stub: Api, a test bean in fakes (assertions.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_bean_that_should_not_be_there_says_why_it_is() {
    fails(
        runner(),
        |context| _ = context.assert().does_not_contain_bean("memoryStore"),
        r#"
expected no bean "memoryStore", but it is active
  memory_store: dyn Store, in app (shop.rs:N)
    profile("!prod") matched
      profile expression "!prod" is true (prod is not active)
  active profiles: none, so "default" applies"#,
    );
    fails(
        runner(),
        |context| _ = context.assert().skipped_bean("api"),
        r#"
expected bean "api" to be skipped, but it is active
  api: Api, in app (shop.rs:N)
  active profiles: none, so "default" applies"#,
    );
    fails(
        runner(),
        |context| _ = context.assert().has_no_bean::<Api>(),
        r#"
expected no bean of type Api, but found 1 bean
  api: Api, in app (shop.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_look_up_says_what_it_found_instead() {
    let second = BeanDefinition::new("second", || Api);
    let server = BeanDefinition::new("server", || ());
    let two = runner().configuration(Configuration::new("more").bean(second));
    let two = two.test_beans(Configuration::new("fakes").bean(server));
    fails(
        two.clone(),
        |context| _ = context.bean::<Api>(),
        r#"
expected one bean of type Api, but 2 beans fit
  api: Api, in app (shop.rs:N)
  second: Api, in more (assertions.rs:N)
  hint: mark one of them `primary`, or ask for one by name
  active profiles: none, so "default" applies"#,
    );
    fails(
        two.clone(),
        |context| _ = context.assert().has_single_bean::<Api>(),
        r#"
expected exactly one bean of type Api, but there are 2
  api: Api, in app (shop.rs:N)
  second: Api, in more (assertions.rs:N)
  active profiles: none, so "default" applies"#,
    );
    fails(
        two.clone(),
        |context| _ = context.bean_named::<Cache>("api"),
        r#"
expected bean "api" of type Cache, but it has another type
  api: Api, in app (shop.rs:N)
  active profiles: none, so "default" applies"#,
    );
    fails(
        two,
        |context| _ = context.bean::<crate::shop::Server>(),
        r#"
expected one bean of type Server, but the only one was replaced by a test bean of another type
  server: Server, in app (shop.rs:N)
    replaced by server: (), a test bean in fakes (assertions.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_type_that_nothing_has_is_shown_its_near_misses() {
    struct Api;
    fails(
        runner(),
        |context| _ = context.bean::<Api>(),
        r#"
expected one bean of type Api, but no bean has that type
  did you mean api: Api, in app (shop.rs:N)? it is explanations::shop::Api, not explanations::assertions::a_type_that_nothing_has_is_shown_its_near_misses::Api
  active profiles: none, so "default" applies"#,
    );
    fails(
        ContextRunner::new()
            .test_bean(Arc::new(Memory))
            .ignore_process_env(),
        |context| _ = context.assert().has_single_bean::<dyn Store>(),
        r#"
expected exactly one bean of type dyn Store, but no bean has that type
  hint: a bean has that type if it returns Arc<dyn Store>, or says `provides(dyn Store)`
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_forgotten_configuration_or_trait_gets_a_hint() {
    fails(
        ContextRunner::new().ignore_process_env(),
        |context| _ = context.bean::<Api>(),
        r#"
expected one bean of type Api, but the context has no configuration
  hint: name one with #[context_configuration(…)] or `.configuration(…)`
  active profiles: none, so "default" applies"#,
    );
    let store = BeanDefinition::new("store", || -> Arc<dyn Store> { Arc::new(Memory) });
    let fake = BeanDefinition::new("store", || Memory);
    fails(
        ContextRunner::new()
            .configuration(Configuration::new("app").bean(store))
            .test_beans(Configuration::new("fakes").bean(fake))
            .ignore_process_env(),
        |context| _ = context.bean::<dyn Store>(),
        r#"
expected one bean of type dyn Store, but the only one was replaced by a test bean of another type
  store: dyn Store, in app (assertions.rs:N)
    replaced by store: Memory, a test bean in fakes (assertions.rs:N)
  hint: a bean has that type if it returns Arc<dyn Store>, or says `provides(dyn Store)`
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn lists_are_compared_in_a_diff() {
    fails(
        runner(),
        |context| {
            _ = context
                .assert()
                .has_exactly_beans(["usStore", "api", "memoryStore"])
        },
        r#"
expected exactly 3 beans, but found 1 missing and 1 extra
  diff (< expected, > actual):
     api
     memory_store
    <usStore
    >server
  "usStore" is missing: it was skipped
    us_store: dyn Store, in app (shop.rs:N)
      profile("prod & !eu") did not match
        profile expression "prod & !eu" is false (prod is not active, eu is not active)
  not expected:
    server: Server, in app (shop.rs:N)
  active profiles: none, so "default" applies"#,
    );
    fails(
        runner().active_profiles(["prod"]),
        |context| _ = context.assert().has_active_profiles(["eu", "prod"]),
        r#"
expected the active profiles ["eu", "prod"], but they differ
  diff (< expected, > actual):
    <eu
     prod
  active profiles: prod"#,
    );
}

#[test]
fn a_property_is_shown_with_its_origin_unless_it_is_secret() {
    let runner = runner()
        .property("port", 80)
        .property("db.password", "hunter2");
    fails(
        runner.clone(),
        |context| _ = context.assert().has_property("port", 8080),
        r#"
expected property "port" to be "8080", but it is "80"
  from test properties
  active profiles: none, so "default" applies"#,
    );
    fails(
        runner.clone(),
        |context| _ = context.assert().has_property("db.password", "swordfish"),
        r#"
expected property "db.password" to be ******, but it differs (secrets are not shown)
  from test properties
  active profiles: none, so "default" applies"#,
    );
    fails(
        runner,
        |context| _ = context.assert().has_property("prot", 80),
        r#"
expected property "prot" to be "80", but it is not set
  property "prot" is not set (looked in: test properties, variables prot and PROT); did you mean "port" (test properties)?
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn an_unused_profile_is_named() {
    runner()
        .active_profiles(["eu"])
        .plan()
        .unwrap()
        .assert()
        .has_no_unused_profiles();
    fails(
        runner().active_profiles(["eu", "prdo"]),
        |context| _ = context.assert().has_no_unused_profiles(),
        r#"
expected no unused profiles, but found 1
  active profiles: eu, prdo
  nothing mentions the active profile "prdo"; did you mean "prod"?"#,
    );
}

#[test]
fn a_failure_points_at_the_line_of_the_check() {
    // Only a panic hook learns the place, and the matrix reports what its own hook learns.
    let matrix = runner().matrix().profiles([""; 0]);
    let check = |plan: &Plan| _ = plan.assert().contains_bean("cache");
    let place = format!("asserted at {}:{}", file!(), line!() - 1);
    assert!(panic_of(|| matrix.assert_each(check)).contains(&place));
}
