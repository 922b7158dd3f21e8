//! What messages say about a bean whose code has failed.

use crate::environment::Environment;
use crate::error::BoxError;
use crate::plan::explain::with_sources;
use crate::plan::{Graph, Id};
use crate::wording::outline;

/// How a call of a factory or a hook went wrong.
pub(super) enum CallError {
    Failed(BoxError),
    Panicked(String),
    /// It is async, and its caller is not. With what to do instead.
    NotAwaited(&'static str),
}

impl CallError {
    /// For where there is no environment, so no secret is masked.
    pub(super) fn word(&self, step: &str, bean: &str) -> String {
        self.word_with(step, bean, str::to_owned)
    }

    fn word_with(&self, step: &str, bean: &str, scrub: impl Fn(&str) -> String) -> String {
        let (outcome, cause) = match self {
            Self::Failed(error) => ("failed", scrub(&with_sources(&**error))),
            Self::Panicked(panic) => ("panicked", scrub(panic)),
            Self::NotAwaited(advice) => ("is async, and was not run", (*advice).to_owned()),
        };
        let cause = cause.replace('\n', "\n    ");
        format!("{step} {bean} {outcome}: {cause}")
    }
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
        let heading = error.word_with(step, &self.name, |text| self.environment.scrub(text));
        outline(heading, [self.description.clone()])
    }
}
