//! What messages say about a bean whose code has failed, or takes long.

use std::fmt;

use super::call::{CallError, is_in_call};
use crate::environment::Environment;
use crate::error::{Error, ErrorKind};
use crate::plan::explain::{caused_by, with_sources};
use crate::plan::{Graph, Id};
use crate::wording::outline;

/// A part of a bean's life in which users' code runs. It displays as the words before its name.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// Its factory.
    Factory,
    /// The function of a dynamic property.
    Property,
    /// The work of a task.
    Task,
    /// Its destroy hook.
    DestroyHook,
    /// Its `Drop`.
    Drop,
}

impl Step {
    /// Whether this thread is in any step, so that a panic will be reported as an error.
    pub fn is_under_way() -> bool {
        is_in_call()
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Factory => "the factory of",
            Self::Property => "the dynamic property",
            Self::Task => "the task",
            Self::DestroyHook => "the destroy hook of",
            Self::Drop => "dropping",
        })
    }
}

impl CallError {
    pub(crate) fn word(&self, step: Step, bean: &str, scrub: &dyn Fn(&str) -> String) -> String {
        let (outcome, cause) = match self {
            Self::Failed(error) => ("failed", scrub(&with_sources(&**error))),
            Self::Panicked(panic) => ("panicked", scrub(panic)),
            Self::NotAwaited(advice) if step == Step::Task => {
                ("could not be awaited", (*advice).to_owned())
            }
            Self::NotAwaited(advice) => ("is async, and was not run", (*advice).to_owned()),
            Self::TimedOut(limit) => {
                let (outcome, setting) = match step {
                    Step::Factory => ("did not return", "start_timeout"),
                    Step::Task => ("did not stop", "close_timeout"),
                    _ => ("did not return", "close_timeout"),
                };
                (outcome, format!("its `{setting}` of {limit:?} ran out"))
            }
            Self::Cancelled => ("did not finish", "closing was cancelled".to_owned()),
        };
        let cause = cause.replace('\n', "\n    ");
        format!("{step} {bean} {outcome}: {cause}")
    }
}

/// A bean's name and place. It keeps nothing of its context, which would keep its beans alive.
#[derive(Clone)]
pub struct BeanLabel {
    name: String,
    place: String,
    description: String,
    is_shared: bool,
    environment: Environment,
}

impl BeanLabel {
    pub(crate) fn new(graph: &Graph, id: Id) -> Self {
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

    /// `text` without the secrets of the bean's environment.
    pub fn scrub(&self, text: &str) -> String {
        self.environment.scrub(text)
    }

    /// The error for a bean that could not be had, for this cause.
    pub fn error(&self, cause: &str) -> Error {
        let message = outline(self.scrub(cause), [self.description.clone()]);
        Error::new(ErrorKind::Factory, message)
    }

    pub(crate) fn word(&self, step: Step, error: &CallError) -> String {
        let heading = error.word(step, &self.name, &|text| self.scrub(text));
        outline(heading, [self.description.clone()])
    }

    /// The error for a factory or a task, with users' own as its source.
    pub(crate) fn failure(&self, step: Step, failure: CallError) -> Error {
        let kind = match step {
            Step::Task => ErrorKind::Task,
            _ => ErrorKind::Factory,
        };
        let error = Error::new(kind, self.word(step, &failure));
        match failure {
            CallError::Failed(source) => caused_by(error, &self.environment, source),
            _ => error,
        }
    }
}
