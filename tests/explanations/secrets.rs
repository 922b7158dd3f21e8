//! Secrets that users' own errors and panics repeat.

use std::error::Error;

use beanbed::prelude::*;

use crate::support::panic_of;

const SECRET: &str = "hunter22";

fn runner(bean: BeanDefinition) -> ContextRunner {
    let runner = ContextRunner::new().property("db.password", SECRET);
    runner.configuration(Configuration::new("app").bean(bean))
}

fn refusal(whom: &str) -> BoxError {
    let cause = anyhow::anyhow!("{whom} was refused");
    cause.context("cannot connect").into()
}

struct Refusing;

impl Condition for Refusing {
    fn matches(&self, _: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Err(refusal(SECRET))
    }
}

#[test]
fn the_chain_of_sources_has_no_secret() {
    let by_factory = BeanDefinition::try_new("pool", || Err::<(), _>(refusal(SECRET)));
    let by_condition = BeanDefinition::new("pool", || ()).annotate(Conditional::new(Refusing));
    for bean in [by_factory, by_condition] {
        let error = anyhow::Error::from(runner(bean).start().unwrap_err());
        let chain = format!("{error:#}");
        assert!(chain.contains("****** was refused"), "{chain}");
        assert!(!chain.contains(SECRET), "{chain}");
    }
}

#[test]
fn a_source_without_secrets_is_kept() {
    let bean = BeanDefinition::try_new("pool", || Err::<(), _>(refusal("the guest")));
    let error = runner(bean).start().unwrap_err();
    assert_eq!(error.source().unwrap().to_string(), "cannot connect");
}

#[test]
fn a_matrix_masks_the_panics_of_its_assertion() {
    let matrix = runner(BeanDefinition::new("pool", || ())).matrix();
    let message = panic_of(|| matrix.assert_each(|_| panic!("{SECRET} is too short")));
    assert!(message.contains("****** is too short"), "{message}");
}
