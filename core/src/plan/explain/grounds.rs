//! Puts decisions into words, and follows a skipped bean to the root of the matter.

use std::collections::HashSet;
use std::path::PathBuf;

use super::trace::{matched_above, missed_by, skipped_above, skipped_for};
use crate::definition::Conditional;
use crate::plan::decision::{Check, Observation, Presence, Verdict};
use crate::plan::{Graph, Id};
use crate::wording::{
    at_most, counted, listed, outline, plain, quoted, short_type_name, suggestion,
};

/// How many skipped beans one message follows, in all and for one question.
const FOLLOWED: usize = 12;
const FOLLOWED_SIDE_BY_SIDE: usize = 4;
/// Below this depth, a chain of skipped beans is cut short to its last.
const FOLLOWED_DEPTH: usize = 3;

/// Words the grounds of decisions for one message, each at most once.
pub(crate) struct Explainer<'g> {
    graph: &'g Graph,
    /// A report lists every bean, and must not change when a line moves. So it follows nothing,
    /// suggests no beans and has no places.
    is_report: bool,
    followed: HashSet<Id>,
}

impl<'g> Explainer<'g> {
    pub(crate) fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            is_report: false,
            followed: HashSet::new(),
        }
    }

    pub(crate) fn for_report(graph: &'g Graph) -> Self {
        Self {
            is_report: true,
            ..Self::new(graph)
        }
    }

    /// A bean, with the grounds for its fate below it.
    pub(crate) fn account(&mut self, id: Id) -> String {
        self.followed.insert(id);
        outline(self.graph.describe(id), self.grounds(id, 0))
    }

    pub(crate) fn each_account(&mut self, beans: &[Id]) -> Vec<String> {
        at_most(FOLLOWED_SIDE_BY_SIDE, "bean", beans, |&id| self.account(id))
    }

    pub(crate) fn grounds(&mut self, id: Id, depth: usize) -> Vec<String> {
        let graph = self.graph;
        if let Some(test_bean) = graph.replacements.of(id) {
            let fate = if graph.wrapped.contains(&id) {
                "wrapped"
            } else {
                "replaced"
            };
            return vec![format!("{fate} by {}", self.mention(test_bean))];
        }
        let module = graph.catalog.module(id).id;
        let decision = graph.decision(id);
        let (verdict, checks) = match decision {
            Some(decision) => (&decision.verdict, &*decision.checks),
            None if graph.is_active(id) => (&Verdict::Active, &[][..]),
            None if graph.known(id).is_some() => (&Verdict::Excluded, &[][..]),
            None => return vec!["its conditions are still being decided".to_owned()],
        };
        let last = checks.last();
        match (verdict, last) {
            (Verdict::Rejected, Some(last)) => vec![self.check(id, last, "did not match", depth)],
            (Verdict::Failed(error), Some(last)) => {
                let outcome = format!("failed: {}", error.to_string().replace('\n', "\n  "));
                vec![self.check(id, last, &outcome, depth)]
            }
            (Verdict::Active, _) => {
                let mut grounds = Vec::new();
                if let Some(above) = matched_above(graph, id) {
                    let heading = format!("{} is active", self.mention(above));
                    grounds.push(outline(heading, self.grounds(above, depth)));
                }
                grounds.extend(checks.iter().map(|c| self.check(id, c, "matched", depth)));
                grounds.dedup();
                grounds
            }
            (Verdict::Invalid, _) => {
                let flaw = graph.catalog.metadata(id).error.iter();
                flaw.map(|flaw| format!("it cannot be used: {flaw}"))
                    .collect()
            }
            _ => {
                let skipped = skipped_above(graph, id);
                at_most(FOLLOWED_SIDE_BY_SIDE, "configuration", &skipped, |&above| {
                    let name = self.mention(above);
                    let heading = if above == module {
                        format!("its {name} was skipped")
                    } else {
                        format!("it is imported through {name}, which was skipped")
                    };
                    outline(heading, self.grounds(above, depth))
                })
            }
        }
    }

    fn mention(&self, id: Id) -> String {
        if self.is_report {
            self.graph.title(id)
        } else {
            self.graph.describe(id)
        }
    }

    fn check(&mut self, id: Id, check: &Check, outcome: &str, depth: usize) -> String {
        let graph = self.graph;
        let heading = format!("{} {outcome}", condition_name(graph, id, check));
        outline(heading, self.observations(id, check, depth))
    }

    pub(crate) fn observations(&mut self, id: Id, check: &Check, depth: usize) -> Vec<String> {
        let mut seen = HashSet::new();
        let lines = check.observations.iter().map(|o| (self.line(o), o));
        let lines: Vec<_> = lines
            .filter(|(line, _)| seen.insert(line.clone()))
            .collect();
        at_most(8, "look-up", &lines, |(line, observation)| {
            let mut missed = missed_by(self.graph, observation, id);
            if self.is_report {
                missed.retain(|&other| self.graph.exists(other));
            }
            let follow = |&other: &Id| self.follow(other, depth + 1);
            outline(
                line.clone(),
                at_most(FOLLOWED_SIDE_BY_SIDE, "bean", &missed, follow),
            )
        })
    }

    fn follow(&mut self, id: Id, depth: usize) -> String {
        let (graph, name) = (self.graph, self.mention(id));
        if graph.exists(id) {
            return format!("{name} came later: the two ask about each other");
        }
        let heading = match graph.known(id) {
            Some(false) => format!("{name} was skipped"),
            _ => name,
        };
        if self.followed.len() > FOLLOWED || !self.followed.insert(id) {
            return heading;
        }
        let mut chain = vec![id];
        if depth == FOLLOWED_DEPTH {
            let mut seen = HashSet::from([id]);
            let next = |&id: &Id| skipped_for(graph, id).filter(|&next| seen.insert(next));
            chain = std::iter::successors(Some(id), next).collect();
        }
        match *chain {
            [_, .., root] if chain.len() > 2 => {
                let between = counted(chain.len() - 2, "more skipped bean");
                let root = self.follow(root, depth + 1);
                outline(heading, [format!("and so on, through {between}:"), root])
            }
            _ => outline(heading, self.grounds(id, depth)),
        }
    }

    fn line(&self, observation: &Observation) -> String {
        let graph = self.graph;
        let path = |path: &PathBuf| plain(&path.to_string_lossy());
        match observation {
            Observation::Environment(lookup) => graph.environment.explain(lookup),
            Observation::Name(name, Some(_)) => format!("bean {} is active", quoted(name)),
            Observation::Name(name, None) => {
                let hint = (!self.is_report).then(|| name_hint(graph, name));
                let hint = hint.unwrap_or_default();
                format!("no active bean is named {}{hint}", quoted(name))
            }
            Observation::Type(wanted, found) if found.is_empty() => {
                format!("no other active bean has the type {wanted}")
            }
            Observation::Type(wanted, found) => {
                let names = listed(found.iter().map(|&id| graph.label(id)));
                format!("the type {wanted} is provided by {names}")
            }
            Observation::Built(id) => format!("it read the bean {}", graph.label(*id)),
            Observation::Resource(written, found) => {
                let written = quoted(&written.to_string_lossy());
                match found {
                    Ok(found) => format!("resource {written} exists (at {})", path(found)),
                    Err(places) => {
                        let places = listed(places.iter().map(path));
                        format!("resource {written} does not exist (looked for: {places})")
                    }
                }
            }
            Observation::Library(name, presence) => {
                let state = match presence {
                    Presence::Present => "is a dependency",
                    Presence::Absent => "is not a dependency in this build",
                    Presence::Hidden => "is hidden by the test",
                };
                format!("library {} {state}", quoted(name))
            }
            Observation::Feature(name, presence) => {
                let state = match presence {
                    Presence::Present => "is on",
                    Presence::Absent => "is not on in this build",
                    Presence::Hidden => "is hidden by the test",
                };
                format!("feature {} {state}", quoted(name))
            }
        }
    }
}

/// `; did you mean "clock"?`, if no definition has the name.
pub(crate) fn name_hint(graph: &Graph, name: &str) -> String {
    if graph.catalog.named(name).next().is_some() {
        return String::new();
    }
    suggestion(
        name,
        graph.catalog.beans().flat_map(|(_, bean)| bean.names()),
    )
}

fn condition_name(graph: &Graph, id: Id, check: &Check) -> String {
    let attached = &graph.catalog.metadata(id).attached[check.annotation];
    let Conditional(condition) = attached.get().expect("only conditions are checked");
    let (name, written) = (
        plain(&condition.description()),
        short_type_name(attached.written),
    );
    if attached.depth == 0 || name.to_lowercase().starts_with(&written.to_lowercase()) {
        return name;
    }
    format!("{name} (from {written})")
}
