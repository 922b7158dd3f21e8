//! Conditions on other beans.

use std::fmt;

use crate::{BeanType, BoxError, Condition, ConditionContext, Metadata};

#[derive(Clone, Debug)]
enum Wanted {
    Type(BeanType),
    Name(String),
}

impl Wanted {
    fn is_active(&self, context: &ConditionContext<'_>) -> bool {
        match self {
            Self::Type(bean_type) => context.registry().contains_type(*bean_type),
            Self::Name(name) => context.registry().contains_bean(name),
        }
    }
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Type(bean_type) => bean_type.fmt(f),
            Self::Name(name) => write!(f, "name = {name:?}"),
        }
    }
}

/// Matches if another bean is active: what `#[conditional_on_bean]` attaches.
#[derive(Clone, Debug)]
pub struct OnBean(Wanted);

impl OnBean {
    /// Matches if a bean is, or provides, a `T`.
    pub fn of<T: ?Sized + 'static>() -> Self {
        Self(Wanted::Type(BeanType::of::<T>()))
    }

    /// Matches if a bean answers to `name`.
    pub fn named(name: impl AsRef<str>) -> Self {
        Self(Wanted::Name(name.as_ref().to_owned()))
    }
}

impl Condition for OnBean {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(self.0.is_active(context))
    }

    fn description(&self) -> String {
        format!("conditional_on_bean({})", self.0)
    }
}

/// Matches if no other such bean is active: what `#[conditional_on_missing_bean]` attaches.
///
/// It marks a default, which steps aside wherever the other bean is declared.
///
/// ```
/// use beanbed::prelude::*;
///
/// struct Clock;
///
/// let default = BeanDefinition::new("system_clock", || Clock)
///     .annotate(Conditional::new(OnMissingBean::own_type()));
/// let own = BeanDefinition::new("frozen_clock", || Clock);
/// let clocks = Configuration::new("clocks").bean(default).bean(own);
///
/// let plan = ContextRunner::new().configuration(clocks).plan()?;
/// plan.assert().has_exactly_beans(["frozen_clock"]);
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct OnMissingBean(Option<Wanted>);

impl OnMissingBean {
    /// Matches if no other bean is, or provides, a `T`.
    pub fn of<T: ?Sized + 'static>() -> Self {
        Self(Some(OnBean::of::<T>().0))
    }

    /// Matches if no other bean answers to `name`.
    pub fn named(name: impl AsRef<str>) -> Self {
        Self(Some(OnBean::named(name).0))
    }

    /// Matches if no other bean has this bean's type. On a configuration it fails the plan.
    pub fn own_type() -> Self {
        Self(None)
    }
}

impl Condition for OnMissingBean {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        match (&self.0, on.bean_type()) {
            (Some(wanted), _) => Ok(!wanted.is_active(context)),
            (None, Some(own)) => Ok(!context.registry().contains_type(own)),
            (None, None) => {
                Err("a configuration has no type of its own; give a type or a name".into())
            }
        }
    }

    fn description(&self) -> String {
        match &self.0 {
            Some(wanted) => format!("conditional_on_missing_bean({wanted})"),
            None => "conditional_on_missing_bean".to_owned(),
        }
    }
}

/// Matches if injection of a type would find exactly one bean: the only one, the one `primary`, or
/// the one that is no `fallback`. It is what `#[conditional_on_single_candidate]` attaches.
#[derive(Clone, Debug)]
pub struct OnSingleCandidate(BeanType);

impl OnSingleCandidate {
    /// Matches if there is one candidate for `T`.
    pub fn of<T: ?Sized + 'static>() -> Self {
        Self(BeanType::of::<T>())
    }
}

impl Condition for OnSingleCandidate {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(context.registry().candidate(self.0).is_some())
    }

    fn description(&self) -> String {
        format!("conditional_on_single_candidate({})", self.0)
    }
}
