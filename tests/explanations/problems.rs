use std::sync::Arc;

use beanbed::{Property, prelude::*};

use crate::shop::{Api, Memory, Store, runner};
use crate::support::assert_text;

#[track_caller]
fn fails(beans: impl IntoIterator<Item = BeanDefinition>, expected: &str) {
    let app = beans
        .into_iter()
        .fold(Configuration::new("app"), Configuration::bean);
    let runner = ContextRunner::new().configuration(app).ignore_process_env();
    let runner = runner
        .property("port", "eighty")
        .property("api.token", "hunter2");
    assert_text(
        runner
            .start()
            .and_then(|context| context.close())
            .unwrap_err(),
        expected,
    );
}

fn number(name: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, || 1_u8)
}

#[test]
fn a_missing_dependency_shows_who_could_have_served_and_who_needed_it() {
    assert_text(
        runner().active_profiles(["prod", "eu"]).plan().unwrap_err(),
        r#"
api needs dyn Store, but every bean of that type was skipped
  memory_store: dyn Store, in app (shop.rs:N)
    profile("!prod") did not match
      profile expression "!prod" is false (prod is active)
  us_store: dyn Store, in app (shop.rs:N)
    profile("prod & !eu") did not match
      profile expression "prod & !eu" is false (prod is active, eu is active)
  needed by parameter `store` of api: Api, in app (shop.rs:N)
    which is needed by server: Server, in app (shop.rs:N)
  active profiles: prod, eu"#,
    );
}

#[test]
fn a_place_is_the_line_of_the_factory() {
    let error = runner().active_profiles(["prod", "eu"]).plan().unwrap_err();
    let line = include_str!("shop.rs")
        .lines()
        .position(|line| line.contains("fn us_store"));
    assert!(
        error
            .to_string()
            .contains(&format!("shop.rs:{})", line.unwrap() + 1))
    );
}

#[test]
fn all_problems_are_reported_together() {
    let beans = [
        number("one"),
        number("one").annotate(Profile::new(["!prod"])),
        BeanDefinition::new("sum", |_: &u8| ()),
        BeanDefinition::new("hen", |_: &i8| 0_i16),
        BeanDefinition::new("egg", |_: &i16| 0_i8),
        BeanDefinition::new("port", |_: Property<u16>| ()).value(0, "${port}"),
        BeanDefinition::new("named", |_: &u8| ()).qualifier(0, "eno"),
    ];
    fails(
        beans,
        r#"
the context has 5 problems
  two active beans are named "one"
    one: u8, in app (problems.rs:N)
    one: u8, in app (problems.rs:N)
      profile("!prod") matched
        profile expression "!prod" is true (prod is not active)
    hint: rename one, or give them conditions that exclude each other
  sum needs one u8, but 2 beans fit
    one: u8, in app (problems.rs:N)
    one: u8, in app (problems.rs:N)
    needed by parameter 0 of sum: (), in app (problems.rs:N)
    hint: mark one of them `primary`, or ask for one by name with #[qualifier("…")]
  port needs a value for parameter 0
    property "port" is "eighty" (from test properties), which cannot be read as u16: expected a whole number from 0 to 65535
    needed by parameter 0 of port: (), in app (problems.rs:N)
  named needs u8 "eno", but no bean has that name
    needed by parameter 0 of named: (), in app (problems.rs:N)
  beans need each other in a circle: hen -> egg -> hen
    hen: i16, in app (problems.rs:N)
    egg: i8, in app (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_circle_shows_its_path() {
    fails(
        [
            BeanDefinition::new("hen", |_: &i8| 0_i16),
            BeanDefinition::new("egg", |_: &i16| 0_i8),
        ],
        r#"
beans need each other in a circle: hen -> egg -> hen
  hen: i16, in app (problems.rs:N)
  egg: i8, in app (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn two_primaries_are_listed_without_the_rest() {
    let taker = BeanDefinition::new("sum", |_: &u8| ());
    fails(
        [
            number("a").primary(),
            number("b"),
            number("c").primary(),
            taker,
        ],
        r#"
sum needs one u8, but 2 beans are primary
  a: u8, in app (problems.rs:N)
  c: u8, in app (problems.rs:N)
  needed by parameter 0 of sum: (), in app (problems.rs:N)
  hint: keep `primary` on one of them, or ask for one by name with #[qualifier("…")]
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_shared_bean_names_what_it_cannot_take() {
    fails(
        [
            number("one"),
            BeanDefinition::new("sum", |_: &u8| ()).shared(),
        ],
        r#"
sum needs the bean one to be shared too, because a shared bean outlives its context
  one: u8, in app (problems.rs:N)
  needed by parameter 0 of sum: (), in app (problems.rs:N)
  hint: share both, or neither
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_mistaken_definition_says_what_to_write() {
    fails(
        [BeanDefinition::new("port", || {
            "80".parse::<u16>().map_err(drop)
        })],
        r#"
port cannot be used: its closure returns a Result; define it with `try_new`
  port: Result<u16, ()>, in app (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_failed_condition_shows_its_error_and_what_it_had_seen() {
    struct HighPort;

    impl Condition for HighPort {
        fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
            Ok(context.environment().required_property::<u16>("port")? > 1024)
        }
    }

    struct Unprivileged;

    impl Annotation for Unprivileged {
        fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
            vec![Box::new(Conditional::new(HighPort))]
        }
    }

    fails(
        [number("one").annotate(Unprivileged)],
        r#"
a condition of one failed
  one: u8, in app (problems.rs:N)
    HighPort (from Unprivileged) failed: property "port" is "eighty" (from test properties), which cannot be read as u16: expected a whole number from 0 to 65535
      property "port" is "eighty" (from test properties)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn files_and_libraries_are_explained_too() {
    let anything = OnResource::new("classpath:banner.txt")
        .or(OnLibrary::new("sqlx"))
        .or(OnLibrary::new("serde"))
        .or(OnFeature::new("mysql"));
    let app = Configuration::new("app")
        .package(beanbed::package!())
        .bean(number("one").annotate(Conditional::new(anything)))
        .bean(BeanDefinition::new("sum", |_: &u8| ()));
    let runner = ContextRunner::new().configuration(app).ignore_process_env();
    let error = runner.without_library("serde").plan().unwrap_err();
    assert_text(
        error
            .to_string()
            .replace("resources\\", "resources/")
            .replace("tests\\r", "tests/r"),
        r#"
sum needs u8, but the only one was skipped
  one: u8, in app (problems.rs:N)
    (conditional_on_resource("classpath:banner.txt") or conditional_on_library("sqlx") or conditional_on_library("serde") or conditional_on_feature("mysql")) did not match
      resource "classpath:banner.txt" does not exist (looked for: tests/resources/banner.txt, resources/banner.txt)
      library "sqlx" is not a dependency in this build
      library "serde" is hidden by the test
      feature "mysql" is not on in this build
  needed by parameter 0 of sum: (), in app (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_failed_factory_shows_its_causes_and_who_waited_but_no_secret() {
    let client = BeanDefinition::try_new("client", |Property(token): Property<String>| {
        Err::<u8, _>(anyhow::anyhow!("{token} was refused").context("cannot sign in"))
    });
    fails(
        [
            BeanDefinition::new("server", |_: &Api| ()),
            BeanDefinition::new("api", |_: &u8| Api),
            client.value(0, "${api.token}"),
        ],
        r#"
the factory of client failed: cannot sign in: ****** was refused
  client: u8, in app (problems.rs:N)
    which is needed by api: Api, in app (problems.rs:N)
    which is needed by server: (), in app (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn every_failed_hook_is_listed() {
    fails(
        [
            number("one").destroy(|_: &u8| Err("still in use")),
            number("two").destroy(|_: &u8| -> () { panic!("lost count") }),
        ],
        r#"
closing went wrong 2 times
  the destroy hook of two panicked: lost count
    two: u8, in app (problems.rs:N)
  the destroy hook of one failed: still in use
    one: u8, in app (problems.rs:N)"#,
    );
}

#[test]
fn a_test_bean_that_could_replace_several_lists_them() {
    let second = BeanDefinition::new("second", || -> Arc<dyn Store> { Arc::new(Memory) });
    let stores = Configuration::new("stores").bean(second);
    let stores = stores.bean(BeanDefinition::new("first", || -> Arc<dyn Store> {
        Arc::new(Memory)
    }));
    let runner = ContextRunner::new()
        .configuration(stores)
        .ignore_process_env();
    assert_text(
        runner
            .test_bean::<dyn Store>(Arc::new(Memory))
            .plan()
            .unwrap_err(),
        r#"
a test bean must replace one dyn Store, but several fit
  second: dyn Store, in stores (problems.rs:N)
  first: dyn Store, in stores (problems.rs:N)
  to be replaced by dyn Store: dyn Store, a test bean (problems.rs:N)
  hint: give the test bean the name of the one to replace
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_long_chain_loses_its_middle() {
    let link = |n: usize| BeanDefinition::new(format!("b{n}"), |n: &u8| *n);
    fails(
        (0..1000).map(|n| link(n).qualifier(0, format!("b{}", n + 1))),
        r#"
b999 needs u8 "b1000", but no bean has that name; did you mean "b100"?
  needed by parameter 0 of b999: u8, in app (problems.rs:N)
    which is needed by b998: u8, in app (problems.rs:N)
    which is needed by b997: u8, in app (problems.rs:N)
    which is needed by b996: u8, in app (problems.rs:N)
    which is needed by b995: u8, in app (problems.rs:N)
    which is needed by b994: u8, in app (problems.rs:N)
    (989 more)
    which is needed by b4: u8, in app (problems.rs:N)
    which is needed by b3: u8, in app (problems.rs:N)
    which is needed by b2: u8, in app (problems.rs:N)
    which is needed by b1: u8, in app (problems.rs:N)
    which is needed by b0: u8, in app (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[test]
fn a_name_cannot_break_out_of_its_line() {
    fails(
        [BeanDefinition::new("a\n\u{1b}b", |_: &u8| ()).qualifier(0, "c\nd")],
        r#"
a\n\u{1b}b needs u8 "c\nd", but no bean has that name
  needed by parameter 0 of a\n\u{1b}b: (), in app (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}

#[configuration]
mod two_readers {
    #[derive(serde::Deserialize)]
    struct Mail {
        host: String,
    }

    #[bean]
    fn sender(#[bind("mail")] mail: Mail) -> String {
        mail.host
    }

    #[bean]
    fn receiver(#[bind("mail")] mail: Mail) -> usize {
        mail.host.len()
    }
}

#[test]
fn a_key_that_two_beans_lack_is_one_problem() {
    let runner = ContextRunner::new().configuration(two_readers);
    assert_text(
        runner.plan().unwrap_err(),
        r#"
sender needs a value for parameter `mail`
  Mail needs a value for `host`
    property "mail.host" is not set (looked in: test properties, variable MAIL_HOST)
  needed by parameter `mail` of sender: String, in two_readers (problems.rs:N)
  likewise, receiver needs a value for parameter `mail`
  active profiles: none, so "default" applies"#,
    );
    let of_matrix = runner.matrix().check().unwrap_err().to_string();
    assert_eq!(of_matrix.matches("is not set").count(), 1, "{of_matrix}");
}

#[configuration]
mod without_value {
    #[bean]
    fn length(url: &str) -> usize {
        url.len()
    }
}

#[test]
fn text_that_is_no_bean_gets_the_hint_of_a_property() {
    let runner = ContextRunner::new().configuration(without_value);
    assert_text(
        runner.plan().unwrap_err(),
        r#"
length needs str, but no bean has that type
  needed by parameter `url` of length: usize, in without_value (problems.rs:N)
  hint: for a property, write `#[value("${url}")] url: String`
  active profiles: none, so "default" applies"#,
    );
}

struct Unmet;

impl Drop for Unmet {
    fn drop(&mut self) {
        panic!("expected one request, and got none");
    }
}

#[test]
#[ignore = "a specimen that fails"]
fn specimen_with_an_unmet_expectation() {
    let app = Configuration::new("app").bean(BeanDefinition::new("server", || Unmet));
    drop(ContextRunner::new().configuration(app).start());
}

#[test]
fn an_unmet_expectation_is_printed_once() {
    let specimen = "specimen_with_an_unmet_expectation";
    let mut command = crate::specimen::command(&["--ignored", "--nocapture", specimen]);
    let output = command.output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(
        stderr.matches("expected one request").count(),
        1,
        "{stderr}"
    );
}

#[configuration]
mod without_bean {
    use super::*;

    #[allow(dead_code)]
    fn store() -> Arc<dyn Store> {
        Arc::new(Memory)
    }

    #[bean]
    fn api(_store: Arc<dyn Store>) -> Api {
        Api
    }
}

#[test]
fn a_function_that_lacks_its_attribute_is_pointed_at() {
    let runner = ContextRunner::new().configuration(without_bean);
    assert_text(
        runner.plan().unwrap_err(),
        r#"
api needs dyn Store, but no bean has that type
  needed by parameter `store` of api: Api, in without_bean (problems.rs:N)
  hint: write #[bean] above `fn store` (problems.rs:N)
  active profiles: none, so "default" applies"#,
    );
}
