//! Traces a decision to the elements that it rests on.

use std::collections::{HashSet, VecDeque};

use super::graph::{Observation, Verdict};
use super::{Graph, Id};

impl Graph {
    /// The nearest configurations above `id` that were skipped on their own account.
    pub(super) fn skipped_above(&self, id: Id) -> Vec<Id> {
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

    /// The nearest configuration whose conditions let the bean `id` in, if there is no way past.
    pub(super) fn matched_above(&self, id: Id) -> Option<Id> {
        self.catalog.bean(id)?;
        let mut matched = None;
        let mut pending = VecDeque::from([self.catalog.module(id).id]);
        let mut seen = HashSet::new();
        while let Some(next) = pending.pop_front() {
            let module = self.catalog.module(next);
            if !self.is_active(next) || !seen.insert(next) {
                continue;
            } else if self.decision(next).is_some_and(|d| !d.checks.is_empty()) {
                matched = matched.or(Some(next));
            } else if module.is_root {
                return None;
            } else {
                pending.extend(&module.importers);
            }
        }
        matched
    }

    /// The beans that would have been an answer to `observation`, had they existed.
    pub(super) fn missed_by(&self, observation: &Observation, asker: Id) -> Vec<Id> {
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
    pub(super) fn skipped_for(&self, id: Id) -> Option<Id> {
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
