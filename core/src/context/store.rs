//! The beans of one context.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::built::{Built, release};
use super::construct::{OpenStore, Trigger};
use super::executor::{Executor, enter};
use super::harness::Harness;
use super::label::{BeanLabel, Step};
use super::slot::{Held, Slot};
use super::steps::Steps;
use super::tasks::Tasks;
use crate::definition::{BeanType, Instance};
use crate::error::{Error, ErrorKind};
use crate::plan::{EarlyBuilder, Graph, Id, Timeouts};
use crate::threads::{cells, lock};

/// A context's own beans, each after all that it needs.
pub(super) type OwnBeans = Vec<(Id, Arc<Built>)>;

pub(super) struct Store {
    /// One for each element of the catalog, and none once closed.
    slots: RwLock<Option<Vec<Slot>>>,
    /// The own beans in the order in which they were finished.
    pub(super) order: Mutex<Vec<Id>>,
    given: OnceLock<Arc<Built>>,
    pub(super) tasks: Tasks,
    pub(super) timeouts: Timeouts,
    pub(super) harness: Arc<dyn Harness>,
}

impl Store {
    pub(super) fn new(elements: usize, timeouts: Timeouts, harness: Arc<dyn Harness>) -> Self {
        Self {
            slots: RwLock::new(Some(cells(elements))),
            order: Mutex::new(Vec::with_capacity(elements)),
            given: OnceLock::new(),
            tasks: Tasks::default(),
            timeouts,
            harness,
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
        trigger: Trigger,
    ) -> Result<(), Error> {
        let slots = self.shared();
        self.view(graph, &slots)?.build_async(beans, trigger).await
    }

    /// A value that is injected like a bean: the `Shutdown`, or the harness's own.
    pub(super) fn given(&self, wanted: BeanType) -> &Arc<Built> {
        self.tasks.given(wanted).unwrap_or_else(|| {
            let of_harness = || self.harness.given().expect("its policy names a type");
            (self.given).get_or_init(|| Arc::clone(of_harness().0.built()))
        })
    }

    /// Closes the store once no factory is running, and hands over its own beans.
    pub(super) fn take(&self) -> OwnBeans {
        let slots = self.exclusive().take();
        let order = std::mem::take(&mut *lock(&self.order));
        take_own(&mut slots.unwrap_or_default(), order)
    }

    /// As [`take`](Self::take), but if a factory is running the store keeps its references.
    #[cfg(feature = "checks")]
    pub(super) fn take_at_once(&self) -> OwnBeans {
        if self.slots.try_write().is_ok() {
            return self.take();
        }
        let (slots, order) = (self.shared(), std::mem::take(&mut *lock(&self.order)));
        let own = |id: Id| {
            Some((
                id,
                Arc::clone(slots.as_ref()?[id].get()?.as_ref().ok()?.built()),
            ))
        };
        order.into_iter().filter_map(own).collect()
    }

    /// Closes beans that belong to no running context, and says what went wrong.
    pub(super) fn close(
        &self,
        graph: &Graph,
        mut beans: OwnBeans,
        executor: &dyn Executor,
    ) -> Vec<String> {
        let mut failures = Vec::new();
        if beans.is_empty() {
            return failures;
        }
        let steps = Steps::new(graph, &*self.harness, Step::DestroyHook);
        enter(executor, || {
            while let Some((id, bean)) = beans.pop() {
                steps.begin(id);
                let destroyed = bean.destroy(graph.definition(id), executor, self.timeouts.close);
                release(bean, destroyed, &mut |step, error| {
                    failures.push(BeanLabel::new(graph, id).word(step, &error));
                });
            }
        });
        failures
    }

    #[inline]
    fn view<'s>(
        &'s self,
        graph: &'s Graph,
        slots: &'s Option<Vec<Slot>>,
    ) -> Result<OpenStore<'s>, Error> {
        let closed = || Error::new(ErrorKind::Closed, "the context has been closed");
        Ok(OpenStore {
            store: self,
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

fn take_own(slots: &mut [Slot], order: Vec<Id>) -> OwnBeans {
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
            store.bean(id, bean_type, Trigger::Condition).map(receive)
        })
    }

    fn given(&self, bean_type: BeanType) -> &Instance {
        self.given(bean_type).as_type(bean_type)
    }

    fn discard(&self, graph: &Graph) -> Result<(), Error> {
        let mut slots = self.exclusive();
        let slots = slots.as_deref_mut().unwrap_or_default();
        let is_stale = |id: Id| !graph.links(id).is_empty();
        let stale = lock(&self.order)
            .extract_if(.., |id| is_stale(*id))
            .collect();
        let failures = self.close(graph, take_own(slots, stale), self.harness.executor());
        for id in (0..slots.len()).filter(|&id| is_stale(id)) {
            slots[id].take();
        }
        Error::of_teardown(failures)
    }
}
