//! Gives beans their arguments, and keeps what their factories return.

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::Instant;

use super::built::Built;
use super::executor::enter;
use super::extensions::Extensions;
use super::hosts::BeanHosts;
use super::label::BeanLabel;
use super::pool::{BeanKey, BeanPool, Input, PoolRequest, PooledBean};
use super::schedule::Schedule;
use super::visit::{Arrival, POLL, Visit, has_inputs};
use crate::definition::{Argument, BeanType, Instance, Parameter};
use crate::environment::Reads;
use crate::error::{Error, ErrorKind};
use crate::plan::explain::{footer, lookup_failure, needed_by};
use crate::plan::{Graph, Id, Link};
use crate::threads::lock;
use crate::wording::{indented, outline};

pub(super) type Slot = OnceLock<Result<Held, Error>>;

pub(super) enum Held {
    Own(Built),
    Shared(PooledBean),
    Hosted(Box<Visit>),
    /// A dynamic property of a hosted bean.
    Text(Box<str>),
}

impl Held {
    fn built(&self) -> &Built {
        match self {
            Self::Own(built) => built,
            Self::Shared(shared) => &shared.built,
            Self::Hosted(_) | Self::Text(_) => unreachable!("the plan lets nothing here take it"),
        }
    }
}

pub(super) fn visit_in(slot: &Slot) -> Option<&Visit> {
    match slot.get() {
        Some(Ok(Held::Hosted(visit))) => Some(visit),
        _ => None,
    }
}

/// A store's insides, for as long as it cannot close.
pub(super) struct OpenStore<'s> {
    pub(super) order: &'s Mutex<Vec<Id>>,
    pub(super) extensions: &'s Extensions,
    pub(super) slots: &'s [Slot],
    pub(super) graph: &'s Graph,
}

/// Why beans are being built.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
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
        occasion: Occasion,
    ) -> Result<&'s Instance, Error> {
        if !self.is_built(id) {
            self.build(&[id], occasion)?;
        }
        Ok(self.held(id).built().as_type(bean_type))
    }

    /// Builds `beans` in order, each after all that it needs.
    pub(super) fn build(&self, beans: &[Id], occasion: Occasion) -> Result<(), Error> {
        if beans.is_empty() {
            return Ok(());
        }
        enter(self.extensions.executor, || {
            let (mut schedule, mut arguments) = (self.schedule(beans), Vec::new());
            while let Some(id) = schedule.next()? {
                let made = self.admit(id, occasion).and_then(|()| {
                    self.settle(
                        id,
                        self.slots[id].get_or_init(|| self.make(id, &mut arguments)),
                    )
                });
                made.map_err(|error| self.blame(error, &schedule.waiting()))?;
            }
            Ok(())
        })
    }

    /// As [`build`](Self::build), and awaits the context's own async factories.
    pub(super) async fn build_async(&self, beans: &[Id], occasion: Occasion) -> Result<(), Error> {
        let (mut schedule, mut arguments) = (self.schedule(beans), Vec::new());
        while let Some(id) = schedule.next()? {
            let made = async {
                self.admit(id, occasion)?;
                let slot = &self.slots[id];
                if self.graph.definition(id).factory.is_async()
                    && self.pool_of(id).is_none()
                    && self.hosts_of(id).is_none()
                    && self.visit_for(id).is_none()
                    && slot.get().is_none()
                {
                    let held = self.make_async(id, &mut arguments).await;
                    return self.settle(id, slot.get_or_init(|| held));
                }
                self.settle(id, slot.get_or_init(|| self.make(id, &mut arguments)))
            };
            made.await
                .map_err(|error| self.blame(error, &schedule.waiting()))?;
        }
        Ok(())
    }

    /// Joins the hosts that `beans` need, each as soon as it has its inputs, so that they start
    /// side by side. One that needs an ordinary bean first is left for [`build`](Self::build).
    pub(super) fn join_hosts(&self, beans: &[Id]) -> Result<(), Error> {
        let graph = self.graph;
        let (Some(hosts), [_, ..]) = (self.extensions.hosts, &*graph.catalog.hosted) else {
            return Ok(());
        };
        self.supply_properties();
        let takers = |bean: Id| {
            let takes_it = move |&id: &Id| graph.dependencies(id).eq([bean]);
            beans.iter().copied().filter(takes_it)
        };
        let mut due = graph.catalog.hosted.clone();
        due.retain(|&id| !self.is_built(id) && (beans.contains(&id) || takers(id).count() > 0));
        let mut arrivals = Vec::new();
        loop {
            let ready = due.extract_if(.., |id| has_inputs(graph, *id));
            arrivals.extend(ready.map(|id| self.arrive(id, hosts)));
            if arrivals.is_empty() {
                return Ok(());
            }
            let arrival = loop {
                match arrivals.iter().position(|arrival| !arrival.is_pending()) {
                    Some(position) => break arrivals.remove(position),
                    None => thread::sleep(POLL),
                }
            };
            let id = arrival.id;
            let visit = arrival.wait(graph).map_err(|it| self.blame(it, &[]))?;
            self.slots[id].get_or_init(|| Ok(Held::Hosted(visit.into())));
            self.build(&Vec::from_iter(takers(id)), Occasion::Start)?;
        }
    }

    fn schedule<'b>(&'b self, beans: &'b [Id]) -> Schedule<'b, impl Fn(Id) -> bool> {
        // One that a condition had built may belong to an environment that was then replaced.
        self.supply_properties();
        Schedule::new(self.graph, beans, |id| self.is_built(id))
    }

    /// Refuses what a program could not await, in its tests too.
    #[inline]
    fn admit(&self, id: Id, occasion: Occasion) -> Result<(), Error> {
        let graph = self.graph;
        if occasion == Occasion::Start || !graph.catalog.module(id).is_of_application {
            return Ok(());
        }
        let definition = graph.definition(id);
        let (problem, hint) = match occasion {
            Occasion::Condition if definition.is_async() => (
                "is async, and a condition cannot wait for it",
                "hint: let the condition ask `registry()` whether it exists, or read a property",
            ),
            // The program builds a spared bean when it starts.
            Occasion::LookUp if definition.factory.is_async() && !graph.spared.contains(&id) => (
                "is lazy and async, and a look-up cannot wait for it",
                "hint: remove `lazy`, so that it is built when the application starts",
            ),
            _ => return Ok(()),
        };
        let heading = format!("{} {problem}", graph.label(id));
        let message = outline(heading, [graph.describe(id), hint.to_owned()]);
        Err(Error::new(ErrorKind::Definition, message))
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
    fn pool_of(&self, id: Id) -> Option<&'static dyn BeanPool> {
        self.extensions
            .pool
            .filter(|_| self.graph.definition(id).options.shared)
    }

    #[inline]
    fn hosts_of(&self, id: Id) -> Option<&'static dyn BeanHosts> {
        let is_hosted = self.graph.catalog.hosted.contains(&id);
        self.extensions.hosts.filter(|_| is_hosted)
    }

    /// The hosted bean that `id` takes, which makes it a dynamic property.
    #[inline]
    fn visit_for(&self, id: Id) -> Option<&'s Visit> {
        match self.graph.links(id) {
            &[Link::Bean(bean)] => visit_in(&self.slots[bean]),
            _ => None,
        }
    }

    fn arrive(&self, id: Id, hosts: &dyn BeanHosts) -> Arrival {
        Arrival::new(self.graph, id, hosts, |id| visit_in(&self.slots[id]))
    }

    fn make(&self, id: Id, arguments: &mut Vec<Argument<'s>>) -> Result<Held, Error> {
        let graph = self.graph;
        if let Some(visit) = self.visit_for(id) {
            return Ok(Held::Text(visit.text(graph, id)?.into()));
        }
        if let Some(hosts) = self.hosts_of(id) {
            // For the usual error, if a parameter cannot be read.
            self.gather(id, arguments, None)?;
            return Ok(Held::Hosted(self.arrive(id, hosts).wait(graph)?.into()));
        }
        if let Some(pool) = self.pool_of(id) {
            let mut inputs = Vec::new();
            self.gather(id, arguments, Some(&mut inputs))?;
            let definition = graph.definition(id).clone();
            let key = BeanKey { definition, inputs };
            let request = PoolRequest {
                graph,
                id,
                key,
                arguments,
            };
            return pool.get_or_build(&request).map(Held::Shared);
        }
        self.gather(id, arguments, None)?;
        let started = self.extensions.observer.map(|_| Instant::now());
        self.own(
            id,
            Built::new(graph, id, arguments, self.extensions.executor),
            started,
        )
    }

    async fn make_async(&self, id: Id, arguments: &mut Vec<Argument<'s>>) -> Result<Held, Error> {
        self.gather(id, arguments, None)?;
        let started = self.extensions.observer.map(|_| Instant::now());
        self.own(
            id,
            Built::new_async(self.graph, id, arguments).await,
            started,
        )
    }

    #[inline]
    fn own(
        &self,
        id: Id,
        built: Result<Built, Error>,
        started: Option<Instant>,
    ) -> Result<Held, Error> {
        if let (Some(observer), Some(started)) = (self.extensions.observer, started) {
            let time = started.elapsed();
            observer.built(&BeanLabel::new(self.graph, id), time);
        }
        let built = built?;
        lock(self.order).push(id);
        Ok(Held::Own(built))
    }

    /// Fills `arguments`, which is only there to be reused, and for a shared bean `inputs`.
    #[inline]
    fn gather(
        &self,
        id: Id,
        arguments: &mut Vec<Argument<'s>>,
        mut inputs: Option<&mut Vec<Input>>,
    ) -> Result<(), Error> {
        let (links, mut reads) = (self.graph.links(id), Reads::default());
        arguments.clear();
        for parameter in &*self.graph.definition(id).parameters {
            let link = &links[arguments.len()];
            match self.argument(parameter, link, &mut reads) {
                Ok(argument) => arguments.push(argument),
                Err(error) => {
                    let taker = format!("needed by {}", self.graph.describe(id));
                    return Err(error.followed_by(indented(&taker)));
                }
            }
            if let Some(inputs) = &mut inputs {
                inputs.push(self.input(link, std::mem::take(&mut reads)));
            }
        }
        Ok(())
    }

    /// The value for a parameter whose link's targets are built.
    #[inline]
    pub(super) fn argument(
        &self,
        parameter: &Parameter,
        link: &Link,
        reads: &mut Reads,
    ) -> Result<Argument<'s>, Error> {
        let bean = |&id: &Id| {
            let wanted = parameter.bean_type().expect("it is linked to a bean");
            self.held(id).built().as_type(wanted)
        };
        Ok(match link {
            Link::Bean(id) => Argument::One(bean(id)),
            Link::Beans(ids) => Argument::All(ids.iter().map(bean).collect()),
            Link::Nothing => Argument::None,
            Link::Environment => Argument::One(self.graph.environment_bean()),
            Link::Property(_) => {
                let value = parameter.read(&self.graph.environment, reads);
                Argument::Property(Mutex::new(value.transpose()?))
            }
            Link::Broken(fault) => return Err(lookup_failure(self.graph, parameter, fault)),
        })
    }

    /// What tells one instance of a shared bean from another.
    fn input(&self, link: &Link, reads: Reads) -> Input {
        match link {
            Link::Property(_) => Input::Properties(reads.values),
            Link::Environment => Input::environment(self.graph),
            _ => {
                let held = link.targets().iter().map(|&id| self.held(id));
                let shared = held.filter_map(|held| match held {
                    Held::Shared(shared) => Some(Arc::clone(&shared.recipe)),
                    _ => None,
                });
                Input::Beans(shared.collect())
            }
        }
    }

    /// Adds the beans that were `waiting` for the one that failed.
    fn blame(&self, error: Error, waiting: &[Id]) -> Error {
        let chain = needed_by(self.graph, waiting).into_iter();
        let lines = chain.map(|line| indented(&line)).chain(footer(self.graph));
        lines.fold(error, |error, line| error.followed_by(indented(&line)))
    }

    #[inline]
    fn is_built(&self, id: Id) -> bool {
        matches!(self.slots[id].get(), Some(Ok(_)))
    }

    #[inline]
    fn held(&self, id: Id) -> &'s Held {
        match self.slots[id].get() {
            Some(Ok(held)) => held,
            _ => unreachable!("a bean is built before it is used"),
        }
    }
}
