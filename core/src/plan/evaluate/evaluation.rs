//! What all the conditions of one plan have in common.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use crate::definition::{BeanType, Instance};
use crate::environment::Environment;
use crate::error::Error;
use crate::plan::roots::Roots;
use crate::plan::{Graph, Id};

/// Builds the beans that conditions ask to see.
pub(crate) trait EarlyBuilder: Sync {
    fn build_early(
        &self,
        graph: &Graph,
        id: Id,
        bean_type: BeanType,
        receive: &mut dyn FnMut(&Instance),
    ) -> Result<(), Error>;

    /// The value for a [`Link::Given`](crate::plan::Link::Given).
    fn given(&self, bean_type: BeanType) -> &Instance;

    /// Closes the beans that took anything from `graph`, which is about to be thrown away.
    fn discard(&self, graph: &Graph) -> Result<(), Error>;
}

/// Only one thread works at a time, so the locks are there just to cross to the next.
pub(crate) struct Evaluation<'p> {
    pub(super) graph: &'p Graph,
    pub(super) roots: &'p Roots,
    pub(super) builder: &'p dyn EarlyBuilder,
    pub(super) recording: Environment,
    /// So that many conditions can ask about a type that many beans have.
    pub(super) settled: Mutex<HashMap<BeanType, TypeMatches>>,
    /// The beans that have been wired for a condition with all that they need, and no problem.
    pub(super) sound: Mutex<HashSet<Id>>,
}

/// The active beans of a type, and the one that injection would pick.
#[derive(Clone)]
pub(super) struct TypeMatches {
    pub(super) all: Arc<[Id]>,
    pub(super) pick: Option<Id>,
}

/// Whether an element is active, or else the unfinished element that this waits for.
pub(super) type Answer = Result<bool, Id>;

impl<'p> Evaluation<'p> {
    pub(crate) fn new(graph: &'p Graph, roots: &'p Roots, builder: &'p dyn EarlyBuilder) -> Self {
        Self {
            graph,
            roots,
            builder,
            recording: graph.environment.recording(),
            settled: Mutex::default(),
            sound: Mutex::default(),
        }
    }
}
