//! Whole contexts, kept for the tests that ask for the very same one.

use std::sync::{Arc, Mutex, OnceLock};

use beanbed_core::extend::{ContextKey, Launcher, Teardown};
use beanbed_core::{ApplicationContext, Error};

use crate::harness::TestHarness;
use crate::process::{Stage, at_exit};
use crate::runtime::SharedRuntime;
use crate::threads::lock;
use crate::warnings::Levels;

type Cell = Arc<OnceLock<Result<(ApplicationContext, Arc<TestHarness>), Error>>>;

/// Held only to find a cell, so different contexts start side by side. The levels are part of the
/// key, or a start that a warning has failed would be served to a test that allows it.
static CACHE: Mutex<Vec<((ContextKey, Levels), Cell)>> = Mutex::new(Vec::new());

pub(crate) fn get_or_start(
    launcher: &Launcher,
    levels: Levels,
    harness: Arc<TestHarness>,
) -> Result<ApplicationContext, Error> {
    let key = (launcher.key(harness.clone())?, levels);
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
        let context = launcher.start(harness.clone())?;
        let kept = context.clone();
        at_exit(Stage::CachedContexts, move |failures| {
            let closed = Teardown::at_exit(&kept).run(&SharedRuntime);
            failures.extend(closed.err().as_ref().map(Error::to_string));
        });
        Ok((context, harness))
    };
    let (context, harness) = cell.get_or_init(start_and_keep).clone()?;
    harness.serve_this_test_too();
    // It stays open, and only says whether a task has failed or a host is gone.
    context.close().map(|()| context)
}
