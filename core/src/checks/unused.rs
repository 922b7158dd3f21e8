//! Gathers all that a plan's elements read, active or not.

use super::review::{is_of_an_address, observations};
use crate::definition::{Conditional, Want};
use crate::environment::{Environment, Expression, Lookup, Origin, Target, Usage};
use crate::plan::{Graph, Id, Observation};

/// `environment` is the graph's, in a copy that records nothing.
pub(super) fn usage<'e>(graph: &Graph, environment: &'e Environment) -> Usage<'e> {
    let mut usage = Usage::new(environment);
    for (expression, target) in property_parameters(graph) {
        usage.add_parameter(expression, target);
    }
    for id in 0..graph.catalog.len() {
        // A condition that was not asked is not asked now either: it may reach something real.
        for Conditional(condition) in graph.catalog.metadata(id).annotations() {
            for key in condition.known_property_keys() {
                usage.add_key(key);
            }
        }
    }
    for observation in observations(graph) {
        match observation {
            Observation::Environment(Lookup::Property(key)) => usage.add_key(key),
            Observation::Environment(Lookup::Prefix(prefix)) => usage.add_prefix(prefix),
            _ => {}
        }
    }
    usage
}

/// The keys and the type of each `#[value]` and `#[bind]`, in active and skipped definitions.
pub(super) fn property_parameters(graph: &Graph) -> impl Iterator<Item = (&Expression, Target)> {
    let parameters = graph
        .catalog
        .definitions()
        .flat_map(|(_, it)| it.parameters.iter());
    parameters.filter_map(|parameter| match parameter.want {
        Want::Property(wanted) => Some((parameter.expression.as_ref()?, wanted.target)),
        _ => None,
    })
}

/// The dynamic properties that neither `usage` nor any code has read so far.
pub(super) fn unread_suppliers(graph: &Graph, mut usage: Usage<'_>) -> Vec<Id> {
    if graph.catalog.suppliers.is_empty() {
        return Vec::new();
    }
    usage.add_journal(&graph.environment.journal());
    let unread = usage.unread().into_iter();
    let unread = unread.filter(|it| it.origin == Origin::DynamicProperty);
    unread
        .filter_map(|it| supplier_of(graph, &it.key))
        .collect()
}

/// The definition of the dynamic property `key`, unless that may go unread.
pub(super) fn supplier_of(graph: &Graph, key: &str) -> Option<Id> {
    let gives_key = |&id: &Id| {
        graph
            .definition(id)
            .supply()
            .is_some_and(|it| it.key == key)
    };
    let mut suppliers = graph.catalog.suppliers.iter().copied().filter(gives_key);
    let supplier = suppliers.rfind(|&id| graph.is_active(id))?;
    (!is_of_an_address(graph, supplier)).then_some(supplier)
}
