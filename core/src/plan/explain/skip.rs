//! Why a test's own conditions keep it from running.

use super::grounds::Explainer;
use crate::error::{Error, ErrorKind};
use crate::plan::decision::Verdict;
use crate::plan::{Graph, Id};
use crate::wording::outline;

/// The grounds on one line, unless the conditions of `test` hold.
pub(crate) fn skip_reason(graph: &Graph, test: Id) -> Result<Option<String>, Error> {
    if graph.is_active(test) {
        return Ok(None);
    }
    let grounds = Explainer::new(graph).grounds(test, 0);
    if !matches!(graph.decision(test), Some(it) if matches!(it.verdict, Verdict::Rejected)) {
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
