//! Short ways to put a condition on a bean.

use beanbed::prelude::*;

/// The type of the bean that a test asks about.
pub(crate) struct Subject;

pub(crate) fn subject() -> BeanDefinition {
    BeanDefinition::new("subject", || Subject)
}

pub(crate) fn subject_if(condition: impl Condition) -> BeanDefinition {
    subject().annotate(Conditional::new(condition))
}

pub(crate) fn runner_of(beans: impl IntoIterator<Item = BeanDefinition>) -> ContextRunner {
    let empty = Configuration::new("app").package(beanbed::package!());
    let app = beans.into_iter().fold(empty, Configuration::bean);
    ContextRunner::new().ignore_process_env().configuration(app)
}

#[track_caller]
pub(crate) fn has_subject(runner: ContextRunner) -> bool {
    runner.plan().unwrap().contains_bean("subject")
}

#[track_caller]
pub(crate) fn holds(condition: impl Condition) -> bool {
    has_subject(runner_of([subject_if(condition)]))
}

/// Asserts that planning fails with a message that has all of `parts`.
#[track_caller]
pub(crate) fn fails(runner: ContextRunner, parts: &[&str]) -> beanbed::Error {
    let error = runner.plan().unwrap_err();
    for part in parts {
        assert!(error.to_string().contains(part), "no {part:?} in:\n{error}");
    }
    error
}

/// Why the subject is missing.
#[track_caller]
pub(crate) fn explanation(runner: ContextRunner) -> String {
    let outcome = runner.start().unwrap().try_bean::<Subject>();
    outcome.err().expect("the subject is active").to_string()
}
