//! Beans that are built once for all contexts that give them the same inputs.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use beanbed_core::Error;
use beanbed_core::extend::wording::{plain, with_note};
use beanbed_core::extend::{BeanKey, BeanRequest, ExternalBean, SharedBean, Step};

use super::stats;
use crate::process::{Stage, at_exit};
use crate::runtime::{SharedRuntime, outside_any_runtime, watch};
use crate::threads::{current_test, lock};

/// Held only to find a variant, so different beans build side by side.
static VARIANTS: LazyLock<Mutex<HashMap<BeanKey, Arc<Variant>>>> = LazyLock::new(Mutex::default);

/// A shared definition with one set of inputs.
struct Variant {
    /// How many variants of any bean there were before it.
    number: usize,
    first_test: String,
    /// Held while the factory runs.
    outcome: Mutex<Option<Result<SharedBean, Error>>>,
}

/// The bean, which is built if there is none for its inputs yet. It closes when the process ends.
pub(crate) fn get_or_build(request: BeanRequest<'_>) -> Result<ExternalBean, Error> {
    let variant = variant(request, &request.key()?);
    let mut outcome = lock(&variant.outcome);
    match &*outcome {
        Some(Ok(bean)) => {
            stats::reused(request);
            Ok(bean.clone().into())
        }
        Some(Err(error)) => {
            let test = plain(&variant.first_test);
            let note = format!("it is shared, and was not tried again after it failed in {test}");
            Err(with_note(error.clone(), &note))
        }
        None => {
            let build = || outside_any_runtime(|| SharedBean::build(request, &SharedRuntime));
            let built = stats::timed(&request.label(), Step::Factory, build);
            let bean = outcome.insert(built).clone()?;
            let variant = Arc::clone(&variant);
            at_exit(Stage::SharedBeans, move |failures| {
                let bean = lock(&variant.outcome).take().and_then(Result::ok);
                failures.extend(bean.into_iter().flat_map(close));
            });
            Ok(bean.into())
        }
    }
}

fn close(bean: SharedBean) -> Vec<String> {
    let (label, step) = (bean.label().clone(), Step::DestroyHook);
    let cause = format!("{step} {} ({})", label.name(), label.place());
    let _watchdog = watch(move || cause.clone());
    stats::timed(&label, step, || bean.close(&SharedRuntime))
}

fn variant(request: BeanRequest<'_>, key: &BeanKey) -> Arc<Variant> {
    let mut variants = lock(&VARIANTS);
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
