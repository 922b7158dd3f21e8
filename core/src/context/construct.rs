//! Builds beans in the order of their schedule, and keeps what their factories return.

use std::sync::Arc;

use super::built::Built;
use super::call::CallError;
use super::executor::enter;
use super::harness::BeanRequest;
use super::label::{BeanLabel, Step};
use super::schedule::Schedule;
use super::slot::{Held, Slot, is_built};
use super::steps::Steps;
use super::store::Store;
use crate::definition::{Argument, BeanType, Instance};
use crate::error::Error;
use crate::plan::explain::{cannot_wait, with_needers};
use crate::plan::{Graph, Id};
use crate::threads::lock;

/// A store, for as long as it cannot close.
pub(crate) struct OpenStore<'s> {
    pub(super) store: &'s Store,
    pub(crate) slots: &'s [Slot],
    pub(crate) graph: &'s Graph,
}

/// Why beans are being built.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trigger {
    Start,
    LookUp,
    Condition,
}

impl<'s> OpenStore<'s> {
    #[inline]
    pub(super) fn bean(
        &self,
        id: Id,
        bean_type: BeanType,
        trigger: Trigger,
    ) -> Result<&'s Instance, Error> {
        if !self.is_built(id) {
            self.build(&[id], trigger)?;
        }
        Ok(self.held(id).built().as_type(bean_type))
    }

    /// Builds `beans` in order, each after all that it needs.
    pub(crate) fn build(&self, beans: &[Id], trigger: Trigger) -> Result<(), Error> {
        if beans.iter().all(|&id| self.is_built(id)) {
            return Ok(());
        }
        enter(self.store.harness.executor(), || {
            let (mut schedule, mut arguments) = (self.schedule(beans), Vec::new());
            let steps = Steps::new(self.graph, &*self.store.harness, Step::Factory);
            while let Some(id) = schedule.next()? {
                steps.begin(id);
                let made = self.admit(id, trigger).and_then(|()| {
                    let make = || match self.external(id) {
                        Some(external) => external,
                        None => self.make(id, &mut arguments, &steps),
                    };
                    self.settle(id, self.slots[id].get_or_init(make))
                });
                made.map_err(|error| with_needers(self.graph, error, &schedule.waiting()))?;
            }
            Ok(())
        })
    }

    /// As [`build`](Self::build), and awaits the context's own async factories.
    pub(super) async fn build_async(&self, beans: &[Id], trigger: Trigger) -> Result<(), Error> {
        let (mut schedule, mut arguments) = (self.schedule(beans), Vec::new());
        let steps = Steps::new(self.graph, &*self.store.harness, Step::Factory);
        while let Some(id) = schedule.next()? {
            steps.begin(id);
            let made = async {
                self.admit(id, trigger)?;
                let slot = &self.slots[id];
                if slot.get().is_none() && self.graph.definition(id).factory.is_async() {
                    let held = match self.external(id) {
                        Some(external) => external,
                        None => self.make_async(id, &mut arguments, &steps).await,
                    };
                    slot.get_or_init(|| held);
                }
                let make = || match self.external(id) {
                    Some(external) => external,
                    None => self.make(id, &mut arguments, &steps),
                };
                self.settle(id, slot.get_or_init(make))
            };
            let made = made.await;
            made.map_err(|error| with_needers(self.graph, error, &schedule.waiting()))?;
        }
        Ok(())
    }

    /// Lets the harness begin on its beans among `eager`.
    pub(super) fn prefetch(&self, eager: &[Id]) -> Result<(), Error> {
        if !self.graph.catalog.has_tags {
            return Ok(());
        }
        self.supply_properties();
        let requests = eager.iter().map(|&id| BeanRequest { store: self, id });
        self.store.harness.prefetch(&Vec::from_iter(requests))
    }

    fn schedule<'b>(&'b self, beans: &'b [Id]) -> Schedule<'b> {
        // One that a condition had built may belong to an environment that was then replaced.
        self.supply_properties();
        Schedule::new(self.graph, beans, self.slots)
    }

    /// Refuses what an application could not await, whichever executor there is.
    #[inline]
    fn admit(&self, id: Id, trigger: Trigger) -> Result<(), Error> {
        let graph = self.graph;
        if trigger == Trigger::Start || !graph.catalog.module(id).is_of_application {
            return Ok(());
        }
        let definition = graph.definition(id);
        let is_refused = match trigger {
            Trigger::Condition => definition.is_async(),
            // Without replacements, an unneeded bean would have been built at the start.
            _ => definition.factory.is_async() && !graph.unneeded.contains(&id),
        };
        match is_refused {
            true => Err(cannot_wait(graph, id, trigger == Trigger::Condition)),
            false => Ok(()),
        }
    }

    #[inline]
    fn settle(&self, id: Id, made: &Result<Held, Error>) -> Result<(), Error> {
        match made {
            Ok(_) if self.graph.catalog.suppliers.is_empty() => {}
            Ok(_) => self.supply_property(id),
            Err(error) => return Err(error.clone()),
        }
        Ok(())
    }

    fn supply_properties(&self) {
        let suppliers = self.graph.catalog.suppliers.iter().copied();
        for id in suppliers.filter(|&id| self.is_built(id)) {
            self.supply_property(id);
        }
    }

    fn supply_property(&self, id: Id) {
        let definition = self.graph.definition(id);
        if let Some(supply) = definition.supply() {
            self.graph.environment.supply(id, || match self.held(id) {
                Held::Text(text) => text.to_string(),
                held => (supply.render)(held.built().as_type(definition.bean_type())),
            });
        }
    }

    #[inline]
    fn external(&self, id: Id) -> Option<Result<Held, Error>> {
        let bean = self.store.harness.external(BeanRequest { store: self, id });
        Some(bean?.map(|it| it.0))
    }

    fn make(
        &self,
        id: Id,
        arguments: &mut Vec<Argument<'s>>,
        steps: &Steps<'_>,
    ) -> Result<Held, Error> {
        let (definition, executor) = (self.graph.definition(id), self.store.harness.executor());
        if definition.is_task() {
            self.store.tasks.add(id, self.owned_arguments(id)?);
            return Ok(Held::Task);
        }
        let stopwatch = steps.stopwatch();
        let built = match self.store.timeouts.start {
            Some(limit) => {
                Built::new_within(limit, definition, self.owned_arguments(id)?, executor)
            }
            None => {
                self.gather(id, arguments, &mut |_, _| ())?;
                Built::new(definition, arguments, executor)
            }
        };
        steps.end(id, stopwatch);
        self.own(id, built)
    }

    async fn make_async(
        &self,
        id: Id,
        arguments: &mut Vec<Argument<'s>>,
        steps: &Steps<'_>,
    ) -> Result<Held, Error> {
        self.gather(id, arguments, &mut |_, _| ())?;
        let (limit, stopwatch) = (self.store.timeouts.start, steps.stopwatch());
        let built = Built::new_async(self.graph.definition(id), arguments, limit).await;
        steps.end(id, stopwatch);
        self.own(id, built)
    }

    #[inline]
    fn own(&self, id: Id, built: Result<Arc<Built>, CallError>) -> Result<Held, Error> {
        let failure = |error| BeanLabel::new(self.graph, id).failure(Step::Factory, error);
        let built = built.map_err(failure)?;
        lock(&self.store.order).push(id);
        Ok(Held::Own(built))
    }

    #[inline]
    pub(crate) fn is_built(&self, id: Id) -> bool {
        is_built(&self.slots[id])
    }

    #[inline]
    pub(super) fn held(&self, id: Id) -> &'s Held {
        match self.slots[id].get() {
            Some(Ok(held)) => held,
            _ => unreachable!("a bean is built before it is used"),
        }
    }
}
