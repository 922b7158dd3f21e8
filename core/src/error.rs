use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::wording::{indented, outline};

/// Any error that can cross threads. Conditions return it, and factories may.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a context, a plan or a property could not be had.
///
/// `Debug` prints the same text as `Display`, because `unwrap` and `?` in a test print `Debug`.
/// Its source is the error of a factory or a condition, unless that shows a secret.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
    /// The plan that failed. It is untyped so that this module needs nothing from the planner.
    plan: Option<Arc<dyn Any + Send + Sync>>,
}

/// The kind of an [`Error`]. An error that lists several problems has the kind of its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No active bean has the type or name that was asked for.
    MissingBean,
    /// Several beans fit, and no rule picks one.
    AmbiguousBean,
    /// Two active beans have one name.
    DuplicateBean,
    /// Beans depend on each other in a circle.
    Cycle,
    /// A factory failed or panicked.
    Factory,
    /// A condition failed or panicked.
    Condition,
    /// A definition cannot work as written, such as a shared bean that takes an unshared one.
    Definition,
    /// A property is not set, does not convert, or has a placeholder that does not resolve.
    Property,
    /// A file or folder is missing, unreadable or malformed.
    File,
    /// A profile's name or a profile expression is malformed.
    Profile,
    /// No process could have this environment variable.
    Variable,
    /// An input is larger or deeper than beanbed accepts.
    Limit,
    /// A destroy hook failed, a bean panicked when it was dropped, or a task did not stop.
    Teardown,
    /// The context has been closed.
    Closed,
    /// A matrix has no scenario, or names a profile that it does not vary.
    Matrix,
    /// A test got a warning, and denies warnings.
    Warning,
    /// A task failed or panicked.
    Task,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            source: None,
            plan: None,
        }))
    }

    /// What kind of problem this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn with_source(mut self, source: BoxError) -> Self {
        self.0.source = Some(source.into());
        self
    }

    pub(crate) fn with_source_of(mut self, other: &Self) -> Self {
        self.0.source.clone_from(&other.0.source);
        self
    }

    /// Adds lines below the message.
    pub(crate) fn followed_by(mut self, lines: impl fmt::Display) -> Self {
        self.0.message = format!("{}\n{lines}", self.0.message);
        self
    }

    /// One error for everything that went wrong in closing, if anything did.
    pub(crate) fn of_teardown(mut failures: Vec<String>) -> Result<(), Self> {
        let message = match failures.len() {
            0 => return Ok(()),
            1 => failures.remove(0),
            count => outline(format!("closing went wrong {count} times"), failures),
        };
        Err(Self::new(ErrorKind::Teardown, message))
    }

    /// This, with what went wrong afterwards below it.
    pub(crate) fn and(self, later: Result<(), Self>) -> Self {
        match later {
            Ok(()) => self,
            Err(also) => self.followed_by(indented(&format!("also, {also}"))),
        }
    }

    /// Whichever has failed, or the first with the `later` below it.
    pub(crate) fn both(first: Result<(), Self>, later: Result<(), Self>) -> Result<(), Self> {
        match first {
            Ok(()) => later,
            Err(error) => Err(error.and(later)),
        }
    }

    pub(crate) fn with_attachment(mut self, plan: Arc<dyn Any + Send + Sync>) -> Self {
        self.0.plan = Some(plan);
        self
    }

    pub(crate) fn attachment(&self) -> Option<&(dyn Any + Send + Sync)> {
        self.0.plan.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}
