//! The profiles of one environment.

use super::profile_expression;
use crate::error::Error;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Profiles {
    pub(super) active: Vec<String>,
    pub(super) defaults: Vec<String>,
    /// The defaults as the code names them.
    pub(super) named_defaults: Vec<String>,
    pub(super) mentioned: Vec<String>,
    /// The variable that names the active ones.
    pub(super) variable: Option<String>,
}

impl Profiles {
    /// The active profiles, or the default ones if there are none.
    pub(super) fn in_force(&self) -> &[String] {
        if self.active.is_empty() {
            &self.defaults
        } else {
            &self.active
        }
    }

    pub(super) fn is_on(&self, name: &str) -> bool {
        self.in_force().iter().any(|profile| profile == name)
    }

    pub(super) fn accept(&self, expression: &str) -> Result<bool, Error> {
        profile_expression::evaluate(expression, &|name| self.is_on(name))
    }
}
