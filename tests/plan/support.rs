use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use beanbed::prelude::*;

/// A bean that says which one it is.
#[derive(Debug)]
pub(crate) struct Tag(pub(crate) &'static str);

pub(crate) fn tag(name: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, move || Tag(name))
}

pub(crate) fn runner_of(beans: impl IntoIterator<Item = BeanDefinition>) -> ContextRunner {
    ContextRunner::new().configuration(configuration_of("app", beans))
}

pub(crate) fn configuration_of(
    name: &'static str,
    beans: impl IntoIterator<Item = BeanDefinition>,
) -> Configuration {
    beans
        .into_iter()
        .fold(Configuration::new(name), Configuration::bean)
}

/// What happened, in order.
#[derive(Clone, Default)]
pub(crate) struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    pub(crate) fn add(&self, event: impl Into<String>) {
        self.0.lock().unwrap().push(event.into());
    }

    pub(crate) fn events(&self) -> Vec<String> {
        self.0.lock().unwrap().clone()
    }
}

pub(crate) fn panic_of<T>(work: impl FnOnce() -> T) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work))
        .err()
        .expect("it panics");
    let text = payload.downcast_ref::<&str>().map(ToString::to_string);
    text.unwrap_or_else(|| *payload.downcast().unwrap())
}
