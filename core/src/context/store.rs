//! The beans of one context.

use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::built::Built;
use super::construct::{Held, Occasion, OpenStore, Slot, visit_in};
use super::extensions::Extensions;
use super::teardown::{close_all, teardown_outcome};
use crate::definition::{BeanType, Instance};
use crate::error::{Error, ErrorKind};
use crate::plan::{EarlyBuilder, Graph, Id};
use crate::threads::{cells, lock};

pub(super) struct Store {
    /// One for each element of the catalog, and none once closed.
    slots: RwLock<Option<Vec<Slot>>>,
    /// The beans in the order in which they were finished, so each after all that it needs.
    order: Mutex<Vec<Id>>,
    pub(super) extensions: Extensions,
}

impl Store {
    pub(super) fn new(elements: usize, extensions: Extensions) -> Self {
        Self {
            slots: RwLock::new(Some(cells(elements))),
            order: Mutex::new(Vec::with_capacity(elements)),
            extensions,
        }
    }

    /// Runs `work` while the store cannot close.
    #[inline]
    pub(super) fn open<T>(
        &self,
        graph: &Graph,
        work: impl FnOnce(&OpenStore<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        work(&self.view(graph, &self.shared())?)
    }

    /// Builds `beans`. Nothing may close the store meanwhile, so it is for contexts that their
    /// users do not have yet.
    #[expect(clippy::await_holding_lock, reason = "nobody else can want the lock")]
    pub(super) async fn build_async(
        &self,
        graph: &Graph,
        beans: &[Id],
        occasion: Occasion,
    ) -> Result<(), Error> {
        let slots = self.shared();
        self.view(graph, &slots)?.build_async(beans, occasion).await
    }

    /// What has become of each hosted bean that was up, and is gone.
    pub(super) fn losses(&self, graph: &Graph) -> Vec<Error> {
        let slots = self.shared();
        let loss = |&id: &Id| visit_in(&slots.as_ref()?[id])?.loss(graph, id);
        graph.catalog.hosted.iter().filter_map(loss).collect()
    }

    /// Closes the store, and hands over its own beans, each after all that it needs.
    pub(super) fn take(&self) -> Vec<(Id, Built)> {
        let slots = self.exclusive().take();
        let order = std::mem::take(&mut *lock(&self.order));
        take_own(&mut slots.unwrap_or_default(), order)
    }

    #[inline]
    fn view<'s>(
        &'s self,
        graph: &'s Graph,
        slots: &'s Option<Vec<Slot>>,
    ) -> Result<OpenStore<'s>, Error> {
        let closed = || Error::new(ErrorKind::Closed, "the context has been closed");
        Ok(OpenStore {
            order: &self.order,
            extensions: &self.extensions,
            slots: slots.as_deref().ok_or_else(closed)?,
            graph,
        })
    }

    #[inline]
    fn shared(&self) -> RwLockReadGuard<'_, Option<Vec<Slot>>> {
        self.slots.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn exclusive(&self) -> RwLockWriteGuard<'_, Option<Vec<Slot>>> {
        self.slots.write().unwrap_or_else(PoisonError::into_inner)
    }
}

fn take_own(slots: &mut [Slot], order: Vec<Id>) -> Vec<(Id, Built)> {
    let mut beans = Vec::with_capacity(order.len());
    for id in order {
        if let Some(Ok(Held::Own(built))) = slots[id].take() {
            beans.push((id, built));
        }
    }
    beans
}

impl EarlyBuilder for Store {
    fn build_early(
        &self,
        graph: &Graph,
        id: Id,
        bean_type: BeanType,
        receive: &mut dyn FnMut(&Instance),
    ) -> Result<(), Error> {
        self.open(graph, |store| {
            store.bean(id, bean_type, Occasion::Condition).map(receive)
        })
    }

    fn discard(&self, graph: &Graph) -> Result<(), Error> {
        let mut slots = self.exclusive();
        let slots = slots.as_deref_mut().unwrap_or_default();
        let is_stale = |id: Id| !graph.links(id).is_empty();
        let stale = lock(&self.order)
            .extract_if(.., |id| is_stale(*id))
            .collect();
        let (mut beans, mut failures) = (take_own(slots, stale), Vec::new());
        close_all(graph, &mut beans, self.extensions.executor, &mut failures);
        for id in (0..slots.len()).filter(|&id| is_stale(id)) {
            slots[id].take();
        }
        teardown_outcome(failures)
    }
}
