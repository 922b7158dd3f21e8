//! The order in which beans are built. Nothing here recurses, so any chain fits the stack.

use std::collections::HashSet;
use std::slice;

use super::slot::{Slot, is_built};
use crate::environment::Reads;
use crate::error::Error;
use crate::plan::explain::refuse;
use crate::plan::{Graph, Id, Link, Problem};

/// Goes through some beans, each after all that it needs.
pub(super) struct Schedule<'g> {
    graph: &'g Graph,
    wanted: slice::Iter<'g, Id>,
    slots: &'g [Slot],
    stack: Vec<Frame>,
}

/// A bean on the way to being built.
struct Frame {
    id: Id,
    /// Whether what it needs has been put on the stack. Such frames form the path to the top one.
    is_waiting: bool,
}

impl<'g> Schedule<'g> {
    pub(super) fn new(graph: &'g Graph, wanted: &'g [Id], slots: &'g [Slot]) -> Self {
        Self {
            graph,
            wanted: wanted.iter(),
            slots,
            stack: Vec::new(),
        }
    }

    /// The next bean that lacks nothing. It must be built before this is called again.
    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<Id>, Error> {
        loop {
            let height = self.stack.len();
            let Some(frame) = self.stack.last() else {
                match self.wanted.next() {
                    Some(&id) => self.stack.push(Frame::new(id)),
                    None => return Ok(None),
                }
                continue;
            };
            let id = frame.id;
            if is_built(&self.slots[id]) {
                self.stack.pop();
                continue;
            }
            if !std::mem::replace(&mut self.stack[height - 1].is_waiting, true) {
                for link in self.graph.links(id) {
                    for &target in link.targets() {
                        if !is_built(&self.slots[target]) {
                            self.stack.push(Frame::new(target));
                        }
                    }
                }
            }
            if self.stack.len() > height {
                // The first parameter's bean is built first.
                self.stack[height..].reverse();
            } else if !self.graph.catalog.suppliers.is_empty()
                && let Some(supplier) = self.awaited_supplier(id)?
            {
                self.stack.push(Frame::new(supplier));
            } else {
                return Ok(Some(id));
            }
        }
    }

    /// The beans that wait for the one that is being built, nearest first.
    pub(super) fn waiting(&self) -> Vec<Id> {
        path(&self.stack).rev().skip(1).collect()
    }

    /// A dynamic property that `id` reads and that has no value yet. The plan knows only the
    /// first that each parameter comes across.
    fn awaited_supplier(&self, id: Id) -> Result<Option<Id>, Error> {
        let graph = self.graph;
        for (parameter, link) in graph.definition(id).parameters.iter().zip(graph.links(id)) {
            match link {
                Link::Property(Some(_)) => {
                    let mut reads = Reads::default();
                    parameter.read(&graph.environment, &mut reads);
                    let is_due = |&id: &Id| graph.is_wired(id) && !is_built(&self.slots[id]);
                    let Some(supplier) = reads.awaited.filter(is_due) else {
                        continue;
                    };
                    if let Some(start) = self.way_back(supplier) {
                        let circle = path(&self.stack[start..]).chain([supplier]).collect();
                        refuse(graph, &[Problem::Cycle(circle)])?;
                    }
                    return Ok(Some(supplier));
                }
                // It may read any property, so it gets all that do not depend on it.
                Link::Environment => {
                    let mut suppliers = graph.catalog.suppliers.iter().copied();
                    let is_due = |&id: &Id| {
                        graph.is_wired(id)
                            && !is_built(&self.slots[id])
                            && self.way_back(id).is_none()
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

    /// The position of a waiting frame that `id` is, or depends on.
    fn way_back(&self, id: Id) -> Option<usize> {
        let mut needed = HashSet::from([id]);
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            let dependencies = self.graph.dependencies(next);
            pending
                .extend(dependencies.filter(|&id| !is_built(&self.slots[id]) && needed.insert(id)));
        }
        (self.stack.iter()).position(|frame| frame.is_waiting && needed.contains(&frame.id))
    }
}

impl Frame {
    fn new(id: Id) -> Self {
        let is_waiting = false;
        Self { id, is_waiting }
    }
}

fn path(stack: &[Frame]) -> impl DoubleEndedIterator<Item = Id> {
    stack
        .iter()
        .filter(|frame| frame.is_waiting)
        .map(|frame| frame.id)
}
