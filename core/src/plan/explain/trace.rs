//! Traces a decision to the elements that it rests on.

use std::collections::{HashSet, VecDeque};

use crate::plan::decision::{Observation, Verdict};
use crate::plan::{Graph, Id};

/// Whether one of its own conditions said no, and did not fail.
#[cfg(feature = "checks")]
pub(crate) fn is_rejected(graph: &Graph, id: Id) -> bool {
    matches!(graph.decision(id), Some(it) if matches!(it.verdict, Verdict::Rejected))
}

/// The nearest configurations above `id` that were skipped on their own account.
pub(crate) fn skipped_above(graph: &Graph, id: Id) -> Vec<Id> {
    let mut found = Vec::new();
    let mut pending = vec![graph.catalog.module(id).id];
    let mut seen = HashSet::new();
    while let Some(next) = pending.pop() {
        match graph.decision(next).map(|decision| &decision.verdict) {
            _ if !seen.insert(next) => {}
            Some(Verdict::Excluded) => {
                pending.extend(graph.catalog.module(next).importers.iter().rev());
            }
            Some(Verdict::Active) | None => {}
            Some(_) => found.push(next),
        }
    }
    found
}

/// The nearest configuration whose conditions let the bean `id` in, if there is no way past.
pub(crate) fn matched_above(graph: &Graph, id: Id) -> Option<Id> {
    graph.catalog.bean(id)?;
    let mut matched = None;
    let mut pending = VecDeque::from([graph.catalog.module(id).id]);
    let mut seen = HashSet::new();
    while let Some(next) = pending.pop_front() {
        let module = graph.catalog.module(next);
        if !graph.is_active(next) || !seen.insert(next) {
            continue;
        } else if graph.decision(next).is_some_and(|d| !d.checks.is_empty()) {
            matched = matched.or(Some(next));
        } else if module.is_root {
            return None;
        } else {
            pending.extend(&module.importers);
        }
    }
    matched
}

/// The beans that would have been an answer to `observation`, had they existed.
pub(crate) fn missed_by(graph: &Graph, observation: &Observation, element: Id) -> Vec<Id> {
    let mut missed: Vec<_> = match observation {
        Observation::Name(name, None) => graph.catalog.named(name).collect(),
        Observation::Type(wanted, found) if found.is_empty() => {
            graph.catalog.of_type(*wanted).collect()
        }
        _ => Vec::new(),
    };
    missed.retain(|&id| id != element && graph.catalog.module(id).id != element);
    missed
}

/// The skipped element that `id` was skipped for.
pub(crate) fn skipped_for(graph: &Graph, id: Id) -> Option<Id> {
    let Some(check) = graph.decision(id).and_then(|d| d.checks.last()) else {
        return skipped_above(graph, id)
            .into_iter()
            .find(|&above| above != id);
    };
    let mut missed = check
        .observations
        .iter()
        .flat_map(|o| missed_by(graph, o, id));
    missed.find(|&other| !graph.is_active(other))
}
