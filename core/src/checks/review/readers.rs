//! Who reads a context's properties, and who might.

use super::address::is_of_an_address;
use super::statement::Says;
use super::{Moment, Review};
use crate::checks::unused::{property_parameters, usage};
use crate::definition::{BeanType, Conditional, Want};
use crate::environment::{Environment, Expression, Lookup, Usage};
use crate::plan::{Graph, Id};

impl Review {
    /// Whether a parameter takes each key that the test sets, in the very same spelling. So it is
    /// in most tests, and they are spared the survey of all parameters.
    pub(super) fn all_is_plainly_read(&self, graph: &Graph, unrecorded: &Environment) -> bool {
        let mut keys = Vec::new();
        for statement in &self.statements {
            match &statement.says {
                Says::Property(key) => keys.push(key.as_str()),
                Says::ActiveProfile(_) | Says::ProfileName(_) | Says::HiddenDependency(_) => {}
                _ => return false,
            }
        }
        let suppliers = graph.catalog.suppliers.iter().copied();
        let suppliers = suppliers.filter(|&id| graph.is_active(id) && !is_of_an_address(graph, id));
        keys.extend(suppliers.filter_map(|id| Some(&*graph.definition(id).supply()?.key)));

        let mut bound = Usage::empty(unrecorded);
        keys.into_iter().all(|key| {
            bound.wanted().contains(key)
                || property_parameters(graph).any(|(expression, target)| match expression {
                    Expression::Value(text) => is_placeholder_of(text, key),
                    Expression::Bind(prefix) if key.starts_with(&**prefix) => {
                        bound.add_parameter(expression, target);
                        bound.wanted().contains(key)
                    }
                    Expression::Bind(_) => false,
                })
        })
    }

    /// All that is read so far, or will be by a parameter of the test.
    pub(super) fn usage<'e>(
        &self,
        graph: &Graph,
        unrecorded: &'e Environment,
        moment: Moment,
    ) -> Usage<'e> {
        let (mut usage, journal) = (usage(graph, unrecorded), graph.environment.journal());
        match moment {
            // Its bindings are those of the parameters, which have just been surveyed.
            Moment::Planned => {
                for lookup in &journal.lookups {
                    if let Lookup::Property(key) | Lookup::Prefix(key) = lookup {
                        usage.add_prefix(key);
                    }
                }
            }
            Moment::Running => usage.add_journal(&journal),
        }
        for key in self.keys_of_the_test(unrecorded) {
            usage.add_prefix(&key);
        }
        for parameter in &self.bindings {
            if let (Want::Property(wanted), Some(keys)) = (parameter.want, &parameter.expression) {
                usage.add_parameter(keys, wanted.target);
            }
        }
        usage
    }
}

fn is_placeholder_of(text: &str, key: &str) -> bool {
    let rest = text.strip_prefix("${").and_then(|it| it.strip_prefix(key));
    rest.is_some_and(|it| it.starts_with(['}', ':']))
}

/// Whether code that could read any key does not run in this context, or need not.
pub(super) fn has_unseen_readers(graph: &Graph) -> bool {
    environment_takers(graph).any(|id| !runs_at_the_start(graph, id))
        || (0..graph.catalog.len()).any(|id| has_unasked_condition(graph, id))
}

/// Whether its factory surely runs, and for this context.
pub(super) fn runs_at_the_start(graph: &Graph, id: Id) -> bool {
    let bean = graph.definition(id);
    let is_eager = graph.catalog.is_eager_bean(id) || bean.supply().is_some();
    is_eager
        && graph.exists(id)
        && !graph.unneeded.contains(&id)
        && !bean.options.shared
        && !bean.is_task()
}

pub(in crate::checks) fn environment_takers(graph: &Graph) -> impl Iterator<Item = Id> {
    let environment = Some(BeanType::of::<Environment>());
    let takers = graph.catalog.definitions().filter(move |(_, bean)| {
        bean.parameters
            .iter()
            .any(|it| it.bean_type() == environment)
    });
    takers.map(|(id, _)| id)
}

/// The built-in conditions, which go by the names of their attributes, hide no key.
fn has_unasked_condition(graph: &Graph, id: Id) -> bool {
    let asked = graph.decision(id).map_or(0, |it| it.checks.len());
    let mut unasked = graph.catalog.metadata(id).annotations().skip(asked);
    unasked.any(|Conditional(condition)| {
        let name = condition.description();
        !name.starts_with("profile") && !name.starts_with("conditional_on_")
    })
}
