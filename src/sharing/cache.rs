//! Whole contexts, kept for the tests that ask for the very same one.

use std::sync::{Arc, Mutex, OnceLock};

use beanbed_core::extend::{ContextKey, Extensions, Launcher, check_hosts, keep_open};
use beanbed_core::{ApplicationContext, Error};

use crate::runtime::{SharedRuntime, Stage, at_exit};
use crate::threads::lock;

type Cell = Arc<OnceLock<Result<ApplicationContext, Error>>>;

/// Held only to find a cell, so different contexts start side by side.
static CACHE: Mutex<Vec<(ContextKey, Cell)>> = Mutex::new(Vec::new());

pub(crate) fn get_or_start(
    launcher: &Launcher,
    extensions: Extensions,
) -> Result<ApplicationContext, Error> {
    let key = launcher.key(extensions)?;
    let cell = {
        let mut cache = lock(&CACHE);
        let known = cache.iter().position(|(other, _)| *other == key);
        let position = known.unwrap_or_else(|| {
            cache.push((key, Cell::default()));
            cache.len() - 1
        });
        Arc::clone(&cache[position].1)
    };
    let start_and_keep = || {
        let context = launcher.start(extensions)?;
        let teardown = keep_open(&context);
        at_exit(Stage::CachedContexts, move |failures| {
            failures.extend(teardown().run(&SharedRuntime));
        });
        Ok(context)
    };
    let context = cell.get_or_init(start_and_keep).clone()?;
    check_hosts(&context).map(|()| context)
}
