//! Why a test's own conditions keep it from running.

use std::sync::Arc;

use super::Review;
use crate::context::Harness;
use crate::definition::{Conditional, Configuration};
use crate::error::{Error, ErrorKind};
use crate::extend::Launcher;
use crate::plan::explain::{Explainer, is_rejected, mentioned_profiles};
use crate::plan::{Graph, Id};
use crate::wording::outline;

impl Launcher {
    /// Why a test with these conditions must not run, unless they all hold. Only the beans that
    /// they ask about are decided, and no wiring is checked.
    ///
    /// # Errors
    ///
    /// If one of them fails, or the configurations or the property files cannot be read.
    pub fn skip_reason(
        &mut self,
        conditions: Vec<Conditional>,
        review: &mut Review,
        harness: Arc<dyn Harness>,
    ) -> Result<Option<String>, Error> {
        let test = Configuration::new("the test");
        let mut launcher = self.clone();
        launcher.add_test_beans(conditions.into_iter().fold(test, Configuration::annotate));
        let launch = launcher.launch(harness)?;
        let id = launch.planner.catalog.len() - 1;
        let graph = launch.deciding(id)?;
        // The profiles that these conditions speak of are not misspelt.
        let mentioned = mentioned_profiles(&graph).into_iter();
        self.0.policy.known_profiles = mentioned.map(str::to_owned).collect();
        review.conditions(&graph);
        reason(&graph, id)
    }
}

/// The grounds on one line, unless the conditions of `test` hold.
fn reason(graph: &Graph, test: Id) -> Result<Option<String>, Error> {
    if graph.is_active(test) {
        return Ok(None);
    }
    let grounds = Explainer::new(graph).grounds(test, 0);
    if !is_rejected(graph, test) {
        let message = outline("a condition of the test failed".to_owned(), grounds);
        return Err(Error::new(ErrorKind::Condition, message));
    }
    let (mut reason, mut depth) = (String::new(), 0);
    for line in grounds.iter().flat_map(|ground| ground.lines()) {
        let text = line.trim_start();
        let above = std::mem::replace(&mut depth, line.len() - text.len());
        if !reason.is_empty() {
            reason += if depth > above { ": " } else { "; " };
        }
        reason += text;
    }
    Ok(Some(reason))
}
