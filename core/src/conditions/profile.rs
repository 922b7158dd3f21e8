//! Profiles, as an ordinary annotation with an ordinary condition.

use crate::{Annotation, BoxError, Condition, ConditionContext, Conditional, Metadata};

/// The annotation that `#[profile]` attaches: the element is active if any expression holds.
///
/// An expression is made of profile names, `!`, `&`, `|` and parentheses. It is also a
/// [`Condition`], to combine with others or to give to a test's `#[enabled_if]`.
///
/// ```
/// use beanbed::prelude::*;
///
/// let smtp = BeanDefinition::new("smtp", || ()).annotate(Profile::new(["prod & !offline"]));
/// let runner = ContextRunner::new().configuration(Configuration::new("mail").bean(smtp));
///
/// runner.plan()?.assert().skipped_bean("smtp");
/// runner.active_profiles(["prod"]).plan()?.assert().contains_bean("smtp");
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile(Vec<String>);

impl Profile {
    /// A malformed expression, or none at all, fails the plan.
    pub fn new(expressions: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let expressions = expressions.into_iter();
        Self(expressions.map(|text| text.as_ref().to_owned()).collect())
    }

    /// The expressions, as written.
    pub fn expressions(&self) -> &[String] {
        &self.0
    }
}

impl Annotation for Profile {
    fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
        vec![Box::new(Conditional::new(AsWritten(self.clone())))]
    }
}

/// Matches if any of its own expressions holds.
impl Condition for Profile {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(context.environment().accepts_profiles(&self.0)?)
    }

    fn description(&self) -> String {
        let quoted: Vec<_> = self.0.iter().map(|text| format!("{text:?}")).collect();
        format!("profile({})", quoted.join(", "))
    }
}

/// Matches if any expression of any [`Profile`] on the element holds, or if there is no `Profile`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProfileCondition;

impl Condition for ProfileCondition {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        // All are asked, so that a malformed one fails under any profiles.
        let mut verdict = None;
        for profile in on.annotations::<Profile>() {
            let holds = context.environment().accepts_profiles(&profile.0)?;
            verdict = Some(holds || verdict == Some(true));
        }
        Ok(verdict.unwrap_or(true))
    }
}

/// [`ProfileCondition`], going by the words of the attribute that brought it.
struct AsWritten(Profile);

impl Condition for AsWritten {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        ProfileCondition.matches(context, on)
    }

    fn description(&self) -> String {
        self.0.description()
    }
}
