//! Builds beans after all that they need. Nothing here recurses, so any chain fits the stack.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, OnceLock};

use super::built::Built;
use super::shared::{self, Input, SharedUse};
use super::stats;
use crate::definition::{Argument, BeanType, Instance, Parameter};
use crate::environment::Reads;
use crate::error::{Error, ErrorKind};
use crate::plan::{Graph, Id, Link, Problem};
use crate::runtime;
use crate::threads::lock;
use crate::wording::indented;

pub(super) type Slot = OnceLock<Result<Held, Error>>;

pub(super) enum Held {
    Own(Built),
    Shared(SharedUse),
}

impl Held {
    fn built(&self) -> &Built {
        match self {
            Self::Own(built) => built,
            Self::Shared(shared) => &shared.built,
        }
    }
}

/// A store's insides, for as long as it cannot close.
pub(super) struct OpenStore<'s> {
    pub(super) order: &'s Mutex<Vec<Id>>,
    pub(super) is_private: bool,
    pub(super) slots: &'s [Slot],
    pub(super) graph: &'s Graph,
}

/// A bean on the way to being built.
struct Step {
    id: Id,
    /// Whether what it needs has been put on the stack. Such steps form the path to the top one.
    is_waiting: bool,
}

impl<'s> OpenStore<'s> {
    #[inline]
    pub(super) fn bean(&self, id: Id, bean_type: BeanType) -> Result<&'s Instance, Error> {
        if !self.is_built(id) {
            self.build(&[id])?;
        }
        Ok(self.held(id).built().as_type(bean_type))
    }

    /// Builds `beans` in order, each after all that it needs.
    pub(super) fn build(&self, beans: &[Id]) -> Result<(), Error> {
        if beans.is_empty() {
            return Ok(());
        }
        runtime::within(|| {
            // One that a condition had built may belong to an environment that was then replaced.
            self.supply_properties();
            let (mut stack, mut arguments) = (Vec::new(), Vec::new());
            for &id in beans {
                stack.push(Step::new(id));
                while !stack.is_empty() {
                    if let Err(error) = self.advance(&mut stack, &mut arguments) {
                        return Err(self.blame(error, &stack));
                    }
                }
            }
            Ok(())
        })
    }

    /// Builds the top of `stack`, or adds what it waits for. `arguments` is only there to be reused.
    fn advance(
        &self,
        stack: &mut Vec<Step>,
        arguments: &mut Vec<Argument<'s>>,
    ) -> Result<(), Error> {
        let height = stack.len();
        let step = &mut stack[height - 1];
        let id = step.id;
        if self.is_built(id) {
            stack.pop();
            return Ok(());
        }
        if !std::mem::replace(&mut step.is_waiting, true) {
            for link in self.graph.links(id) {
                for &target in link.targets() {
                    if !self.is_built(target) {
                        stack.push(Step::new(target));
                    }
                }
            }
        }
        if stack.len() > height {
            // The first parameter's bean is built first.
            stack[height..].reverse();
            return Ok(());
        }
        let has_suppliers = !self.graph.catalog.suppliers.is_empty();
        if has_suppliers && let Some(supplier) = self.awaited_supplier(id, stack)? {
            stack.push(Step::new(supplier));
            return Ok(());
        }
        if let Err(error) = self.slots[id].get_or_init(|| self.make(id, arguments)) {
            return Err(error.clone());
        }
        if has_suppliers {
            self.supply_property(id);
        }
        stack.pop();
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
            let value = self.held(id).built().as_type(definition.bean_type());
            self.graph.environment.supply(id, || (supply.render)(value));
        }
    }

    /// A dynamic property that `id` reads and that has no value yet. The plan knows only the
    /// first that each parameter comes across.
    fn awaited_supplier(&self, id: Id, stack: &[Step]) -> Result<Option<Id>, Error> {
        let graph = self.graph;
        for (parameter, link) in graph.definition(id).parameters.iter().zip(graph.links(id)) {
            match link {
                Link::Property(Some(_)) => {
                    let mut reads = Reads::default();
                    parameter.read(&graph.environment, &mut reads);
                    let is_due = |&id: &Id| graph.is_wired(id) && !self.is_built(id);
                    let Some(supplier) = reads.awaited.filter(is_due) else {
                        continue;
                    };
                    if let Some(start) = self.way_back(supplier, stack) {
                        let circle = path(&stack[start..]).chain([supplier]).collect();
                        graph.refuse(&[Problem::Cycle(circle)])?;
                    }
                    return Ok(Some(supplier));
                }
                // It may read any property, so it gets all that do not depend on it.
                Link::Environment => {
                    let mut suppliers = graph.catalog.suppliers.iter().copied();
                    let is_due = |&id: &Id| {
                        graph.is_wired(id)
                            && !self.is_built(id)
                            && self.way_back(id, stack).is_none()
                    };
                    if let Some(supplier) = suppliers.find(is_due) {
                        return Ok(Some(supplier));
                    }
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// The position of a waiting step that `id` is, or depends on.
    fn way_back(&self, id: Id, stack: &[Step]) -> Option<usize> {
        let mut needed = HashSet::from([id]);
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            let dependencies = self.graph.dependencies(next);
            pending.extend(dependencies.filter(|&id| !self.is_built(id) && needed.insert(id)));
        }
        (stack.iter()).position(|step| step.is_waiting && needed.contains(&step.id))
    }

    fn make(&self, id: Id, arguments: &mut Vec<Argument<'s>>) -> Result<Held, Error> {
        let graph = self.graph;
        let (definition, links) = (graph.definition(id), graph.links(id));
        let is_shared = definition.options.shared && !self.is_private;
        let (mut inputs, mut reads) = (Vec::new(), Reads::default());
        arguments.clear();
        for parameter in &*definition.parameters {
            let link = &links[arguments.len()];
            match self.argument(parameter, link, &mut reads) {
                Ok(argument) => arguments.push(argument),
                Err(error) => {
                    let taker = format!("needed by {}", graph.describe(id));
                    return Err(error.followed_by(indented(&taker)));
                }
            }
            if is_shared {
                inputs.push(self.input(link, std::mem::take(&mut reads)));
            }
        }
        if is_shared {
            let build = || Built::new(graph, id, arguments);
            return shared::get_or_build(graph, id, inputs, build).map(Held::Shared);
        }
        if definition.options.shared {
            stats::built_privately(graph, id);
        }
        let built = stats::timed(graph, id, || Built::new(graph, id, arguments))?;
        lock(self.order).push(id);
        Ok(Held::Own(built))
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
            Link::Broken(fault) => return Err(self.graph.lookup_failure(parameter, fault)),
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
                    Held::Shared(shared) => Some(Arc::clone(&shared.variant)),
                    Held::Own(_) => None,
                });
                Input::Beans(shared.collect())
            }
        }
    }

    /// Adds the beans that were waiting for the top one of `stack`.
    fn blame(&self, error: Error, stack: &[Step]) -> Error {
        if error.kind() == ErrorKind::Cycle {
            return error;
        }
        let waiting: Vec<_> = path(stack).rev().skip(1).collect();
        let chain = self
            .graph
            .needed_by(&waiting)
            .into_iter()
            .map(|line| indented(&line));
        let lines = chain.chain(self.graph.footer());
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

impl Step {
    fn new(id: Id) -> Self {
        let is_waiting = false;
        Self { id, is_waiting }
    }
}

fn path(stack: &[Step]) -> impl DoubleEndedIterator<Item = Id> {
    stack
        .iter()
        .filter(|step| step.is_waiting)
        .map(|step| step.id)
}
