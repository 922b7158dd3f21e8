//! Annotations of the user's own: plain, repeated and composed.

use beanbed::prelude::*;
use beanbed::{BeanType, ErrorKind};

use crate::support::{Subject, fails, has_subject, runner_of, subject};

#[derive(Debug, PartialEq)]
struct Region(&'static str);

impl Annotation for Region {
    fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
        vec![Box::new(Conditional::new(RegionCondition))]
    }
}

struct RegionCondition;

impl Condition for RegionCondition {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        let here: String = context.environment().required_property("region")?;
        Ok(on.annotations::<Region>().any(|region| region.0 == here))
    }
}

struct Europe;

impl Annotation for Europe {
    fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
        vec![Box::new(Region("de")), Box::new(Region("fr"))]
    }
}

#[test]
fn an_element_knows_its_name_and_type() {
    let bean = subject();
    assert_eq!(bean.metadata().name(), "subject");
    assert_eq!(bean.metadata().bean_type(), Some(BeanType::of::<Subject>()));
    assert!(!bean.metadata().is_annotated::<Region>());
    assert_eq!(bean.metadata().annotation::<Region>(), None);
}

#[test]
fn written_annotations_come_before_composed_ones() {
    let bean = subject().annotate(Europe).annotate(Region("us"));
    let metadata = bean.metadata();
    assert!(metadata.is_annotated::<Europe>() && metadata.is_annotated::<Conditional>());
    assert_eq!(metadata.annotation(), Some(&Region("us")));
    let regions: Vec<_> = metadata.annotations::<Region>().map(|r| r.0).collect();
    assert_eq!(regions, ["us", "de", "fr"]);
}

#[test]
fn a_composed_annotation_brings_its_condition() {
    let runner = runner_of([subject().annotate(Europe)]);
    assert!(has_subject(runner.clone().property("region", "fr")));
    assert!(!has_subject(runner.property("region", "us")));
}

#[test]
fn a_configurations_condition_sees_the_configuration() {
    struct IsCalled(&'static str);

    impl Condition for IsCalled {
        fn matches(&self, _: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
            Ok(on.name() == self.0 && on.bean_type().is_none())
        }
    }

    for (name, exists) in [("shop", true), ("subject", false)] {
        let shop = Configuration::new("shop").bean(subject());
        let shop = shop.annotate(Conditional::new(IsCalled(name)));
        assert_eq!(has_subject(runner_of([]).configuration(shop)), exists);
    }
}

#[test]
fn a_conditions_error_fails_the_plan_and_names_it() {
    let runner = runner_of([subject().annotate(Region("de"))]);
    let error = fails(
        runner,
        &["subject", "RegionCondition", "\"region\" is not set"],
    );
    assert_eq!(error.kind(), ErrorKind::Condition);
}

#[test]
fn composition_ends_at_64_levels() {
    struct Nested(usize);

    impl Annotation for Nested {
        fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
            let inner = self.0.checked_sub(1).map(|n| Box::new(Nested(n)) as _);
            Vec::from_iter(inner)
        }
    }

    assert!(has_subject(runner_of([subject().annotate(Nested(64))])));
    let endless = runner_of([subject().annotate(Nested(usize::MAX))]);
    assert_eq!(
        fails(endless, &["Nested", "64 levels"]).kind(),
        ErrorKind::Limit
    );
}
