//! Puts a plan's problems into words.

use std::collections::HashSet;

use super::absence::Reason;
use super::explain::Explainer;
use super::graph::{Fault, Link, Problem, Verdict};
use super::{Graph, Id};
use crate::definition::{BeanType, Parameter};
use crate::error::{Error, ErrorKind};
use crate::wording::{at_most, counted, outline, plain, quoted, shortened};

/// How many problems get their details, and how many more their first line.
const DETAILED: usize = 5;
const NAMED: usize = 25;

impl Graph {
    /// One error for all of `problems`, if there are any.
    pub(crate) fn refuse(&self, problems: &[Problem]) -> Result<(), Error> {
        let Some(first) = problems.first() else {
            return Ok(());
        };
        let mut worded = 0;
        let mut lines = at_most(NAMED, "problem", problems, |problem| {
            worded += 1;
            if worded > DETAILED {
                return self.headline(problem);
            }
            self.wording(problem)
        });
        let heading = match problems.len() {
            1 => lines.remove(0),
            count => format!("the context has {}", counted(count, "problem")),
        };
        lines.extend(self.footer());
        let error = Error::new(self.kind(first), outline(heading, lines));
        Err(match self.inner_error(first) {
            Some(inner) => error.with_source_of(inner),
            None => error,
        })
    }

    pub(crate) fn kind(&self, problem: &Problem) -> ErrorKind {
        match (problem, self.inner_error(problem)) {
            (_, Some(inner)) => inner.kind(),
            (Problem::Replacement(..), _) => ErrorKind::AmbiguousBean,
            (Problem::Duplicate(..), _) => ErrorKind::DuplicateBean,
            (Problem::Cycle(_), _) => ErrorKind::Cycle,
            (&Problem::Link(id, position), _) => match self.fault(id, position).1 {
                Fault::Missing => ErrorKind::MissingBean,
                Fault::Ambiguous => ErrorKind::AmbiguousBean,
                _ => ErrorKind::Definition,
            },
            _ => ErrorKind::Definition,
        }
    }

    /// One line that tells this problem from others, and does not depend on its grounds.
    pub(crate) fn headline(&self, problem: &Problem) -> String {
        match *problem {
            Problem::Flaw(id) => format!("{} cannot be used", self.label(id)),
            Problem::Condition(id) => format!("a condition of {} failed", self.label(id)),
            Problem::Replacement(_, wanted) => format!("a test bean must replace one {wanted}"),
            Problem::Duplicate(first, second) => {
                let [first, second] = [first, second].map(|id| self.definition(id));
                let mut common = first.names().filter(|&a| second.names().any(|b| a == b));
                let name = quoted(common.next().unwrap_or_default());
                format!("two active beans are named {name}")
            }
            Problem::Link(id, position) => {
                format!("{} needs {}", self.label(id), self.need(id, position))
            }
            Problem::Cycle(ref cycle) => {
                let circle: Vec<_> = cycle.iter().chain(cycle.first()).collect();
                let circle = shortened(&circle, |&&id| self.label(id)).join(" -> ");
                format!("beans need each other in a circle: {circle}")
            }
        }
    }

    /// The headline with everything that explains it.
    pub(crate) fn wording(&self, problem: &Problem) -> String {
        let headline = self.headline(problem);
        let (clause, details) = match *problem {
            Problem::Flaw(id) => {
                let flaw = self.inner_error(problem).map(|flaw| format!(": {flaw}"));
                (flaw.unwrap_or_default(), vec![self.describe(id)])
            }
            Problem::Condition(id) => (String::new(), vec![Explainer::new(self).account(id)]),
            Problem::Replacement(id, wanted) => self.unclear_replacement(id, wanted),
            Problem::Duplicate(first, second) => (String::new(), self.duplicate(first, second)),
            Problem::Link(id, position) => self.broken_link(id, position),
            Problem::Cycle(ref cycle) => (String::new(), shortened(cycle, |&id| self.describe(id))),
        };
        outline(headline + &clause, details)
    }

    fn inner_error(&self, problem: &Problem) -> Option<&Error> {
        match *problem {
            Problem::Flaw(id) => self.catalog.metadata(id).flaw.as_ref(),
            Problem::Condition(id) => match &self.decision(id)?.verdict {
                Verdict::Failed(error) => Some(error),
                _ => None,
            },
            Problem::Link(id, position) => match self.fault(id, position).1 {
                Fault::Property(error) => Some(error),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn fault(&self, id: Id, position: usize) -> (&Parameter, &Fault) {
        let Link::Broken(fault) = &self.links(id)[position] else {
            unreachable!("a problem points at a broken link")
        };
        (&self.definition(id).parameters[position], fault)
    }

    /// What a broken parameter asks for.
    pub(super) fn need(&self, id: Id, position: usize) -> String {
        let (parameter, fault) = self.fault(id, position);
        match (fault, &parameter.qualifier, parameter.bean_type()) {
            (Fault::Unshared(other), ..) => {
                format!("the bean {} to be shared too", self.label(*other))
            }
            (_, _, None) => format!("a value for {}", parameter_label(parameter, position)),
            (_, Some(name), Some(wanted)) => format!("{wanted} {}", quoted(name)),
            (Fault::Ambiguous, _, Some(wanted)) => format!("one {wanted}"),
            (_, _, Some(wanted)) => wanted.to_string(),
        }
    }

    fn broken_link(&self, id: Id, position: usize) -> (String, Vec<String>) {
        let (parameter, fault) = self.fault(id, position);
        let but = |reason: Reason| (format!(", but {}", reason.clause), reason.details);
        let (clause, mut details) = match fault {
            Fault::Missing => but(self.absence(parameter, Some(id))),
            Fault::Ambiguous => but(self.ambiguity(parameter, Some(id))),
            Fault::Property(error) => (String::new(), vec![error.to_string()]),
            Fault::NoKey => {
                let hint = format!("hint: add `.value({position}, …)` or `.bind({position}, …)`");
                (", but nothing says from which keys".to_owned(), vec![hint])
            }
            Fault::Unshared(other) => {
                let hint = match self.catalog.module(*other).layer {
                    0 => "hint: share both, or neither",
                    _ => {
                        "hint: #[dirties_context] gives this test its own instance, which may take it"
                    }
                };
                let clause = ", because a shared bean outlives its context";
                (
                    clause.to_owned(),
                    vec![self.describe(*other), hint.to_owned()],
                )
            }
        };
        // A hint is the next thing to do, so it stays at the end.
        let hint = details.pop_if(|last| last.starts_with("hint:"));
        let taker = parameter_label(parameter, position);
        let heading = format!("needed by {taker} of {}", self.describe(id));
        details.push(outline(heading, self.needed_by(&self.dependents(id))));
        details.extend(hint);
        (clause, details)
    }

    /// One bean that needs `id`, one that needs that, and so on.
    fn dependents(&self, id: Id) -> Vec<Id> {
        let mut first_taker = vec![None; self.catalog.len()];
        for taker in (0..self.catalog.len()).rev() {
            for dependency in self.dependencies(taker) {
                first_taker[dependency] = Some(taker);
            }
        }
        let mut seen = HashSet::from([id]);
        let next = |&id: &Id| first_taker[id].filter(|&taker| seen.insert(taker));
        std::iter::successors(Some(id), next).skip(1).collect()
    }

    /// The lines for a chain of beans, of which each needs the one before.
    pub(crate) fn needed_by(&self, chain: &[Id]) -> Vec<String> {
        shortened(chain, |&id| {
            format!("which is needed by {}", self.describe(id))
        })
    }

    fn duplicate(&self, first: Id, second: Id) -> Vec<String> {
        let mut details = self.accounts(&[first, second]);
        let modules = [first, second].map(|id| self.catalog.module(id).id);
        let [here, there] = modules.map(|id| (self.name(id), self.catalog.metadata(id).location));
        details.push(if modules[0] != modules[1] && here == there {
            "hint: if this is one configuration, import its function, not the value it returns"
                .to_owned()
        } else {
            "hint: rename one, or give them conditions that exclude each other".to_owned()
        });
        details
    }

    fn unclear_replacement(&self, id: Id, wanted: BeanType) -> (String, Vec<String>) {
        let layer = |id| self.catalog.module(id).layer;
        let mut rivals = self.roster().of_type(wanted);
        rivals.retain(|&other| layer(other) < layer(id));
        let mut details = at_most(8, "bean", &rivals, |&other| self.describe(other));
        details.push(format!("to be replaced by {}", self.describe(id)));
        details.push("hint: give the test bean the name of the one to replace".to_owned());
        (", but several fit".to_owned(), details)
    }
}

fn parameter_label(parameter: &Parameter, position: usize) -> String {
    match &*parameter.name {
        "" => format!("parameter {position}"),
        name => format!("parameter `{}`", plain(name)),
    }
}
