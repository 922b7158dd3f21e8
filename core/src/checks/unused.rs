//! Gathers all that a plan's elements read, active or not.

use crate::definition::{Conditional, Want};
use crate::environment::{Lookup, Usage};
use crate::plan::{Graph, Observation};

pub(super) fn usage(graph: &Graph) -> Usage<'_> {
    let mut usage = Usage::new(&graph.environment);
    for (_, definition) in graph.catalog.definitions() {
        for parameter in definition.parameters.iter() {
            if let (Want::Property(wanted), Some(keys)) = (parameter.want, &parameter.expression) {
                usage.add_parameter(keys, wanted.target);
            }
        }
    }
    for id in 0..graph.catalog.len() {
        // A condition that was not asked is not asked now either: it may reach something real.
        for Conditional(condition) in graph.catalog.metadata(id).annotations() {
            for key in condition.known_property_keys() {
                usage.add_key(key);
            }
        }
        let checks = graph.decision(id).into_iter().flat_map(|it| &it.checks);
        for observation in checks.flat_map(|check| &check.observations) {
            match observation {
                Observation::Environment(Lookup::Property(key)) => usage.add_key(key),
                Observation::Environment(Lookup::Prefix(prefix)) => usage.add_prefix(prefix),
                _ => {}
            }
        }
    }
    usage
}
