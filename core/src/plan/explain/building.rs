//! Says why beans that are wired cannot be built.

use super::problem::needed_by;
use super::profiles::footer;
use crate::error::{Error, ErrorKind};
use crate::plan::{Graph, Id};
use crate::wording::{at_most, indented, outline};

/// A caller who cannot await should hear so before any factory has run.
pub(crate) fn refuse_async(graph: &Graph) -> Result<(), Error> {
    let definitions = graph.catalog.definitions();
    let awaited = definitions.filter(|&(id, bean)| bean.is_async() && graph.exists(id));
    let awaited: Vec<_> = awaited.map(|(id, _)| id).collect();
    if awaited.is_empty() {
        return Ok(());
    }
    let (what, hint) = match awaited.iter().any(|&id| graph.definition(id).is_task()) {
        true => ("tasks", "`run`, or `start_async` and `close_async`"),
        false => (
            "async factories and destroy hooks",
            "`start_async` and `close_async`",
        ),
    };
    let mut details = at_most(8, "bean", &awaited, |&id| graph.describe(id));
    details.push(format!("hint: use {hint}"));
    let heading = format!("`start` cannot wait for {what}");
    Err(Error::new(ErrorKind::Definition, outline(heading, details)))
}

/// The error for an async bean that a condition, or else a look-up, has asked for.
pub(crate) fn cannot_wait(graph: &Graph, id: Id, is_for_condition: bool) -> Error {
    let (problem, hint) = match is_for_condition {
        true => (
            "is async, and a condition cannot wait for it",
            "hint: let the condition ask `registry()` whether it exists, or read a property",
        ),
        false => (
            "is lazy and async, and a look-up cannot wait for it",
            "hint: remove `lazy`, so that it is built when the application starts",
        ),
    };
    let heading = format!("{} {problem}", graph.label(id));
    let message = outline(heading, [graph.describe(id), hint.to_owned()]);
    Error::new(ErrorKind::Definition, message)
}

/// Adds the beans that were `waiting` for the one that failed.
pub(crate) fn with_needers(graph: &Graph, error: Error, waiting: &[Id]) -> Error {
    let chain = needed_by(graph, waiting).into_iter();
    let lines = chain.map(|line| indented(&line)).chain(footer(graph));
    lines.fold(error, |error, line| error.followed_by(indented(&line)))
}
