//! Puts decisions into words, and follows a skipped bean to the root of the matter.

use std::collections::HashSet;
use std::path::PathBuf;

use super::graph::{Check, Observation, Presence, Verdict};
use super::{Graph, Id};
use crate::definition::Conditional;
use crate::environment::Environment;
use crate::wording::{at_most, counted, listed, outline, plain, quoted, short_type_name};

/// How many skipped beans one message follows, in all and for one question.
const FOLLOWED: usize = 12;
const FOLLOWED_SIDE_BY_SIDE: usize = 4;
/// Below this depth, a chain of skipped beans is cut short to its last.
const FOLLOWED_DEPTH: usize = 3;

/// An error from users' code, with its sources and without secrets.
pub(crate) fn cause(environment: &Environment, error: &dyn std::error::Error) -> String {
    let mut text = error.to_string();
    for source in std::iter::successors(error.source(), |e| e.source()).take(8) {
        let source = source.to_string();
        if !text.contains(&source) {
            text = format!("{text}: {source}");
        }
    }
    environment.scrub(&text)
}

impl Graph {
    /// `tests/app.rs:19`
    pub(crate) fn place(&self, id: Id) -> String {
        let location = self.catalog.metadata(id).location;
        format!("{}:{}", plain(location.file()), location.line())
    }

    /// `clock`, `configuration app` or `dynamic property "db.url"`
    pub(crate) fn label(&self, id: Id) -> String {
        match self.catalog.bean(id).map(|bean| bean.supply()) {
            None => format!("configuration {}", plain(self.name(id))),
            Some(Some(supply)) => format!("dynamic property {}", quoted(&supply.key)),
            Some(None) => plain(self.name(id)),
        }
    }

    /// `clock: Clock, in app`
    pub(super) fn title(&self, id: Id) -> String {
        let (label, module) = (self.label(id), self.catalog.module(id));
        let home = match module.layer {
            _ if module.is_anonymous => "a test bean".to_owned(),
            0 => format!("in {}", plain(self.name(module.id))),
            _ => format!("a test bean in {}", plain(self.name(module.id))),
        };
        match self.catalog.bean(id) {
            None => label,
            Some(bean) if bean.supply().is_some() => format!("{label}, {home}"),
            Some(bean) => format!("{label}: {}, {home}", bean.bean_type()),
        }
    }

    /// `clock: Clock, in app (tests/app.rs:19)`
    pub(crate) fn describe(&self, id: Id) -> String {
        format!("{} ({})", self.title(id), self.place(id))
    }

    pub(super) fn condition_name(&self, id: Id, check: &Check) -> String {
        let attached = &self.catalog.metadata(id).attached[check.annotation];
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

    /// The nearest configurations above `id` that were skipped on their own account.
    fn skipped_above(&self, id: Id) -> Vec<Id> {
        let mut found = Vec::new();
        let mut pending = vec![self.catalog.module(id).id];
        let mut seen = HashSet::new();
        while let Some(next) = pending.pop() {
            match self.decision(next).map(|decision| &decision.verdict) {
                _ if !seen.insert(next) => {}
                Some(Verdict::Excluded) => {
                    pending.extend(self.catalog.module(next).importers.iter().rev());
                }
                Some(Verdict::Active) | None => {}
                Some(_) => found.push(next),
            }
        }
        found
    }

    /// The beans that would have been an answer to `observation`, had they existed.
    fn missed_by(&self, observation: &Observation, asker: Id) -> Vec<Id> {
        let mut missed: Vec<_> = match observation {
            Observation::Name(name, None) => self.catalog.named(name).collect(),
            Observation::Type(wanted, found) if found.is_empty() => {
                self.catalog.of_type(*wanted).collect()
            }
            _ => Vec::new(),
        };
        missed.retain(|&id| id != asker && self.catalog.module(id).id != asker);
        missed
    }

    /// The skipped element that `id` was skipped for.
    fn skipped_for(&self, id: Id) -> Option<Id> {
        let Some(check) = self.decision(id).and_then(|d| d.checks.last()) else {
            return self
                .skipped_above(id)
                .into_iter()
                .find(|&above| above != id);
        };
        let mut missed = check
            .observations
            .iter()
            .flat_map(|o| self.missed_by(o, id));
        missed.find(|&other| !self.is_active(other))
    }
}

/// Words the grounds of decisions for one message, each at most once.
pub(super) struct Explainer<'g> {
    graph: &'g Graph,
    /// A report lists every bean, and must not change when a line moves. So it follows nothing
    /// and has no places.
    is_report: bool,
    followed: HashSet<Id>,
}

impl<'g> Explainer<'g> {
    pub(super) fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            is_report: false,
            followed: HashSet::new(),
        }
    }

    pub(super) fn for_report(graph: &'g Graph) -> Self {
        Self {
            is_report: true,
            ..Self::new(graph)
        }
    }

    /// A bean, with the grounds for its fate below it.
    pub(super) fn account(&mut self, id: Id) -> String {
        self.followed.insert(id);
        outline(self.graph.describe(id), self.grounds(id, 0))
    }

    pub(super) fn accounts(&mut self, beans: &[Id]) -> Vec<String> {
        at_most(FOLLOWED_SIDE_BY_SIDE, "bean", beans, |&id| self.account(id))
    }

    pub(super) fn grounds(&mut self, id: Id, depth: usize) -> Vec<String> {
        let graph = self.graph;
        if let Some(test_bean) = graph.replacements.of(id) {
            return vec![format!("replaced by {}", self.mention(test_bean))];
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
                let above = (module != id).then(|| self.grounds(module, depth));
                if let Some(above) = above.filter(|above| !above.is_empty()) {
                    grounds.push(outline(
                        format!("{} is active", self.mention(module)),
                        above,
                    ));
                }
                grounds.extend(checks.iter().map(|c| self.check(id, c, "matched", depth)));
                grounds.dedup();
                grounds
            }
            (Verdict::Flawed, _) => {
                let flaw = graph.catalog.metadata(id).flaw.iter();
                flaw.map(|flaw| format!("it cannot be used: {flaw}"))
                    .collect()
            }
            _ => {
                let skipped = graph.skipped_above(id);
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
        let heading = format!("{} {outcome}", self.graph.condition_name(id, check));
        outline(heading, self.observations(id, check, depth))
    }

    pub(super) fn observations(&mut self, id: Id, check: &Check, depth: usize) -> Vec<String> {
        let mut seen = HashSet::new();
        let lines = check.observations.iter().map(|o| (self.line(o), o));
        let lines: Vec<_> = lines
            .filter(|(line, _)| seen.insert(line.clone()))
            .collect();
        at_most(8, "look-up", &lines, |(line, observation)| {
            let mut missed = self.graph.missed_by(observation, id);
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
            let next = |&id: &Id| graph.skipped_for(id).filter(|&next| seen.insert(next));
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
                let hint = graph.name_hint(name);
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
