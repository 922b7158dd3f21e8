//! What an element's conditions said, and what they looked at.

use std::path::PathBuf;
use std::sync::Arc;

use super::Id;
use crate::definition::BeanType;
use crate::environment::Lookup;
use crate::error::Error;

pub(crate) struct Decision {
    pub(crate) verdict: Verdict,
    /// The conditions that were asked, in order. All but the last matched.
    pub(crate) checks: Vec<Check>,
}

pub(crate) enum Verdict {
    Active,
    /// One of its own conditions said no.
    Rejected,
    /// No active configuration holds or imports it.
    Excluded,
    /// A condition returned an error or panicked.
    Failed(Error),
    /// Its definition has a mistake.
    Invalid,
}

pub(crate) struct Check {
    /// The position of the condition among the element's annotations.
    pub(crate) annotation: usize,
    pub(crate) observations: Vec<Observation>,
}

/// Something that a condition looked at. It is put into words only if someone reads it.
pub(crate) enum Observation {
    Environment(Lookup),
    Name(String, Option<Id>),
    /// With the active beans that were found.
    Type(BeanType, Arc<[Id]>),
    Built(Id),
    /// Where it was found, or else where we looked.
    Resource(PathBuf, Result<PathBuf, Vec<PathBuf>>),
    Library(String, Presence),
    Feature(String, Presence),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Presence {
    Present,
    Absent,
    Hidden,
}
