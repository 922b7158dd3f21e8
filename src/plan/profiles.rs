//! Which profiles anything speaks of. An active one that nothing does is probably misspelt.

use std::collections::HashSet;

use super::graph::Observation;
use super::{Catalog, Graph};
use crate::conditions::Profile;
use crate::environment::{Lookup, profile_names};
use crate::wording::{quoted, suggestion};

impl Catalog {
    /// The names in all `Profile` annotations, including those that no condition came to.
    fn annotated_profiles(&self) -> impl Iterator<Item = &str> {
        let attached = (0..self.len()).flat_map(|id| &self.metadata(id).attached);
        let expressions = attached
            .filter_map(|attached| attached.get())
            .flat_map(Profile::expressions);
        expressions.flat_map(|expression| profile_names(expression))
    }
}

impl Graph {
    /// The profiles that annotations, conditions and property files mention, each once.
    pub(crate) fn mentioned_profiles(&self) -> Vec<&str> {
        let decisions = (0..self.catalog.len()).filter_map(|id| self.decision(id));
        let observations = decisions
            .flat_map(|decision| &decision.checks)
            .flat_map(|check| &check.observations);
        let asked = observations.filter_map(|observation| match observation {
            Observation::Environment(Lookup::ProfileExpression(text)) => Some(profile_names(text)),
            _ => None,
        });
        let in_files = self.environment.mentioned_profiles().iter();
        let names = (self.catalog.annotated_profiles())
            .chain(asked.flatten())
            .chain(in_files.map(String::as_str));
        let mut seen = HashSet::new();
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// A line for each active profile that nothing mentions.
    pub(crate) fn unused_profiles(&self) -> Vec<String> {
        let active = self.environment.active_profiles();
        if active.is_empty() {
            return Vec::new();
        }
        let mentioned = self.mentioned_profiles();
        let known: HashSet<_> = mentioned.iter().copied().chain(["default"]).collect();
        let unused = active.iter().filter(|name| !known.contains(name.as_str()));
        let line = |name: &String| {
            let hint = suggestion(name, &mentioned);
            format!("nothing mentions the active profile {}{hint}", quoted(name))
        };
        unused.map(line).collect()
    }

    /// The last lines of every failure.
    pub(crate) fn footer(&self) -> Vec<String> {
        let mut lines = vec![self.environment.profile_summary()];
        lines.extend(self.unused_profiles().into_iter().take(8));
        lines
    }
}
