//! What the planner decided, as data.

use std::path::PathBuf;
use std::slice;
use std::sync::{Arc, OnceLock};

use super::roster::{Replacements, Roster};
use super::{Catalog, Id};
use crate::definition::{BeanDefinition, BeanType, Instance};
use crate::environment::{Environment, Lookup};
use crate::error::Error;
use crate::threads::cells;

/// Its cells fill while the planner runs, since a condition may have a bean built meanwhile.
pub(crate) struct Graph {
    pub(crate) catalog: Arc<Catalog>,
    pub(crate) environment: Environment,
    environment_bean: OnceLock<Instance>,
    /// For each element that is its own [decider](Catalog::decider).
    pub(super) decisions: Vec<OnceLock<Box<Decision>>>,
    pub(super) wiring: Wiring,
    /// The links of the beans that conditions had built, until `wiring` has all.
    early_links: OnceLock<Vec<OnceLock<Box<[Link]>>>>,
    pub(super) replacements: Replacements,
    pub(crate) problems: Vec<Problem>,
}

/// A link for each parameter of each bean that exists.
#[derive(Default)]
pub(super) struct Wiring {
    pub(super) links: Vec<Link>,
    /// Where each element's links start, and where the last one's end.
    pub(super) bounds: Vec<usize>,
}

pub(super) struct Decision {
    pub(super) verdict: Verdict,
    /// The conditions that were asked, in order. All but the last matched.
    pub(super) checks: Vec<Check>,
}

pub(super) enum Verdict {
    Active,
    /// One of its own conditions said no.
    Rejected,
    /// No active configuration holds or imports it.
    Excluded,
    /// A condition returned an error or panicked.
    Failed(Error),
    /// Its definition has a mistake.
    Flawed,
}

pub(super) struct Check {
    /// The position of the condition among the element's annotations.
    pub(super) annotation: usize,
    pub(super) observations: Vec<Observation>,
}

/// Something that a condition looked at. It is put into words only if someone reads it.
pub(super) enum Observation {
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
pub(super) enum Presence {
    Present,
    Absent,
    Hidden,
}

/// Where the value of a parameter comes from.
pub(crate) enum Link {
    Bean(Id),
    Beans(Box<[Id]>),
    Nothing,
    Environment,
    /// With the supplier of the first dynamic property that it needs.
    Property(Option<Id>),
    Broken(Fault),
}

pub(crate) enum Fault {
    Missing,
    Ambiguous,
    Property(Error),
    /// A `Property` parameter that was told no keys.
    NoKey,
    /// A shared bean takes this bean, which is not.
    Unshared(Id),
}

pub(crate) enum Problem {
    Flaw(Id),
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
            Self::Bean(id) | Self::Property(Some(id)) | Self::Broken(Fault::Unshared(id)) => {
                slice::from_ref(id)
            }
            Self::Beans(ids) => ids,
            _ => &[],
        }
    }
}

impl Graph {
    pub(super) fn new(catalog: Arc<Catalog>, environment: Environment) -> Self {
        Self {
            decisions: cells(catalog.len()),
            catalog,
            environment,
            environment_bean: OnceLock::new(),
            wiring: Wiring::default(),
            early_links: OnceLock::new(),
            replacements: Replacements::default(),
            problems: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn definition(&self, id: Id) -> &BeanDefinition {
        self.catalog.definition(id)
    }

    /// The environment, in the form in which beans are injected.
    pub(crate) fn environment_bean(&self) -> &Instance {
        self.environment_bean
            .get_or_init(|| Instance::new(Arc::new(self.environment.clone())))
    }

    #[inline]
    pub(super) fn decision(&self, id: Id) -> Option<&Decision> {
        self.decisions[id].get().map(Box::as_ref)
    }

    /// Whether its conditions hold, once that is decided.
    #[inline]
    pub(super) fn known(&self, id: Id) -> Option<bool> {
        let decision = self.decisions[self.catalog.decider(id)].get()?;
        Some(matches!(decision.verdict, Verdict::Active))
    }

    /// Whether its conditions hold. A test bean may still have replaced it.
    #[inline]
    pub(crate) fn is_active(&self, id: Id) -> bool {
        matches!(self.known(id), Some(true))
    }

    /// Whether it is part of the context.
    #[inline]
    pub(crate) fn exists(&self, id: Id) -> bool {
        self.is_active(id) && self.replacements.of(id).is_none()
    }

    /// The beans of the context, in declaration order.
    pub(crate) fn existing(&self) -> impl Iterator<Item = Id> {
        let beans = self.catalog.beans().map(|(id, _)| id);
        beans.filter(|&id| self.exists(id))
    }

    /// What starting the context builds: dynamic properties first, so that every bean sees them.
    pub(crate) fn eager(&self) -> Vec<Id> {
        let mut eager = Vec::with_capacity(self.catalog.len());
        eager.extend(
            self.catalog
                .suppliers
                .iter()
                .filter(|&&id| self.is_active(id)),
        );
        for id in 0..self.catalog.len() {
            if self.exists(id) && self.catalog.is_eager_bean(id) {
                eager.push(id);
            }
        }
        eager
    }

    pub(crate) fn roster(&self) -> Roster<'_, impl Fn(Id) -> bool> {
        Roster {
            catalog: &self.catalog,
            replacements: &self.replacements,
            is_active: |id| self.is_active(id),
        }
    }

    #[inline]
    pub(crate) fn links(&self, id: Id) -> &[Link] {
        match self.wiring.bounds.as_slice() {
            [] => self.early_links(id).get().map_or(&[], Box::as_ref),
            bounds => &self.wiring.links[bounds[id]..bounds[id + 1]],
        }
    }

    pub(super) fn early_links(&self, id: Id) -> &OnceLock<Box<[Link]>> {
        &self.early_links.get_or_init(|| cells(self.catalog.len()))[id]
    }

    /// Whether it exists with its parameters resolved. While conditions are decided, few do.
    pub(crate) fn is_wired(&self, id: Id) -> bool {
        if self.wiring.bounds.is_empty() {
            self.early_links(id).get().is_some()
        } else {
            self.exists(id)
        }
    }

    pub(crate) fn dependencies(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> {
        self.links(id).iter().flat_map(Link::targets).copied()
    }

    /// The name that users know an element by.
    pub(crate) fn name(&self, mut id: Id) -> &str {
        while self.catalog.module(id).is_anonymous
            && let Some(&original) = self.replacements.made_by(id).first()
        {
            id = original;
        }
        self.catalog.metadata(id).name()
    }
}
