//! Which profiles anything speaks of. An active one that nothing does is probably misspelt.

use std::collections::HashSet;

use super::Graph;
use super::graph::Observation;
use crate::conditions::Profile;
use crate::environment::{Lookup, profile_names};
use crate::wording::{quoted, suggestion};

impl Graph {
    /// The profiles that annotations, conditions and property files mention, each once.
    pub(crate) fn mentioned_profiles(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for id in 0..self.catalog.len() {
            // An annotation counts even if no condition came to it.
            for attached in &self.catalog.metadata(id).attached {
                for expression in attached.get().map_or(&[][..], Profile::expressions) {
                    names.extend(profile_names(expression));
                }
            }
            for check in self
                .decision(id)
                .map_or(&[][..], |decision| &decision.checks)
            {
                for observation in &check.observations {
                    if let Observation::Environment(Lookup::ProfileExpression(text)) = observation {
                        names.extend(profile_names(text));
                    }
                }
            }
        }
        names.extend(
            self.environment
                .mentioned_profiles()
                .iter()
                .map(String::as_str),
        );
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(*name));
        names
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
