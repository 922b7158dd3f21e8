use std::sync::Arc;

use beanbed::{ErrorKind, prelude::*};
use serde::Deserialize;

use crate::support::{Log, Tag, runner_of, tag};

struct Picked(Vec<&'static str>);

fn one() -> BeanDefinition {
    BeanDefinition::new("taker", |tag: &Tag| Picked(vec![tag.0]))
}

fn optional() -> BeanDefinition {
    BeanDefinition::new("taker", |tag: Option<Arc<Tag>>| {
        Picked(tag.iter().map(|tag| tag.0).collect())
    })
}

fn all() -> BeanDefinition {
    BeanDefinition::new("taker", |tags: Vec<Arc<Tag>>| {
        Picked(tags.iter().map(|tag| tag.0).collect())
    })
}

fn picked(beans: impl IntoIterator<Item = BeanDefinition>) -> Result<Vec<&'static str>, ErrorKind> {
    let context = runner_of(beans).start().map_err(|error| error.kind())?;
    Ok(context.bean::<Picked>().0.clone())
}

#[test]
fn the_pick_among_several_is_springs() {
    #[derive(Deserialize)]
    struct Case {
        beans: Vec<Bean>,
        expect: Option<String>,
        error: Option<String>,
    }

    #[derive(Deserialize)]
    struct Bean {
        name: String,
        primary: bool,
        fallback: bool,
    }

    let cases = include_str!("../spring-answers/autowiring.jsonl");
    assert!(cases.lines().count() > 10);
    for line in cases.lines() {
        let case: Case = serde_json::from_str(line).unwrap();
        let beans = case.beans.into_iter().map(|bean| {
            let definition = tag(bean.name.leak());
            let definition = if bean.primary {
                definition.primary()
            } else {
                definition
            };
            if bean.fallback {
                definition.fallback()
            } else {
                definition
            }
        });
        let answer = picked(beans.chain([one().parameter_name(0, "alpha")]));
        let expected = match case.error {
            None => Ok(vec![case.expect.as_deref().unwrap()]),
            Some(error) if error.starts_with("NoUniqueBean") => Err(ErrorKind::AmbiguousBean),
            Some(_) => Err(ErrorKind::MissingBean),
        };
        assert_eq!(answer, expected, "{line}");
    }
}

#[test]
fn a_qualifier_outranks_the_primary_bean() {
    let beans = [tag("a").primary(), tag("b"), one().qualifier(0, "b")];
    assert_eq!(picked(beans), Ok(vec!["b"]));
}

#[test]
fn a_qualifier_never_falls_back_on_another_bean() {
    let missing = picked([tag("a"), one().qualifier(0, "b")]);
    assert_eq!(missing, Err(ErrorKind::MissingBean));
    assert_eq!(picked([tag("a"), optional().qualifier(0, "b")]), Ok(vec![]));
    assert_eq!(
        picked([tag("a"), tag("b"), all().qualifier(0, "b")]),
        Ok(vec!["b"])
    );
}

#[test]
fn an_optional_bean_may_be_missing_but_not_ambiguous() {
    assert_eq!(picked([optional()]), Ok(vec![]));
    assert_eq!(picked([optional(), tag("a")]), Ok(vec!["a"]));
    let several = picked([optional(), tag("a"), tag("b")]);
    assert_eq!(several, Err(ErrorKind::AmbiguousBean));
}

#[test]
fn a_list_has_the_active_beans_in_declaration_order() {
    let skipped = tag("skipped").annotate(Profile::new(["prod"]));
    let beans = [
        tag("z"),
        all(),
        skipped,
        tag("a").primary(),
        tag("m").fallback(),
    ];
    assert_eq!(picked(beans), Ok(vec!["z", "a", "m"]));
    assert_eq!(picked([all()]), Ok(vec![]));
}

#[test]
fn a_bean_is_never_given_itself() {
    let composite = BeanDefinition::new("composite", |others: Vec<Arc<u32>>| {
        others.iter().map(|other| **other).sum::<u32>()
    });
    let wrapper = BeanDefinition::new("wrapper", |inner: &Tag| Tag(inner.0)).primary();
    let parts = [1_u32, 2].map(|n| BeanDefinition::new(format!("n{n}"), move || n));
    let beans = [composite, wrapper, tag("inner")].into_iter().chain(parts);

    let context = runner_of(beans).start().unwrap();
    assert_eq!(*context.bean_named::<u32>("composite"), 3);
    assert_eq!(context.bean::<Tag>().0, "inner");
}

#[test]
fn a_provided_type_leads_to_the_same_instance() {
    let tag = tag("a").provides(|tag: Arc<Tag>| -> Arc<dyn std::fmt::Debug + Send + Sync> { tag });
    let context = runner_of([tag]).start().unwrap();
    let view = context.bean::<dyn std::fmt::Debug + Send + Sync>();
    assert!(std::ptr::addr_eq(
        Arc::as_ptr(&view),
        Arc::as_ptr(&context.bean::<Tag>())
    ));
}

fn logging(log: &Log) -> BeanDefinition {
    let log = log.clone();
    BeanDefinition::new("logging", move || {
        log.add("built");
        Tag("logging")
    })
}

#[test]
fn a_lazy_bean_is_built_once_when_threads_first_ask() {
    let log = Log::default();
    let context = runner_of([logging(&log).lazy()]).start().unwrap();
    assert!(context.contains_bean("logging"));
    assert!(log.events().is_empty());

    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| context.bean::<Tag>());
        }
    });
    assert_eq!(log.events(), ["built"]);
}

#[test]
fn a_lazy_bean_starts_with_an_eager_one_that_needs_it() {
    let log = Log::default();
    let _context = runner_of([logging(&log).lazy(), one()]).start().unwrap();
    assert_eq!(log.events(), ["built"]);
}

#[test]
fn a_lazy_bean_that_failed_is_not_tried_again() {
    let log = Log::default();
    let attempts = log.clone();
    let failing = BeanDefinition::try_new("failing", move || {
        attempts.add("tried");
        Err::<u8, _>("no disk")
    });
    let context = runner_of([failing.lazy(), tag("a")]).start().unwrap();

    for _ in 0..2 {
        let error = context.try_bean::<u8>().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Factory);
        assert!(error.to_string().contains("no disk"));
    }
    assert_eq!(log.events(), ["tried"]);
    assert_eq!(context.bean::<Tag>().0, "a");
}

#[test]
fn a_factory_error_is_the_source_of_ours() {
    let parse = BeanDefinition::try_new("port", || "eighty".parse::<u16>());
    let error = runner_of([parse]).start().unwrap_err();
    let source = std::error::Error::source(&error).unwrap();
    assert!(source.is::<std::num::ParseIntError>());
}

#[test]
fn every_context_has_its_own_instances() {
    let runner = runner_of([tag("a")]);
    let [first, second] = [(); 2].map(|()| runner.start().unwrap());
    assert!(!Arc::ptr_eq(&first.bean::<Tag>(), &second.bean::<Tag>()));
    assert!(Arc::ptr_eq(
        &first.bean::<Tag>(),
        &first.clone().bean::<Tag>()
    ));
}
