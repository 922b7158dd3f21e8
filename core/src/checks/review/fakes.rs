//! Fakes that change nothing, so that the real beans run where the test expects them.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::slice;

use super::finding::Finding;
use super::observations;
use crate::definition::Parameter;
use crate::plan::explain::{Forgotten, accounts, forgotten};
use crate::plan::{Graph, Id, InjectionPoint, Link, Observation};
use crate::wording::{at_most, outline, plain};

pub(super) fn idle_fakes(graph: &Graph) -> Vec<Finding> {
    let mut texts = outranked(graph);
    let mut layers: Vec<_> = graph.catalog.modules.iter().map(|it| it.layer).collect();
    layers.retain(|&layer| layer > 0);
    layers.dedup();
    // With no real bean, there is none to pass on.
    if !layers.is_empty() && graph.existing().any(|id| is_real(graph, id)) {
        texts.extend(unneeded(graph));
        texts.extend(forgotten(graph).filter_map(|it| without_its_attribute(graph, &it)));
        texts.extend(layers.into_iter().filter_map(|layer| absent(graph, layer)));
    }
    texts.into_iter().map(Finding::IdleTestBean).collect()
}

fn is_real(graph: &Graph, id: Id) -> bool {
    graph.catalog.module(id).layer == 0
}

/// Test beans that replace nothing, and that nothing needs.
fn unneeded(graph: &Graph) -> Option<String> {
    let replaces = |id| {
        graph
            .replacements
            .lineage(id)
            .into_iter()
            .any(|it| is_real(graph, it))
    };
    let mut idle = graph.catalog.test_beans.clone();
    idle.retain(|&id| graph.exists(id) && !replaces(id));
    if idle.is_empty() {
        return None;
    }
    let needed = needed(graph);
    // Under another profile, such a fake would replace a bean or be taken by one.
    let mut types_elsewhere = HashSet::new();
    for (id, bean) in graph
        .catalog
        .definitions()
        .filter(|it| !graph.is_buildable(it.0))
    {
        types_elsewhere.extend(bean.parameters.iter().filter_map(Parameter::bean_type));
        if is_real(graph, id) && !graph.is_active(id) {
            types_elsewhere.extend(bean.types());
        }
    }
    let fits_elsewhere = |id| match graph.definition(id) {
        task if task.is_task() => graph
            .catalog
            .named(task.name())
            .any(|it| is_real(graph, it)),
        bean => bean.types().any(|it| types_elsewhere.contains(&it)),
    };
    idle.retain(|&id| !needed.contains(&id) && !fits_elsewhere(id));
    if idle.is_empty() {
        return None;
    }
    let mut details = at_most(8, "bean", &idle, |&id| graph.describe(id));
    details.push(
        "hint: a fake needs the real bean's name or type, as in `provides(dyn Trait)`; \
         beans that are only added belong in a configuration"
            .to_owned(),
    );
    let heading = "these test beans replace nothing, and no real bean takes them";
    Some(outline(heading.to_owned(), details))
}

/// The beans that another takes, or that a condition has seen.
fn needed(graph: &Graph) -> HashSet<Id> {
    let ids = 0..graph.catalog.len();
    let mut needed: HashSet<_> = ids.flat_map(|id| graph.dependencies(id)).collect();
    // Many conditions may share one long answer.
    let mut answers = HashSet::new();
    for beans in observations(graph).filter_map(beans_seen) {
        if answers.insert(beans.as_ptr()) {
            needed.extend(beans);
        }
    }
    needed
}

fn beans_seen(observation: &Observation) -> Option<&[Id]> {
    match observation {
        Observation::Name(_, found) => Some(found.as_slice()),
        Observation::Type(_, found) => Some(found),
        Observation::Built(id) => Some(slice::from_ref(id)),
        _ => None,
    }
}

/// A function among test beans that nobody can call, or that looks like a fake of a real bean.
fn without_its_attribute(graph: &Graph, plain_function: &Forgotten<'_>) -> Option<String> {
    let Forgotten {
        configuration,
        function,
    } = *plain_function;
    let is_its_model = |id| {
        let bean = graph.definition(id);
        let mut traits = bean.types().filter(|it| it.name().starts_with("dyn "));
        bean.answers_to(function.name) || traits.any(|it| plain_function.may_return(it))
    };
    let is_a_fake = !is_real(graph, configuration)
        && (function.is_private
            || graph
                .existing()
                .any(|id| is_real(graph, id) && is_its_model(id)));
    is_a_fake.then(|| {
        let heading = format!(
            "{} is among the test beans of {}, but is no bean",
            function.name,
            plain(graph.name(configuration))
        );
        outline(heading, [plain_function.hint(graph)])
    })
}

/// A layer of test beans that has none, or none that is active.
fn absent(graph: &Graph, layer: usize) -> Option<String> {
    let catalog = &graph.catalog;
    let definitions = catalog.definitions().map(|(id, _)| id);
    let mut fakes: Vec<_> = definitions
        .filter(|&id| catalog.module(id).layer == layer)
        .collect();
    if fakes.iter().any(|&id| graph.is_active(id)) {
        return None;
    }
    let mut modules = catalog.modules.iter().filter(|it| it.layer == layer);
    let root = modules.clone().next()?;
    let name = plain(graph.name(root.id));
    if fakes.is_empty() {
        let is_empty = modules.all(|it| it.configuration.0.property_sources.is_empty());
        let is_named = |it: Forgotten<'_>| {
            catalog.module(it.configuration).layer == layer
                && without_its_attribute(graph, &it).is_some()
        };
        return (is_empty && !forgotten(graph).any(is_named)).then(|| {
            format!(
                "{name} is given as test beans, but has no bean\n  defined at {}\n  \
                 hint: write #[bean] above each function that makes a fake",
                graph.place(root.id)
            )
        });
    }
    fakes.retain(|&id| would_replace(graph, id) && !yields_to_a_bean(graph, id));
    let mut details = accounts(graph, &fakes);
    details.push("hint: meet their conditions in the test, or take the conditions off".to_owned());
    let heading = format!("all test beans of {name} were skipped, so the real ones run");
    (!fakes.is_empty()).then(|| outline(heading, details))
}

fn would_replace(graph: &Graph, fake: Id) -> bool {
    let (catalog, bean) = (&graph.catalog, graph.definition(fake));
    let by_name = bean.names().flat_map(|name| catalog.named(name));
    let mut alike = by_name.chain(bean.types().flat_map(|it| catalog.of_type(it)));
    bean.supply().is_some() || alike.any(|id| is_real(graph, id) && graph.exists(id))
}

/// Whether it was skipped for what a condition found among the beans, as a default is.
fn yields_to_a_bean(graph: &Graph, id: Id) -> bool {
    let deciders = [id, graph.catalog.module(id).id].into_iter();
    let mut checks = deciders.filter_map(|it| graph.decision(it)?.checks.last());
    checks.any(|check| check.observations.iter().any(|it| beans_seen(it).is_some()))
}

/// Beans of a later configuration that nothing takes, since a parameter's name picks an earlier one.
fn outranked(graph: &Graph) -> Vec<String> {
    let catalog = &graph.catalog;
    let named = catalog
        .modules
        .iter()
        .filter(|it| it.layer == 0 && it.importers.is_empty());
    let named: Vec<_> = named.map(|it| it.id).collect();
    if named.len() < 2 {
        return Vec::new();
    }
    let rank = |id: Id| named.partition_point(|&root| root <= id);
    let is_added = |id| is_real(graph, id) && !catalog.module(id).is_of_application;
    let (mut texts, mut examined, needed) = (Vec::new(), HashSet::new(), OnceCell::new());
    for (taker, bean) in catalog.definitions() {
        for (parameter, link) in bean.parameters.iter().zip(graph.links(taker)) {
            let (Some(wanted), &Link::Bean(picked)) = (parameter.bean_type(), link) else {
                continue;
            };
            let has_its_name = parameter.qualifier.is_none()
                && graph.definition(picked).answers_to(&parameter.name);
            let mut rivals = catalog.of_type(wanted);
            if !has_its_name || !examined.insert(wanted) {
                continue;
            }
            let is_idle = |id| !needed.get_or_init(|| self::needed(graph)).contains(&id);
            let loser = rivals.find(|&id| {
                rank(id) > rank(picked)
                    && id != taker
                    && is_added(id)
                    && graph.exists(id)
                    && is_idle(id)
            });
            let nameless = InjectionPoint {
                bean: Some(taker),
                parameter: "",
            };
            if let Some(loser) = loser
                && graph.resolver().pick(wanted, nameless).is_err()
            {
                texts.push(outranked_by(graph, loser, picked, taker, parameter));
            }
        }
    }
    texts
}

fn outranked_by(graph: &Graph, loser: Id, picked: Id, taker: Id, parameter: &Parameter) -> String {
    let heading = format!(
        "no bean takes {}, since the name of the parameter `{}` picks another",
        graph.label(loser),
        plain(&parameter.name)
    );
    let details = [
        format!("not taken: {}", graph.describe(loser)),
        format!("picked: {}", graph.describe(picked)),
        format!("by {}", graph.describe(taker)),
        "hint: fakes go in #[test_beans(…)], where they replace real beans; \
         if both are real, choose with #[qualifier(\"…\")]"
            .to_owned(),
    ];
    outline(heading, details)
}
