//! Whole contexts, kept for the tests that ask for the very same one.

use std::iter::zip;
use std::sync::{Arc, Mutex, OnceLock};

use super::ApplicationContext;
use super::exit::{self, Stage};
use crate::definition::Configuration;
use crate::environment::Environment;
use crate::error::Error;
use crate::plan::{Hidden, Planner, Request};
use crate::threads::lock;

type Cell = Arc<OnceLock<Result<ApplicationContext, Error>>>;

/// Held only to find a cell, so different contexts start side by side.
static CACHE: Mutex<Vec<(Key, Cell)>> = Mutex::new(Vec::new());

struct Key {
    /// Each with its layer, as a configuration is not the same as test beans.
    configurations: Vec<(usize, Configuration)>,
    environment: Environment,
    hidden: Hidden,
}

impl Key {
    fn same_as(&self, other: &Self) -> bool {
        let (these, those) = (&self.configurations, &other.configurations);
        these.len() == those.len()
            && zip(these, those).all(|(a, b)| a.0 == b.0 && a.1.same_as(&b.1))
            && self.hidden == other.hidden
            && self.environment.starts_as(&other.environment)
    }
}

pub(super) fn get_or_start(
    planner: &Planner,
    request: &Request,
    start: impl FnOnce() -> Result<ApplicationContext, Error>,
) -> Result<ApplicationContext, Error> {
    let key = Key {
        configurations: planner.catalog.roots().collect(),
        environment: planner.base_environment(request)?,
        hidden: request.hidden.clone(),
    };
    let cell = {
        let mut cache = lock(&CACHE);
        let known = cache.iter().position(|(other, _)| other.same_as(&key));
        let position = known.unwrap_or_else(|| {
            cache.push((key, Cell::default()));
            cache.len() - 1
        });
        Arc::clone(&cache[position].1)
    };
    let start_and_keep = || {
        let context = start()?;
        let kept = context.clone();
        exit::at_exit(Stage::CachedContexts, move |failures| {
            failures.extend(kept.0.close())
        });
        Ok(context)
    };
    cell.get_or_init(start_and_keep).clone()
}
