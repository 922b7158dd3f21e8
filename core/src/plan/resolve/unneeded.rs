//! Finds the beans that need not start, because all that needs them is replaced.

use std::collections::HashSet;

use super::link::find_link;
use crate::plan::{Graph, Id};

/// The real beans that replaced beans would have taken, and that nothing else starts.
pub(crate) fn unneeded(graph: &Graph) -> HashSet<Id> {
    let (catalog, resolver) = (&graph.catalog, graph.resolver());
    let mut taken = Vec::new();
    for (id, bean) in catalog.beans() {
        if graph.wrapped.contains(&id) {
            // It starts if its wrapper does.
            taken.push(id);
        } else if graph.replacements.of(id).is_some() {
            for parameter in &*bean.parameters {
                taken.extend(find_link(graph, &resolver, Some(id), parameter, &mut None).targets());
            }
        }
    }
    // A dynamic property may be read through the environment, where no plan sees it.
    let is_real_bean =
        |id| catalog.module(id).layer == 0 && graph.definition(id).supply().is_none();
    let mut unneeded = reachable(graph, taken, &is_real_bean);
    let mut started = graph.eager();
    started.retain(|id| !unneeded.contains(id));
    for id in reachable(graph, started, &|_| true) {
        unneeded.remove(&id);
    }
    unneeded
}

fn reachable(graph: &Graph, mut pending: Vec<Id>, admits: &dyn Fn(Id) -> bool) -> HashSet<Id> {
    let mut found = HashSet::new();
    while let Some(id) = pending.pop() {
        if admits(id) && found.insert(id) {
            pending.extend(graph.dependencies(id));
        }
    }
    found
}
