//! Configurations that are written by hand.

use std::sync::Arc;

use beanbed::{ErrorKind, Property, prelude::*};
use rstest::rstest;

use crate::support::{Tag, configuration_of, runner_of, tag};

fn names(configuration: impl beanbed::IntoConfiguration) -> Vec<String> {
    let runner = ContextRunner::new().configuration(configuration);
    runner.plan().unwrap().bean_names()
}

fn base() -> Configuration {
    Configuration::new("base").bean(BeanDefinition::new("base", || ()))
}

#[configuration]
#[profile("default")]
mod generated {
    #[bean]
    fn from_macro() -> u8 {
        0
    }
}

#[test]
fn a_configuration_counts_once_however_it_is_imported() {
    let pointer: fn() -> Configuration = generated;
    let left = Configuration::new("left").import(base).import(generated());
    let right = Configuration::new("right").import(base()).import(generated);
    let app = Configuration::new("app")
        .import(left)
        .import(right)
        .import(pointer);
    assert_eq!(names(app), ["base", "from_macro"]);
}

#[test]
fn configurations_from_one_line_stay_apart_if_they_differ() {
    let variant = |profile: &str| base().annotate(Profile::new([profile]));
    let app = Configuration::new("app")
        .import(variant("prod"))
        .import(variant("default"));
    assert_eq!(names(app), ["base"]);

    let extended = generated().bean(tag("extra"));
    let runner = ContextRunner::new()
        .configuration(generated)
        .configuration(extended);
    assert_eq!(runner.plan().unwrap_err().kind(), ErrorKind::DuplicateBean);
}

#[test]
fn imports_keep_their_place_among_the_beans() {
    let app = Configuration::new("app")
        .bean(tag("first"))
        .import(base)
        .bean(tag("last"));
    assert_eq!(names(app), ["first", "base", "last"]);
}

#[test]
fn configurations_may_import_each_other() {
    fn ping() -> Configuration {
        configuration_of("ping", [tag("ping")]).import(pong)
    }
    fn pong() -> Configuration {
        configuration_of("pong", [tag("pong")]).import(ping)
    }
    assert_eq!(names(ping), ["ping", "pong"]);

    let off = || {
        Configuration::new("off")
            .annotate(Profile::new(["off"]))
            .import(ping)
    };
    assert!(names(off()).is_empty());
    let around = Configuration::new("app").import(off()).import(pong);
    assert_eq!(names(around), ["ping", "pong"]);
}

#[rstest]
#[case::values(|inner| Configuration::new("outer").import(inner))]
#[case::functions(|inner: Configuration| Configuration::new("outer").import(move || inner.clone()))]
fn imports_nest_up_to_the_limit(#[case] wrap: fn(Configuration) -> Configuration) {
    let nested = |levels| (0..levels).fold(base(), |inner, _| wrap(inner));
    assert_eq!(names(nested(64)), ["base"]);
    for levels in [65, 500] {
        let error = ContextRunner::new()
            .configuration(nested(levels))
            .plan()
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.to_string().contains("limit of 64 levels"), "{error}");
    }
}

#[test]
fn a_closure_takes_every_kind_of_parameter() {
    let bean = BeanDefinition::new(
        "line",
        |a: &Tag, b: Arc<Tag>, environment: &Environment, Property(port): Property<u16>| {
            format!("{} {} {:?} {port}", a.0, b.0, environment.active_profiles())
        },
    );
    let runner = runner_of([tag("t"), bean.value(3, "${port:80}")]);
    let context = runner.active_profiles(["dev"]).start().unwrap();
    assert_eq!(*context.bean::<String>(), r#"t t ["dev"] 80"#);
}

#[test]
fn names_may_be_borrowed() {
    let name = String::from("borrowed");
    let bean = BeanDefinition::new(&name, || ()).alias(&name[..6]);
    assert_eq!(names(Configuration::new(name.as_str()).bean(bean)), [name]);
}

#[test]
fn a_closure_that_returns_an_arc_defines_what_it_points_to() {
    let text = BeanDefinition::new("text", || Arc::<str>::from("hello"));
    assert_eq!(text.bean_type().to_string(), "str");
    assert_eq!(&*runner_of([text]).start().unwrap().bean::<str>(), "hello");
}

#[rstest]
#[case(BeanDefinition::new("b", || "1".parse::<u8>()), "define it with `try_new`")]
#[case(BeanDefinition::new("b", || Box::new(1)), "returns a Box")]
#[case(tag("b").destroy(|_: &u8| ()), "it is a Tag, but its destroy hook takes a u8")]
#[case(tag("b").destroy(|_: &Tag| ()).destroy(|_: &Tag| ()), "two destroy hooks")]
#[case(tag("b").provides(|n: Arc<u8>| n), "`provides` takes a u8")]
#[case(tag("b").qualifier(0, "a"), "parameter 0, which does not exist")]
#[case(BeanDefinition::new("b", |_: &Tag| ()).value(0, "x"), "which is no Property")]
#[case(BeanDefinition::new("b", |_: Property<u8>| ()), "nothing says from which keys")]
fn a_mistake_in_a_definition_fails_the_plan(#[case] bean: BeanDefinition, #[case] words: &str) {
    let error = runner_of([bean]).plan().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Definition);
    assert!(error.to_string().contains(words), "{error}");
}
