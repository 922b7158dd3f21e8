//! Groups the failures of a matrix by cause.

use std::collections::HashMap;
use std::sync::Arc;

use super::scenario::Scenario;
use crate::error::{Error, ErrorKind};
use crate::plan::explain::{explanation, footer, grouped, headline, problem_kind};
use crate::plan::{Graph, Plan};
use crate::wording::{at_most, counted, outline};

/// How many causes get their details, and how many their first line.
const DETAILED: usize = 5;
const NAMED: usize = 20;
/// How many of a cause's other scenarios are named.
const EXAMPLES: usize = 3;

/// Scenarios must be added smallest first.
#[derive(Default)]
pub(super) struct Causes {
    causes: Vec<Cause>,
    by_headline: HashMap<String, usize>,
    scenarios: usize,
    failures: usize,
    /// The kind of the first failure, and its plan.
    first: Option<(ErrorKind, Option<Plan>)>,
}

struct Cause {
    /// As it shows in its smallest scenario.
    text: String,
    examples: Vec<String>,
    others: usize,
    /// The last scenario that had it, which may have it twice.
    last_seen: usize,
}

impl Causes {
    pub(super) fn add_success(&mut self) {
        self.scenarios += 1;
    }

    pub(super) fn add_problems(&mut self, scenario: &Scenario<'_>, graph: Graph) {
        let graph = Arc::new(graph);
        self.fail(
            problem_kind(&graph, &graph.problems[0]),
            Some(Plan(Arc::clone(&graph))),
        );
        for alike in grouped(&graph, &graph.problems) {
            let wording = || outline(explanation(&graph, &alike), footer(&graph));
            self.add(scenario, headline(&graph, alike[0]), wording);
        }
    }

    pub(super) fn add_error(&mut self, scenario: &Scenario<'_>, error: &Error) {
        self.fail(error.kind(), None);
        self.add_text(scenario, &error.to_string());
    }

    pub(super) fn add_panic(&mut self, scenario: &Scenario<'_>, message: &str) {
        self.fail(ErrorKind::Matrix, None);
        self.add_text(scenario, message);
    }

    pub(super) fn outcome(self) -> Result<(), Error> {
        let Some((kind, plan)) = self.first else {
            return Ok(());
        };
        let mut lines = at_most(NAMED, "cause", &self.causes, Cause::wording);
        lines.push(format!(
            "{} of {} failed, for {}",
            self.failures,
            counted(self.scenarios, "scenario"),
            counted(self.causes.len(), "cause"),
        ));
        let error = Error::new(kind, lines.join("\n"));
        Err(match plan {
            Some(plan) => error.with_attachment(Arc::new(plan)),
            None => error,
        })
    }

    fn fail(&mut self, kind: ErrorKind, plan: Option<Plan>) {
        self.scenarios += 1;
        self.failures += 1;
        self.first.get_or_insert((kind, plan));
    }

    fn add_text(&mut self, scenario: &Scenario<'_>, text: &str) {
        let headline = text.lines().next().unwrap_or_default();
        self.add(scenario, headline.to_owned(), || text.to_owned());
    }

    fn add(&mut self, scenario: &Scenario<'_>, headline: String, wording: impl FnOnce() -> String) {
        if let Some(&known) = self.by_headline.get(&headline) {
            let cause = &mut self.causes[known];
            if std::mem::replace(&mut cause.last_seen, self.scenarios) != self.scenarios {
                cause.others += 1;
                if cause.examples.len() < EXAMPLES {
                    cause.examples.push(scenario.to_string());
                }
            }
            return;
        }
        let is_detailed = self.causes.len() < DETAILED;
        let text = if is_detailed {
            wording()
        } else {
            headline.clone()
        };
        self.by_headline.insert(headline, self.causes.len());
        self.causes.push(Cause {
            text: format!("{scenario}: {text}"),
            examples: Vec::new(),
            others: 0,
            last_seen: self.scenarios,
        });
    }
}

impl Cause {
    fn wording(&self) -> String {
        let examples = self.examples.join(", ");
        let others = match self.others {
            0 => None,
            1..=EXAMPLES => Some(format!("also in: {examples}")),
            others => Some(format!(
                "also in: {examples} and {} more",
                others - EXAMPLES
            )),
        };
        outline(self.text.clone(), others)
    }
}
