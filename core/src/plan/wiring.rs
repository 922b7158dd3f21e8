//! What a parameter is linked to, and what can be wrong with a plan.

use std::slice;

use super::Id;
use crate::definition::BeanType;
use crate::error::Error;

/// Where the value of a parameter comes from.
pub(crate) enum Link {
    Bean(Id),
    Beans(Box<[Id]>),
    Nothing,
    Environment,
    /// The `Shutdown`, or the value that the harness gives.
    Given,
    /// With the supplier of the first dynamic property that it needs.
    Property(Option<Id>),
    Broken(LinkError),
}

pub(crate) enum LinkError {
    Missing,
    Ambiguous,
    /// A test bean takes its own type, and replaces no bean that has it.
    NothingToWrap,
    Property(Error),
    /// A `Property` parameter that was told no keys.
    NoKey,
    Refused(Box<Refusal>),
}

/// Why a parameter cannot have the bean that it means.
pub(crate) struct Refusal {
    /// A word or two, for a diagram.
    pub(crate) note: &'static str,
    /// The end of a sentence that says what was wanted, from its "but" on.
    pub(crate) clause: String,
    pub(crate) details: Vec<String>,
    /// What was wanted, if that is not the parameter's type.
    pub(crate) requirement: Option<String>,
    /// The bean, if it still counts as a dependency.
    pub(crate) target: Option<Id>,
}

impl Refusal {
    pub(crate) fn new(note: &'static str, clause: String, details: Vec<String>) -> Self {
        Self {
            note,
            clause,
            details,
            requirement: None,
            target: None,
        }
    }
}

pub(crate) enum Problem {
    /// An application has an active profile that nothing mentions.
    UnknownProfile(String),
    /// The element has a mistake in its definition.
    Definition(Id),
    Condition(Id),
    /// A test bean could replace several beans of this type.
    Replacement(Id, BeanType),
    /// The earlier bean, and the later one that has one of its names.
    Duplicate(Id, Id),
    /// A bean, and the position of its broken parameter.
    Link(Id, usize),
    /// Each needs the next, and the last needs the first.
    Cycle(Vec<Id>),
}

impl Link {
    /// What must be built first.
    pub(crate) fn targets(&self) -> &[Id] {
        match self {
            Self::Bean(id) | Self::Property(Some(id)) => slice::from_ref(id),
            Self::Broken(LinkError::Refused(refusal)) => refusal.target.as_slice(),
            Self::Beans(ids) => ids,
            _ => &[],
        }
    }
}
