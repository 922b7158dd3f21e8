//! The beans of one context.

use std::sync::{Mutex, PoisonError, RwLock, RwLockWriteGuard};

use super::build::{Held, OpenStore, Slot};
use super::built::{Nameplate, close, teardown_outcome};
use crate::definition::{BeanType, Instance};
use crate::error::{Error, ErrorKind};
use crate::plan::{EarlyBuilder, Graph, Id};
use crate::runtime;
use crate::threads::{cells, lock};

pub(crate) struct Store {
    /// One for each element of the catalog, and none once closed.
    slots: RwLock<Option<Vec<Slot>>>,
    /// The beans in the order in which they were finished, so each after all that it needs.
    order: Mutex<Vec<Id>>,
    is_private: bool,
}

impl Store {
    /// A private store makes its own instances of shared beans.
    pub(crate) fn new(elements: usize, is_private: bool) -> Self {
        Self {
            slots: RwLock::new(Some(cells(elements))),
            order: Mutex::new(Vec::with_capacity(elements)),
            is_private,
        }
    }

    /// Runs `work` while the store cannot close.
    #[inline]
    pub(super) fn open<T>(
        &self,
        graph: &Graph,
        work: impl FnOnce(&OpenStore<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let slots = self.slots.read().unwrap_or_else(PoisonError::into_inner);
        let closed = || Error::new(ErrorKind::Closed, "the context has been closed");
        work(&OpenStore {
            order: &self.order,
            is_private: self.is_private,
            slots: slots.as_deref().ok_or_else(closed)?,
            graph,
        })
    }

    /// Closes the beans, dependents first, and says what went wrong. A second call does nothing.
    pub(crate) fn close(&self, graph: &Graph) -> Vec<String> {
        let Some(mut slots) = self.exclusive().take() else {
            return Vec::new();
        };
        let order = std::mem::take(&mut *lock(&self.order));
        close_all(graph, &mut slots, &order)
    }

    /// Whether closing would run an async hook.
    pub(super) fn closes_async(&self, graph: &Graph) -> bool {
        let any = self.open(graph, |store| {
            let is_own = |id: Id| matches!(store.slots[id].get(), Some(Ok(Held::Own(_))));
            Ok((0..store.slots.len()).any(|id| is_own(id) && graph.definition(id).closes_async()))
        });
        any.unwrap_or(false)
    }

    /// Moves the beans to a new store, and leaves this one closed.
    pub(super) fn take(&self) -> Self {
        let slots = self.exclusive().take();
        Self {
            slots: RwLock::new(slots),
            order: Mutex::new(std::mem::take(&mut *lock(&self.order))),
            is_private: self.is_private,
        }
    }

    fn exclusive(&self) -> RwLockWriteGuard<'_, Option<Vec<Slot>>> {
        self.slots.write().unwrap_or_else(PoisonError::into_inner)
    }
}

fn close_all(graph: &Graph, slots: &mut [Slot], order: &[Id]) -> Vec<String> {
    let mut failures = Vec::new();
    if !order.is_empty() {
        runtime::within(|| {
            for &id in order.iter().rev() {
                if let Some(Ok(Held::Own(built))) = slots[id].take() {
                    let nameplate = || Nameplate::new(graph, id);
                    close(built, graph.definition(id), nameplate, &mut failures);
                }
            }
        });
    }
    failures
}

impl EarlyBuilder for Store {
    fn build_early(
        &self,
        graph: &Graph,
        id: Id,
        bean_type: BeanType,
        receive: &mut dyn FnMut(&Instance),
    ) -> Result<(), Error> {
        self.open(graph, |store| store.bean(id, bean_type).map(receive))
    }

    fn discard(&self, graph: &Graph) -> Result<(), Error> {
        let mut slots = self.exclusive();
        let slots = slots.as_deref_mut().unwrap_or_default();
        let is_stale = |id: Id| !graph.links(id).is_empty();
        let stale: Vec<_> = lock(&self.order)
            .extract_if(.., |id| is_stale(*id))
            .collect();
        let failures = close_all(graph, slots, &stale);
        for id in (0..slots.len()).filter(|&id| is_stale(id)) {
            slots[id].take();
        }
        teardown_outcome(failures)
    }

    fn is_private(&self) -> bool {
        self.is_private
    }
}
