//! From a request to a plan or a context. Whatever was built is closed if that fails.

use std::sync::Arc;

use super::built::teardown_outcome;
use super::store::Store;
use super::{ApplicationContext, Running, cache};
use crate::error::Error;
use crate::plan::{Graph, Plan, Planner, Request};
use crate::wording::indented;

/// What a context has in common with others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sharing {
    #[default]
    SharedBeans,
    Everything,
    Nothing,
}

/// The graph with its problems. Beans that conditions asked to see are closed again.
pub(crate) fn plan(planner: &Planner, request: &Request, sharing: Sharing) -> Result<Graph, Error> {
    let store = Store::new(planner.catalog.len(), sharing == Sharing::Nothing);
    let (graph, failure) = planner.plan(request, &store)?;
    let closed = teardown_outcome(store.close(&graph));
    match failure {
        Some(error) => Err(with_teardown(error, closed)),
        None => closed.map(|()| graph),
    }
}

pub(crate) fn start(
    planner: &Planner,
    request: &Request,
    sharing: Sharing,
) -> Result<ApplicationContext, Error> {
    let start = || {
        let store = Store::new(planner.catalog.len(), sharing == Sharing::Nothing);
        let (graph, failure) = planner.plan(request, &store)?;
        let running = Running {
            plan: Plan(Arc::new(graph)),
            store,
            is_cached: sharing == Sharing::Everything,
        };
        let graph = &running.plan.0;
        let started = (failure.map_or_else(|| running.plan.check(), Err)).and_then(|()| {
            running
                .store
                .open(graph, |store| store.build(&graph.eager()))
        });
        match started {
            Ok(()) => Ok(ApplicationContext(Arc::new(running))),
            Err(error) => Err(with_teardown(error, teardown_outcome(running.close()))),
        }
    };
    match sharing {
        Sharing::Everything => cache::get_or_start(planner, request, start),
        _ => start(),
    }
}

fn with_teardown(error: Error, teardown: Result<(), Error>) -> Error {
    match teardown {
        Ok(()) => error,
        Err(also) => error.followed_by(indented(&format!("also, {also}"))),
    }
}
