//! What has no effect in any scenario of a matrix.

use std::collections::HashSet;

use super::scenario::Scenario;
use crate::checks::review::{Finding, Moment, Review, Strength, environment_takers};
use crate::plan::Graph;

/// The findings that every scenario so far has had. One about a profile or a key that the matrix
/// varies is held only against the scenarios that set it.
#[derive(Default)]
pub(super) struct Findings {
    /// Each with the profile or key that it is about, if that is varied.
    open: Vec<(Option<String>, Finding)>,
    met: HashSet<Option<String>>,
}

impl Findings {
    pub(super) fn add(&mut self, review: &Review, scenario: &Scenario<'_>, graph: &Graph) {
        let set = scenario.names().map(|name| Some(name.to_owned()));
        let topics: Vec<_> = set.chain([None]).collect();
        if self.open.is_empty() && topics.iter().all(|it| self.met.contains(it)) {
            return;
        }
        let mut found = Vec::from_iter(review.mistakes(graph).into_iter().map(|it| (None, it)));
        for doubt in review.doubts(graph, Moment::Planned) {
            let topic = Some(doubt.name).filter(|name| scenario.names().any(|it| it == name));
            // The runner's own settings may be for tests that start it, and no factory runs here.
            let is_idle = topic.is_some() && environment_takers(graph).next().is_none();
            match doubt.strength {
                Strength::Misspelt => found.push((topic, doubt.finding)),
                Strength::Unasked if is_idle => found.push((topic, doubt.finding)),
                _ => {}
            }
        }
        // What a varied name has meant may differ with the others that are set beside it.
        let recurs = |(topic, finding): &(Option<String>, Finding)| {
            found
                .iter()
                .any(|it| it.0 == *topic && (topic.is_some() || it.1 == *finding))
        };
        self.open.retain(|it| !topics.contains(&it.0) || recurs(it));
        found.retain(|(topic, _)| !self.met.contains(topic));
        self.open.extend(found);
        self.met.extend(topics);
    }

    pub(super) fn into_vec(self) -> Vec<Finding> {
        self.open.into_iter().map(|(_, finding)| finding).collect()
    }
}
