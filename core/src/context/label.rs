//! What messages say about a bean whose code has failed.

use crate::environment::Environment;
use crate::error::BoxError;
use crate::plan::explain::cause;
use crate::plan::{Graph, Id};
use crate::wording::outline;

/// How a call of a factory or a hook went wrong.
pub(super) enum CallError {
    Failed(BoxError),
    Panicked(String),
    /// It is async, and its caller is not. With what to do instead.
    NotAwaited(&'static str),
}

/// A bean's name and place. It keeps nothing of its context, which would keep a test's mocks alive.
#[derive(Clone)]
pub struct BeanLabel {
    name: String,
    place: String,
    description: String,
    is_shared: bool,
    environment: Environment,
}

impl BeanLabel {
    pub(super) fn new(graph: &Graph, id: Id) -> Self {
        Self {
            name: graph.label(id),
            place: graph.place(id),
            description: graph.describe(id),
            is_shared: graph.definition(id).options.shared,
            environment: graph.environment.clone(),
        }
    }

    /// What messages call the bean.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its file and line.
    pub fn place(&self) -> &str {
        &self.place
    }

    /// Whether it is defined as shared.
    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    pub(super) fn word(&self, step: &str, error: &CallError) -> String {
        let (outcome, cause) = match error {
            CallError::Failed(error) => ("failed", cause(&self.environment, &**error)),
            CallError::Panicked(panic) => ("panicked", self.environment.scrub(panic)),
            CallError::NotAwaited(advice) => ("is async, and was not run", (*advice).to_owned()),
        };
        let cause = cause.replace('\n', "\n    ");
        let heading = format!("{step} {} {outcome}: {cause}", self.name);
        outline(heading, [self.description.clone()])
    }
}
