//! A small service to ask about.

use std::sync::Arc;

use beanbed::prelude::*;

pub(crate) trait Store: Send + Sync {}

pub(crate) struct Memory;
pub(crate) struct Api;
pub(crate) struct Server;
pub(crate) struct Metrics;
pub(crate) struct Dashboard;
pub(crate) struct Cache;

impl Store for Memory {}

pub(crate) fn runner() -> ContextRunner {
    ContextRunner::new().configuration(app).ignore_process_env()
}

fn cache_is_wanted(context: &ConditionContext<'_>) -> bool {
    let environment = context.environment();
    environment.contains_property("cache.url") && !environment.contains_property("cache.off")
}

#[configuration]
mod app {
    use super::*;

    #[bean]
    #[profile("!prod")]
    fn memory_store() -> Arc<dyn Store> {
        Arc::new(Memory)
    }

    #[bean]
    #[profile("prod & !eu")]
    fn us_store() -> Arc<dyn Store> {
        Arc::new(Memory)
    }

    #[bean]
    fn api(_store: &dyn Store) -> Api {
        Api
    }

    #[bean]
    fn server(_api: &Api) -> Server {
        Server
    }

    #[bean]
    #[conditional(cache_is_wanted)]
    fn cache() -> Cache {
        Cache
    }

    #[bean]
    #[conditional_on_bean(Metrics)]
    fn dashboard() -> Dashboard {
        Dashboard
    }

    #[configuration(import(monitoring))]
    #[conditional_on_property("ops")]
    mod operations {}

    fn monitoring() -> Configuration {
        Configuration::new("monitoring").bean(BeanDefinition::new("metrics", || Metrics))
    }
}
