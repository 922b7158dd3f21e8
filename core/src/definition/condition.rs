use std::any::type_name;
use std::fmt;

use super::bean_type::is_like;
use super::{Annotation, ConditionContext, Metadata};
use crate::error::BoxError;
use crate::wording::short_type_name;

/// Decides whether a bean or a configuration is part of a context.
///
/// Whatever a condition looks at through its [`ConditionContext`] is recorded, and explains its
/// verdict. A plain `fn(&ConditionContext<'_>) -> bool` is a condition too.
///
/// ```
/// use beanbed::prelude::*;
///
/// struct HasWorkers;
///
/// impl Condition for HasWorkers {
///     fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
///         Ok(context.environment().property::<u32>("workers")? > Some(0))
///     }
/// }
///
/// let queue = BeanDefinition::new("queue", || ()).annotate(Conditional::new(HasWorkers));
/// let runner = ContextRunner::new().configuration(Configuration::new("jobs").bean(queue));
/// runner.plan()?.assert().skipped_bean("queue");
/// runner.property("workers", 4).plan()?.assert().contains_bean("queue");
/// # Ok::<(), beanbed::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a condition",
    label = "implement `Condition` for it, or give a `fn(&ConditionContext<'_>) -> bool`"
)]
pub trait Condition: Send + Sync + 'static {
    /// Whether the element that `metadata` describes is active. It may be asked more than once.
    ///
    /// # Errors
    ///
    /// An error fails the plan, with [`ErrorKind::Condition`](crate::ErrorKind::Condition).
    fn matches(
        &self,
        context: &ConditionContext<'_>,
        metadata: &Metadata,
    ) -> Result<bool, BoxError>;

    /// What explanations call this condition. By default it is the name of its type or function.
    fn description(&self) -> String {
        let name = short_type_name(type_name::<Self>());
        if name.contains("{{closure}}") || name.contains("fn(") {
            "an unnamed condition".to_owned()
        } else {
            name
        }
    }

    /// The properties that it is known to read, so that they count as used where it is not asked.
    #[doc(hidden)]
    fn known_property_keys(&self) -> Vec<&str> {
        Vec::new()
    }

    /// Matches if both do. `other` is asked only if this one matches.
    fn and(self, other: impl Condition) -> impl Condition
    where
        Self: Sized,
    {
        And(self, other)
    }

    /// Matches if either does. `other` is asked only if this one does not match.
    fn or(self, other: impl Condition) -> impl Condition
    where
        Self: Sized,
    {
        Or(self, other)
    }

    /// Matches if this one does not.
    fn not(self) -> impl Condition
    where
        Self: Sized,
    {
        Not(self)
    }
}

#[diagnostic::do_not_recommend]
impl<F> Condition for F
where
    F: Fn(&ConditionContext<'_>) -> bool + Send + Sync + 'static,
{
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(self(context))
    }
}

struct And<A, B>(A, B);

impl<A: Condition, B: Condition> Condition for And<A, B> {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        Ok(self.0.matches(context, on)? && self.1.matches(context, on)?)
    }

    fn description(&self) -> String {
        joined::<Self, A>(&self.0, "and", &self.1)
    }

    fn known_property_keys(&self) -> Vec<&str> {
        [self.0.known_property_keys(), self.1.known_property_keys()].concat()
    }
}

struct Or<A, B>(A, B);

impl<A: Condition, B: Condition> Condition for Or<A, B> {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        Ok(self.0.matches(context, on)? || self.1.matches(context, on)?)
    }

    fn description(&self) -> String {
        joined::<Self, A>(&self.0, "or", &self.1)
    }

    fn known_property_keys(&self) -> Vec<&str> {
        [self.0.known_property_keys(), self.1.known_property_keys()].concat()
    }
}

/// `(a or b or c)`, not `((a or b) or c)`.
fn joined<Whole, A: Condition>(first: &A, word: &str, second: &dyn Condition) -> String {
    let (first, second) = (first.description(), second.description());
    match first.strip_suffix(')').filter(|_| is_like::<A, Whole>()) {
        Some(open) => format!("{open} {word} {second})"),
        None => format!("({first} {word} {second})"),
    }
}

struct Not<A>(A);

impl<A: Condition> Condition for Not<A> {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        Ok(!self.0.matches(context, on)?)
    }

    fn description(&self) -> String {
        format!("(not {})", self.0.description())
    }

    fn known_property_keys(&self) -> Vec<&str> {
        self.0.known_property_keys()
    }
}

/// The annotation that makes an element depend on a [`Condition`]: what `#[conditional]` attaches.
pub struct Conditional(pub(crate) Box<dyn Condition>);

impl Conditional {
    /// The element is active only if `condition` matches.
    pub fn new(condition: impl Condition) -> Self {
        Self(Box::new(condition))
    }
}

impl Annotation for Conditional {}

impl fmt::Debug for Conditional {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Conditional({})", self.0.description())
    }
}
