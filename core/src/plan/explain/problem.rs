//! Puts a plan's problems into words.

use std::collections::{HashMap, HashSet};

use super::absence::{Reason, absence, accounts, ambiguity, nothing_to_wrap};
use super::grounds::Explainer;
use super::profiles::{footer, unknown_profile_details, unused_profile};
use crate::definition::{BeanType, DuplicateHint, Parameter};
use crate::error::{Error, ErrorKind};
use crate::plan::decision::Verdict;
use crate::plan::{Graph, Id, Link, LinkError, Problem};
use crate::wording::{at_most, counted, outline, plain, quoted, shortened};

/// How many problems get their details, and how many more their first line.
const DETAILED: usize = 5;
const NAMED: usize = 25;

/// One error for all of `problems`, if there are any.
pub(crate) fn refuse(graph: &Graph, problems: &[Problem]) -> Result<(), Error> {
    let Some(first) = problems.first() else {
        return Ok(());
    };
    let (causes, mut worded) = (grouped(graph, problems), 0);
    let mut lines = at_most(NAMED, "problem", &causes, |alike| {
        worded += 1;
        if worded > DETAILED {
            return headline(graph, alike[0]);
        }
        explanation(graph, alike)
    });
    let heading = match causes.len() {
        1 => lines.remove(0),
        count => format!("the context has {}", counted(count, "problem")),
    };
    lines.extend(footer(graph));
    let error = Error::new(problem_kind(graph, first), outline(heading, lines));
    Err(match inner_error(graph, first) {
        Some(inner) => error.with_source_of(inner),
        None => error,
    })
}

/// Each problem by itself, but together the parameters that fail on one and the same property.
pub(crate) fn grouped<'p>(graph: &Graph, problems: &'p [Problem]) -> Vec<Vec<&'p Problem>> {
    let (mut causes, mut by_error) = (Vec::new(), HashMap::new());
    for problem in problems {
        let position = match (problem, inner_error(graph, problem)) {
            (Problem::Link(..), Some(error)) => {
                *by_error.entry(error.to_string()).or_insert(causes.len())
            }
            _ => causes.len(),
        };
        match causes.get_mut(position) {
            None => causes.push(vec![problem]),
            Some(alike) => alike.push(problem),
        }
    }
    causes
}

pub(crate) fn problem_kind(graph: &Graph, problem: &Problem) -> ErrorKind {
    match (problem, inner_error(graph, problem)) {
        (_, Some(inner)) => inner.kind(),
        (Problem::Replacement(..), _) => ErrorKind::AmbiguousBean,
        (Problem::Duplicate(..), _) => ErrorKind::DuplicateBean,
        (Problem::Cycle(_), _) => ErrorKind::Cycle,
        (Problem::UnknownProfile(_), _) => ErrorKind::Profile,
        (&Problem::Link(id, position), _) => match link_error(graph, id, position).1 {
            LinkError::Missing | LinkError::NothingToWrap => ErrorKind::MissingBean,
            LinkError::Ambiguous => ErrorKind::AmbiguousBean,
            _ => ErrorKind::Definition,
        },
        _ => ErrorKind::Definition,
    }
}

/// One line that tells this problem from others, and does not depend on its grounds.
pub(crate) fn headline(graph: &Graph, problem: &Problem) -> String {
    match *problem {
        Problem::Definition(id) => format!("{} cannot be used", graph.label(id)),
        Problem::UnknownProfile(ref name) => unused_profile(graph, name),
        Problem::Condition(id) => format!("a condition of {} failed", graph.label(id)),
        Problem::Replacement(_, wanted) => format!("a test bean must replace one {wanted}"),
        Problem::Duplicate(first, second) => {
            let [first, second] = [first, second].map(|id| graph.definition(id));
            let mut common = first.names().filter(|&a| second.names().any(|b| a == b));
            let name = quoted(common.next().unwrap_or_default());
            format!("two active beans are named {name}")
        }
        Problem::Link(id, position) => {
            format!(
                "{} needs {}",
                graph.label(id),
                requirement(graph, id, position)
            )
        }
        Problem::Cycle(ref cycle) => {
            let circle: Vec<_> = cycle.iter().chain(cycle.first()).collect();
            let circle = shortened(&circle, |&&id| graph.label(id)).join(" -> ");
            format!("beans need each other in a circle: {circle}")
        }
    }
}

/// The headline of some problems with one cause, and everything that explains it.
pub(crate) fn explanation(graph: &Graph, alike: &[&Problem]) -> String {
    let (problem, others) = (alike[0], &alike[1..]);
    let heading = headline(graph, problem);
    let (clause, mut details) = match *problem {
        Problem::Definition(id) => {
            let flaw = inner_error(graph, problem).map(|flaw| format!(": {flaw}"));
            (flaw.unwrap_or_default(), vec![graph.describe(id)])
        }
        Problem::UnknownProfile(_) => (String::new(), unknown_profile_details(graph)),
        Problem::Condition(id) => (String::new(), vec![Explainer::new(graph).account(id)]),
        Problem::Replacement(id, wanted) => unclear_replacement(graph, id, wanted),
        Problem::Duplicate(first, second) => (String::new(), duplicate(graph, first, second)),
        Problem::Link(id, position) => broken_link(graph, id, position),
        Problem::Cycle(ref cycle) => (String::new(), shortened(cycle, |&id| graph.describe(id))),
    };
    details.extend(at_most(4, "parameter", others, |other| {
        format!("likewise, {}", headline(graph, other))
    }));
    outline(heading + &clause, details)
}

fn inner_error<'g>(graph: &'g Graph, problem: &Problem) -> Option<&'g Error> {
    match *problem {
        Problem::Definition(id) => graph.catalog.metadata(id).error.as_ref(),
        Problem::Condition(id) => match &graph.decision(id)?.verdict {
            Verdict::Failed(error) => Some(error),
            _ => None,
        },
        Problem::Link(id, position) => match link_error(graph, id, position).1 {
            LinkError::Property(error) => Some(error),
            _ => None,
        },
        _ => None,
    }
}

pub(crate) fn link_error(graph: &Graph, id: Id, position: usize) -> (&Parameter, &LinkError) {
    let Link::Broken(fault) = &graph.links(id)[position] else {
        unreachable!("a problem points at a broken link")
    };
    (&graph.definition(id).parameters[position], fault)
}

/// What a broken parameter asks for.
pub(crate) fn requirement(graph: &Graph, id: Id, position: usize) -> String {
    let (parameter, fault) = link_error(graph, id, position);
    if let LinkError::Refused(refusal) = fault
        && let Some(requirement) = &refusal.requirement
    {
        return requirement.clone();
    }
    match (fault, &parameter.qualifier, parameter.bean_type()) {
        (_, _, None) => format!("a value for {}", parameter_label(parameter, position)),
        (_, Some(name), Some(wanted)) => format!("{wanted} {}", quoted(name)),
        (LinkError::Ambiguous, _, Some(wanted)) => format!("one {wanted}"),
        (_, _, Some(wanted)) => wanted.to_string(),
    }
}

fn broken_link(graph: &Graph, id: Id, position: usize) -> (String, Vec<String>) {
    let (parameter, fault) = link_error(graph, id, position);
    let but = |reason: Reason| (format!(", but {}", reason.clause), reason.details);
    let (clause, mut details) = match fault {
        LinkError::Missing => but(absence(graph, parameter, Some(id))),
        LinkError::NothingToWrap => but(nothing_to_wrap(graph, parameter, id)),
        LinkError::Ambiguous => but(ambiguity(graph, parameter, Some(id))),
        LinkError::Refused(refusal) => (format!(", {}", refusal.clause), refusal.details.clone()),
        LinkError::Property(error) => (String::new(), vec![error.to_string()]),
        LinkError::NoKey => {
            let hint = format!("hint: add `.value({position}, …)` or `.bind({position}, …)`");
            (", but nothing says from which keys".to_owned(), vec![hint])
        }
    };
    // A hint is the next thing to do, so it stays at the end.
    let hint = details.pop_if(|last| last.starts_with("hint:"));
    let taker = parameter_label(parameter, position);
    let heading = format!("needed by {taker} of {}", graph.describe(id));
    details.push(outline(heading, needed_by(graph, &dependents(graph, id))));
    details.extend(hint);
    (clause, details)
}

/// One bean that needs `id`, one that needs that, and so on.
fn dependents(graph: &Graph, id: Id) -> Vec<Id> {
    let mut first_taker = vec![None; graph.catalog.len()];
    for taker in (0..graph.catalog.len()).rev() {
        for dependency in graph.dependencies(taker) {
            first_taker[dependency] = Some(taker);
        }
    }
    let mut seen = HashSet::from([id]);
    let next = |&id: &Id| first_taker[id].filter(|&taker| seen.insert(taker));
    std::iter::successors(Some(id), next).skip(1).collect()
}

/// The lines for a chain of beans, of which each needs the one before.
pub(crate) fn needed_by(graph: &Graph, chain: &[Id]) -> Vec<String> {
    shortened(chain, |&id| {
        format!("which is needed by {}", graph.describe(id))
    })
}

fn duplicate(graph: &Graph, first: Id, second: Id) -> Vec<String> {
    let mut details = accounts(graph, &[first, second]);
    let modules = [first, second].map(|id| graph.catalog.module(id).id);
    let [here, there] = modules.map(|id| (graph.name(id), graph.catalog.metadata(id).location));
    let own_hint = graph.catalog.metadata(first).annotation::<DuplicateHint>();
    details.push(if let Some(DuplicateHint(hint)) = own_hint {
        format!("hint: {hint}")
    } else if modules[0] != modules[1] && here == there {
        "hint: if this is one configuration, import its function, not the value it returns"
            .to_owned()
    } else {
        "hint: rename one, or give them conditions that exclude each other".to_owned()
    });
    details
}

fn unclear_replacement(graph: &Graph, id: Id, wanted: BeanType) -> (String, Vec<String>) {
    let layer = |id| graph.catalog.module(id).layer;
    let mut rivals = graph.resolver().of_type(wanted);
    rivals.retain(|&other| layer(other) < layer(id));
    let mut details = at_most(8, "bean", &rivals, |&other| graph.describe(other));
    details.push(format!("to be replaced by {}", graph.describe(id)));
    details.push("hint: give the test bean the name of the one to replace".to_owned());
    (", but several fit".to_owned(), details)
}

fn parameter_label(parameter: &Parameter, position: usize) -> String {
    match &*parameter.name {
        "" => format!("parameter {position}"),
        name => format!("parameter `{}`", plain(name)),
    }
}
