//! Libraries and features that a test hides under a wrong name.

use super::Review;
use super::finding::Finding;
use super::spelling::is_slip;
use super::statement::{Says, Statement};
use crate::definition::same_name;
use crate::plan::{Graph, Observation};
use crate::wording::quoted;

impl Review {
    pub(super) fn unknown_dependencies(&self, graph: &Graph) -> Vec<Finding> {
        let misspelt = |statement: &Statement| {
            let Says::HiddenDependency(name) = &statement.says else {
                return None;
            };
            if asked(graph).any(|it| same_name(it, name)) {
                return None;
            }
            let is_hidden = |it: &str| self.says(&Says::HiddenDependency(it.to_owned()));
            let meant = asked(graph).find(|it| is_slip(name, it) && !is_hidden(it))?;
            Some(Finding::UnknownDependency(format!(
                "no condition asks about {}; did you mean {}?\n  hidden at {}",
                quoted(name),
                quoted(meant),
                statement.place()
            )))
        };
        self.statements.iter().filter_map(misspelt).collect()
    }
}

fn asked(graph: &Graph) -> impl Iterator<Item = &str> {
    super::observations(graph).filter_map(|observation| match observation {
        Observation::Library(name, _) | Observation::Feature(name, _) => Some(name.as_str()),
        _ => None,
    })
}
