//! Test beans that change nothing, so that the real ones run where the test expects fakes.

use std::collections::HashSet;

use crate::plan::decision::Observation;
use crate::plan::{Graph, Id};
use crate::wording::{at_most, outline};

/// A warning for each layer of test beans that has no effect outside itself.
pub(crate) fn idle_test_beans(graph: &Graph) -> Vec<String> {
    let catalog = &graph.catalog;
    let layer = |id| catalog.module(id).layer;
    if catalog.test_beans.is_empty() || graph.existing().all(|id| layer(id) > 0) {
        return Vec::new();
    }
    let mut effective = HashSet::new();
    // Many conditions may share one long answer.
    let mut answers = HashSet::new();
    for id in 0..catalog.len() {
        let is_supplier = catalog.bean(id).is_some_and(|it| it.supply().is_some());
        if is_supplier || !graph.replacements.made_by(id).is_empty() {
            effective.insert(layer(id));
        }
        let mut note = |used| {
            if layer(used) != layer(id) {
                effective.insert(layer(used));
            }
        };
        graph.dependencies(id).for_each(&mut note);
        for check in graph.decision(id).map_or(&[][..], |it| &it.checks) {
            for beans in check.observations.iter().map(seen) {
                if answers.insert((beans.as_ptr().addr(), layer(id))) {
                    beans.iter().copied().for_each(&mut note);
                }
            }
        }
    }
    let mut idle = catalog.test_beans.clone();
    idle.retain(|&id| graph.exists(id) && !effective.contains(&layer(id)));
    let warning = |beans: &[Id]| {
        let mut details = at_most(8, "bean", beans, |&id| graph.describe(id));
        details.push(
            "hint: a fake needs the real bean's name or type, as in `provides(dyn Trait)`; \
             beans that are only added belong in a configuration"
                .to_owned(),
        );
        let heading = "these test beans replace nothing, and no real bean takes them";
        outline(heading.to_owned(), details)
    };
    let layers = idle.chunk_by(|&a, &b| layer(a) == layer(b));
    layers.map(warning).collect()
}

fn seen(observation: &Observation) -> &[Id] {
    match observation {
        Observation::Name(_, found) => found.as_slice(),
        Observation::Type(_, found) => found,
        Observation::Built(id) => std::slice::from_ref(id),
        _ => &[],
    }
}
