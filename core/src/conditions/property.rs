//! The condition on a property's value.

use std::fmt;

use crate::environment::{is_secret, shown};
use crate::{BoxError, Condition, ConditionContext, Metadata};

/// Matches on a property: what `#[conditional_on_property]` attaches.
///
/// Values are compared without regard to case or to blanks around them. A list counts as set,
/// and is compared as its items with commas between them.
///
/// ```
/// use beanbed::prelude::*;
///
/// let wanted = OnProperty::new("cache").having_value("redis");
/// let redis = BeanDefinition::new("redis", || ()).annotate(Conditional::new(wanted));
/// let runner = ContextRunner::new().configuration(Configuration::new("caches").bean(redis));
///
/// runner.plan()?.assert().skipped_bean("redis");
/// runner.property("cache", "Redis").plan()?.assert().contains_bean("redis");
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct OnProperty {
    key: String,
    /// Empty if any value but `false` will do.
    wanted: String,
    matches_if_missing: bool,
}

impl OnProperty {
    /// Matches if `key` is set to anything but `false`.
    pub fn new(key: impl AsRef<str>) -> Self {
        Self {
            key: key.as_ref().to_owned(),
            wanted: String::new(),
            matches_if_missing: false,
        }
    }

    /// Matches only this value. As in Spring, an empty one is the same as none.
    pub fn having_value(mut self, value: impl fmt::Display) -> Self {
        self.wanted = value.to_string().trim().to_owned();
        self
    }

    /// Also matches if the key is not set.
    pub fn match_if_missing(mut self) -> Self {
        self.matches_if_missing = true;
        self
    }
}

impl Condition for OnProperty {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        let Some(value) = context.environment().joined_text(&self.key)? else {
            return Ok(self.matches_if_missing);
        };
        let value = value.trim().to_lowercase();
        Ok(match self.wanted.as_str() {
            "" => value != "false",
            wanted => value == wanted.to_lowercase(),
        })
    }

    fn description(&self) -> String {
        let mut arguments = format!("{:?}", self.key);
        if !self.wanted.is_empty() {
            arguments += ", having_value = ";
            arguments += &shown(&self.wanted, is_secret(&self.key));
        }
        if self.matches_if_missing {
            arguments += ", match_if_missing";
        }
        format!("conditional_on_property({arguments})")
    }

    fn known_property_keys(&self) -> Vec<&str> {
        vec![&self.key]
    }
}

/// The description, in which a secret is masked.
impl fmt::Debug for OnProperty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description())
    }
}
