//! Beans that are built once for all contexts that give them the same inputs.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use beanbed_core::Error;
use beanbed_core::extend::wording::{plain, with_note};
use beanbed_core::extend::{BeanKey, BeanPool, PoolRequest, PooledBean};

use super::stats;
use crate::runtime::{SharedRuntime, Stage, at_exit, outside_any_runtime};
use crate::threads::{current_test, lock};

/// Held only to find a variant, so different beans build side by side.
static VARIANTS: LazyLock<Mutex<HashMap<BeanKey, Arc<Variant>>>> = LazyLock::new(Mutex::default);

/// A shared definition with one set of inputs.
struct Variant {
    /// How many variants of any bean there were before it.
    number: usize,
    first_test: String,
    /// Held while the factory runs.
    outcome: Mutex<Option<Result<PooledBean, Error>>>,
}

/// Keeps shared beans until the process ends.
pub(crate) struct ProcessPool;

impl BeanPool for ProcessPool {
    fn get_or_build(&self, request: &PoolRequest<'_>) -> Result<PooledBean, Error> {
        let variant = variant(request);
        let mut outcome = lock(&variant.outcome);
        match &*outcome {
            Some(Ok(bean)) => {
                stats::reused(request);
                Ok(bean.clone())
            }
            Some(Err(error)) => {
                let test = plain(&variant.first_test);
                let note =
                    format!("it is shared, and was not tried again after it failed in {test}");
                Err(with_note(error.clone(), &note))
            }
            None => {
                let build = || outside_any_runtime(|| request.build(&SharedRuntime));
                let built = stats::timed(request, build);
                let bean = outcome.insert(built).clone()?;
                let variant = Arc::clone(&variant);
                at_exit(Stage::SharedBeans, move |failures| {
                    let bean = lock(&variant.outcome).take().and_then(Result::ok);
                    failures.extend(bean.into_iter().flat_map(|it| it.close(&SharedRuntime)));
                });
                Ok(bean)
            }
        }
    }
}

fn variant(request: &PoolRequest<'_>) -> Arc<Variant> {
    let (key, mut variants) = (request.key(), lock(&VARIANTS));
    if let Some(known) = variants.get(key) {
        return Arc::clone(known);
    }
    stats::built_again(request, || {
        let alike = variants.iter().filter(|(it, _)| it.has_definition_of(key));
        let (first_key, first) = alike.min_by_key(|(_, variant)| variant.number)?;
        Some((&*first.first_test, first_key.difference(key)?))
    });
    let variant = Arc::new(Variant {
        number: variants.len(),
        first_test: current_test(),
        outcome: Mutex::new(None),
    });
    variants.insert(key.clone(), Arc::clone(&variant));
    variant
}
