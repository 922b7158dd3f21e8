//! Finds what a test says to no effect. What is then done about it is the harness's to decide.

mod address;
mod beans;
mod dependencies;
mod fakes;
mod finding;
mod profiles;
mod properties;
mod readers;
mod spelling;
mod statement;
mod variables;

use std::sync::Arc;

pub(super) use self::address::is_of_an_address;
pub(super) use self::beans::{misspelt_name, mistaken_type};
pub use self::finding::Finding;
pub(super) use self::finding::{Doubt, Strength};
pub(super) use self::readers::environment_takers;

use self::statement::{Says, Statement};
use crate::definition::Parameter;
use crate::environment::{Environment, Lookup};
use crate::error::{Error, ErrorKind};
use crate::plan::{Graph, Observation, Plan};

/// Hears a finding, and answers with a message if that fails the test.
pub(super) type Judge = Arc<dyn Fn(Finding) -> Result<(), String> + Send + Sync>;

/// Whether factories have run, and so have read what they take from the environment.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moment {
    Planned,
    Running,
}

/// What a test has said, to be held against its context when that is planned, started and closed.
#[derive(Clone, Default)]
pub struct Review {
    statements: Vec<Statement>,
    /// The `#[value]` texts of the test's own parameters.
    parameters: Vec<&'static str>,
    /// Its `#[bind]` parameters, whose types say which keys they read.
    bindings: Vec<Parameter>,
    /// What the test's own conditions have asked.
    lookups_of_conditions: Vec<Lookup>,
    /// Whether the plan has left something for the closing to settle.
    has_doubts: bool,
}

impl Review {
    /// Takes note that the test has a parameter with this `#[value]` text.
    pub fn parameter(&mut self, text: &'static str) {
        self.parameters.push(text);
    }

    /// Takes note that the test has this `#[bind]` parameter.
    pub fn binding(&mut self, parameter: Parameter) {
        self.bindings.push(parameter);
    }

    /// Hands `judge` what the plan shows, and later each assertion on it that cannot fail.
    ///
    /// # Errors
    ///
    /// With the messages of `judge`, or if nothing reads the address of the test's database.
    pub fn planned(&mut self, Plan(graph): &Plan, judge: Judge) -> Result<(), Error> {
        let mut findings = self.check_addresses(graph, Moment::Planned)?;
        for doubt in self.doubts(graph, Moment::Planned) {
            match doubt.strength {
                Strength::Misspelt => findings.push(doubt.finding),
                _ => self.has_doubts = true,
            }
        }
        findings.extend(self.mistakes(graph));
        let verdict = verdict(findings, &judge);
        hear_assertions(graph, judge);
        verdict
    }

    /// Hands `judge` what the factories have shown.
    ///
    /// # Errors
    ///
    /// As [`planned`](Self::planned).
    pub fn started(&self, Plan(graph): &Plan, judge: &Judge) -> Result<(), Error> {
        verdict(self.check_addresses(graph, Moment::Running)?, judge)
    }

    /// What nothing has asked about in the context's whole life.
    pub fn closed(&self, Plan(graph): &Plan) -> Vec<Finding> {
        if !self.has_doubts {
            return Vec::new();
        }
        let doubts = self.doubts(graph, Moment::Running).into_iter();
        doubts
            .filter(|it| it.strength != Strength::Excused)
            .map(|it| it.finding)
            .collect()
    }

    /// What is wrong with a parameter of the test.
    pub fn of_parameter(Plan(graph): &Plan, parameter: &Parameter) -> Option<Finding> {
        beans::mistake_in_parameter(graph, parameter, &|| "the test".to_owned())
    }

    /// The error of a start that the warnings stop.
    pub fn refusal(message: String) -> Error {
        Error::new(ErrorKind::Warning, message)
    }

    /// Takes note of what the test's own conditions have read in `graph`.
    pub(super) fn conditions(&mut self, graph: &Graph) {
        self.lookups_of_conditions
            .extend(graph.environment.journal().lookups);
    }

    pub(super) fn doubts(&self, graph: &Graph, moment: Moment) -> Vec<Doubt> {
        let mut doubts = self.unknown_profiles(graph);
        doubts.extend(self.unread_properties(graph, moment));
        doubts
    }

    /// What no later read can put right.
    pub(super) fn mistakes(&self, graph: &Graph) -> Vec<Finding> {
        let folders = graph.environment.unread_folders.iter().cloned();
        let mut findings: Vec<_> = folders.map(Finding::UnreadFolder).collect();
        findings.extend(self.unknown_dependencies(graph));
        findings.extend(fakes::idle_fakes(graph));
        findings.extend(beans::mistakes_in_beans(graph));
        findings
    }

    /// The keys and prefixes that the test's `#[value]` parameters and conditions read.
    fn keys_of_the_test(&self, environment: &Environment) -> Vec<String> {
        let mut keys = Vec::new();
        for text in &self.parameters {
            keys.extend(environment.keys_in(text));
        }
        for lookup in &self.lookups_of_conditions {
            if let Lookup::Property(key) | Lookup::Prefix(key) = lookup {
                keys.push(key.clone());
            }
        }
        keys
    }

    fn statement(&self, says: &Says) -> Option<&Statement> {
        self.statements.iter().rfind(|it| it.says == *says)
    }

    fn says(&self, says: &Says) -> bool {
        self.statement(says).is_some()
    }
}

/// One error for all that `judge` denies.
pub(super) fn verdict(findings: Vec<Finding>, judge: &Judge) -> Result<(), Error> {
    let denied: Vec<_> = findings
        .into_iter()
        .filter_map(|it| judge(it).err())
        .collect();
    match denied.is_empty() {
        true => Ok(()),
        false => Err(Review::refusal(denied.join("\n"))),
    }
}

pub(super) fn hear_assertions(graph: &Graph, judge: Judge) {
    let hear = move |text| judge(Finding::VacuousAssertion(text));
    graph.on_vacuous_assertion.get_or_init(|| Box::new(hear));
}

/// All that the conditions have looked at.
pub(super) fn observations(graph: &Graph) -> impl Iterator<Item = &Observation> {
    let decisions = (0..graph.catalog.len()).filter_map(|id| graph.decision(id));
    decisions
        .flat_map(|it| &it.checks)
        .flat_map(|it| &it.observations)
}
