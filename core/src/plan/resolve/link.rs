//! Resolves parameters, and finds the wiring mistakes.

use std::collections::{HashMap, HashSet};

use super::resolver::{Candidates, InjectionPoint, Resolver};
use super::wrap::wrap;
use crate::definition::{BeanType, Parameter, Want};
use crate::environment::{Environment, Reads};
use crate::plan::graph::Wiring;
use crate::plan::{Graph, Id, Link, LinkError, Problem, Refusal};

/// Each cycle is kept with its path, so the memory for all could be quadratic.
const MAX_CYCLES: usize = 20;

const ENVIRONMENT: BeanType = BeanType::of::<Environment>();

/// Keeps the candidates of each type, so that many beans can ask for a type that many have.
type Memo = Option<HashMap<BeanType, Candidates>>;

/// Resolves a look-up, or a parameter of a test.
pub(crate) fn link(graph: &Graph, parameter: &Parameter) -> Link {
    link_with(graph, &graph.resolver(), None, parameter, &mut None)
}

/// Resolves the parameters of every bean that exists or is wrapped.
pub(crate) fn link_all(graph: &mut Graph) -> Vec<Problem> {
    graph.wrapped = wrapped(graph);
    let elements = graph.catalog.len();
    let mut links = Vec::with_capacity(elements * 2);
    let mut bounds = Vec::with_capacity(elements + 1);
    let (resolver, mut memo) = (graph.resolver(), Some(HashMap::new()));
    let (mut problems, mut looks_ahead) = (Vec::new(), false);
    for id in 0..elements {
        let start = links.len();
        bounds.push(start);
        let (Some(definition), true) = (graph.catalog.bean(id), graph.is_buildable(id)) else {
            continue;
        };
        for parameter in &*definition.parameters {
            let link = link_with(graph, &resolver, Some(id), parameter, &mut memo);
            match link {
                Link::Bean(target) => looks_ahead |= target >= id,
                Link::Broken(_) => problems.push(Problem::Link(id, links.len() - start)),
                _ => looks_ahead |= link.targets().iter().any(|&target| target >= id),
            }
            links.push(link);
        }
    }
    bounds.push(links.len());
    graph.wiring = Wiring::Complete { links, bounds };
    // Beans that take only earlier ones cannot form a circle.
    if looks_ahead {
        problems.extend(cycles(graph, &Vec::from_iter(0..elements), &|_| false));
    }
    problems
}

/// The replaced beans that their test beans take.
fn wrapped(graph: &Graph) -> HashSet<Id> {
    let (resolver, mut memo) = (graph.resolver(), Some(HashMap::new()));
    let mut wrapped = HashSet::new();
    // From the last layer down, since a replaced test bean takes nothing unless it is wrapped.
    for &id in graph.catalog.test_beans.iter().rev() {
        if !graph.exists(id) && !wrapped.contains(&id) {
            continue;
        }
        for parameter in &*graph.definition(id).parameters {
            if let Want::One(_) = parameter.want
                && let Link::Bean(taken) =
                    find_link(graph, &resolver, Some(id), parameter, &mut memo)
                && graph.replacements.of(taken) == Some(id)
            {
                wrapped.insert(taken);
            }
        }
    }
    wrapped
}

/// The link for a parameter of `bean`, under the policy's rule.
#[inline]
pub(crate) fn link_with(
    graph: &Graph,
    resolver: &Resolver<'_>,
    bean: Option<Id>,
    parameter: &Parameter,
    memo: &mut Memo,
) -> Link {
    let (catalog, link) = (
        &graph.catalog,
        find_link(graph, resolver, bean, parameter, memo),
    );
    let may_apply = catalog.has_tags || catalog.has_shared_beans || matches!(link, Link::Given);
    match catalog.policy.link_rule {
        Some(rule) if may_apply => rule(graph, bean, parameter, link),
        _ => link,
    }
}

#[inline]
pub(super) fn find_link(
    graph: &Graph,
    resolver: &Resolver<'_>,
    bean: Option<Id>,
    parameter: &Parameter,
    memo: &mut Memo,
) -> Link {
    let itself = bean.map(|id| resolver.stand_in(id, parameter));
    let point = InjectionPoint {
        bean: itself,
        parameter: &parameter.name,
    };
    // Most parameters end here, and a start is measured in microseconds.
    if let (Want::One(wanted), None) = (parameter.want, &parameter.qualifier)
        && wanted != ENVIRONMENT
        && let Some(Ok(found)) = resolver.pick_if_plain(wanted, point)
    {
        return Link::Bean(found);
    }
    let mut pick = |bean_type| match (&parameter.qualifier, memo.as_mut()) {
        (Some(name), _) => resolver.named_as(bean_type, name).ok_or(LinkError::Missing),
        (None, None) => resolver.pick(bean_type, point),
        (None, Some(memo)) => resolver.pick_if_plain(bean_type, point).unwrap_or_else(|| {
            let candidates = memo.entry(bean_type);
            let candidates = candidates.or_insert_with(|| resolver.candidates(bean_type));
            resolver.pick_among(candidates, bean_type, point)
        }),
    };
    let link = match parameter.want {
        Want::Property(_) => link_property(graph, parameter),
        Want::One(wanted) | Want::Optional(wanted) if wanted == ENVIRONMENT => Link::Environment,
        Want::One(wanted) | Want::Optional(wanted) if is_given(graph, wanted) => Link::Given,
        Want::One(wanted) => match (pick(wanted), bean) {
            (Ok(found), _) if Some(found) != itself => Link::Bean(found),
            (found, Some(id)) if graph.catalog.module(id).layer > 0 => {
                let error = found.err().unwrap_or(LinkError::Missing);
                wrap(resolver, id, parameter, wanted, error)
            }
            (Ok(found), _) => Link::Bean(found),
            (Err(LinkError::Missing), Some(id)) if takes_itself(graph, id, parameter) => {
                Link::Bean(id)
            }
            (Err(fault), _) => Link::Broken(fault),
        },
        Want::Optional(wanted) => match pick(wanted) {
            Ok(id) => Link::Bean(id),
            Err(LinkError::Missing) => Link::Nothing,
            Err(fault) => Link::Broken(fault),
        },
        Want::All(wanted) => {
            let beans = match parameter.qualifier {
                Some(_) => pick(wanted).into_iter().collect(),
                None => resolver.of_type(wanted),
            };
            Link::Beans(beans.into_iter().filter(|&id| Some(id) != itself).collect())
        }
    };
    match link {
        Link::Broken(LinkError::Missing) | Link::Nothing => {
            task_meant(graph, parameter).unwrap_or(link)
        }
        _ => link,
    }
}

fn is_given(graph: &Graph, wanted: BeanType) -> bool {
    #[cfg(feature = "tokio")]
    if wanted == BeanType::of::<crate::shutdown::Shutdown>() {
        return true;
    }
    graph.catalog.policy.given == Some(wanted)
}

/// The broken link of a parameter that finds no bean, if it names a task.
fn task_meant(graph: &Graph, parameter: &Parameter) -> Option<Link> {
    let name = match (&parameter.qualifier, parameter.want) {
        (Some(name), _) => name,
        // A bean of that type that is skipped is the likelier cause.
        (None, Want::One(wanted)) if graph.catalog.of_type(wanted).next().is_none() => {
            &parameter.name
        }
        _ => return None,
    };
    let is_task = |&id: &Id| graph.definition(id).is_task() && graph.exists(id);
    let task = graph.catalog.named(name).find(is_task)?;
    let clause = format!(
        "but {} is a task, which has no value to inject",
        graph.label(task)
    );
    let hint = "hint: make a bean of what both need, such as the listener or a channel";
    let refusal = Refusal::new(
        "a task",
        clause,
        vec![graph.describe(task), hint.to_owned()],
    );
    Some(Link::Broken(LinkError::Refused(Box::new(refusal))))
}

/// Whether no definition but the bean's own has the type. Otherwise the others are what is missing.
fn takes_itself(graph: &Graph, id: Id, parameter: &Parameter) -> bool {
    let wanted = parameter
        .bean_type()
        .filter(|_| parameter.qualifier.is_none());
    wanted.is_some_and(|wanted| graph.catalog.of_type(wanted).eq([id]))
}

fn link_property(graph: &Graph, parameter: &Parameter) -> Link {
    let mut reads = Reads::default();
    match (
        parameter.read(&graph.environment, &mut reads),
        reads.awaited,
    ) {
        (None, _) => Link::Broken(LinkError::NoKey),
        (Some(Err(error)), None) => Link::Broken(LinkError::Property(error)),
        (_, supplier) => Link::Property(supplier),
    }
}

pub(crate) fn broken_links(graph: &Graph, beans: impl Iterator<Item = Id>) -> Vec<Problem> {
    let mut problems = Vec::new();
    for id in beans {
        for (position, link) in graph.links(id).iter().enumerate() {
            if let Link::Broken(_) = link {
                problems.push(Problem::Link(id, position));
            }
        }
    }
    problems
}

/// The cycles that can be reached from `roots`. A bean that `is_sound` is known to lead to none.
pub(crate) fn cycles(graph: &Graph, roots: &[Id], is_sound: &dyn Fn(Id) -> bool) -> Vec<Problem> {
    const FINISHED: usize = usize::MAX;
    // For a bean on the current path, its position there.
    let mut seen: HashMap<Id, usize> = HashMap::new();
    let mut cycles: Vec<Vec<Id>> = Vec::new();
    for &root in roots {
        if seen.contains_key(&root) {
            continue;
        }
        seen.insert(root, 0);
        let mut path = vec![(root, graph.dependencies(root))];
        while let Some((id, dependencies)) = path.last_mut() {
            let Some(next) = dependencies.next() else {
                seen.insert(*id, FINISHED);
                path.pop();
                continue;
            };
            match seen.get(&next) {
                Some(&FINISHED) => {}
                Some(_) if cycles.len() == MAX_CYCLES => {}
                Some(&start) => {
                    let cycle = path[start..].iter().map(|(id, _)| *id).collect();
                    if !cycles.contains(&cycle) {
                        cycles.push(cycle);
                    }
                }
                None if is_sound(next) => {}
                None => {
                    seen.insert(next, path.len());
                    path.push((next, graph.dependencies(next)));
                }
            }
        }
    }
    cycles.into_iter().map(Problem::Cycle).collect()
}

/// Active beans of one layer that have a name in common.
pub(crate) fn duplicates(graph: &Graph) -> impl Iterator<Item = Problem> {
    let catalog = &graph.catalog;
    let active = catalog.beans().filter(|&(id, _)| graph.is_active(id));
    active.filter_map(move |(id, definition)| {
        let earlier = |name| catalog.named(name).take_while(move |&other| other < id);
        let is_rival = |&other: &Id| {
            graph.is_active(other) && catalog.module(other).layer == catalog.module(id).layer
        };
        let rival = definition.names().flat_map(earlier).find(is_rival)?;
        Some(Problem::Duplicate(rival, id))
    })
}
