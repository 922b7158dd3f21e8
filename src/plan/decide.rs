//! Decides conditions, each after the beans that it asks about.
//!
//! When a question leads back to an element that is still being decided, the earlier of the two
//! wins. It takes the later for absent. The later is *blocked*: its verdict is thrown away, and it
//! is decided again once the earlier is known.

use std::collections::HashMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::asker::Asker;
use super::graph::{Check, Decision, Verdict};
use super::{EarlyBuilder, Graph, Hidden, Id};
use crate::definition::{BeanType, Conditional};
use crate::environment::Environment;
use crate::threads::on_new_thread;

/// Questions recurse through users' conditions. The test's own stack takes the first levels, and
/// each new thread's takes this many.
const LEVELS_ON_OWN_STACK: usize = 64;
const LEVELS_PER_THREAD: usize = 2048;

pub(super) struct Decider<'p> {
    pub(super) graph: &'p Graph,
    pub(super) recording: Environment,
    pub(super) surroundings: &'p Surroundings<'p>,
    marks: Vec<Mark>,
    turns: AtomicUsize,
    /// So that many conditions can ask about a type that many beans have.
    pub(super) settled: Mutex<HashMap<BeanType, Census>>,
}

/// The active beans of a type, and the one that injection would pick.
#[derive(Clone)]
pub(super) struct Census {
    pub(super) all: Arc<[Id]>,
    pub(super) pick: Option<Id>,
}

/// What conditions can see besides the graph.
pub(super) struct Surroundings<'p> {
    pub(super) root: &'p Arc<Path>,
    pub(super) hidden: &'p Hidden,
    pub(super) builder: &'p dyn EarlyBuilder,
}

/// Only one thread works at a time, so these are atomic just to cross to the next.
#[derive(Default)]
struct Mark {
    /// Not 0 while the element is being decided. Later attempts have higher turns.
    turn: AtomicUsize,
    blocker: AtomicUsize,
    /// The block holds for as long as this turn of the blocker lasts.
    blocker_turn: AtomicUsize,
    /// The bean and all that it needs have been wired for a condition, with no problem.
    is_sound: AtomicBool,
}

/// Whether an element is active, or else the unfinished element that this waits for.
pub(super) type Answer = Result<bool, Id>;

impl<'p> Decider<'p> {
    pub(super) fn new(graph: &'p Graph, surroundings: &'p Surroundings<'p>) -> Self {
        let mut marks = Vec::new();
        marks.resize_with(graph.catalog.len(), Mark::default);
        Self {
            graph,
            recording: graph.environment.recording(),
            surroundings,
            marks,
            turns: AtomicUsize::new(1),
            settled: Mutex::default(),
        }
    }

    pub(super) fn decide_all(&self) {
        let catalog = &self.graph.catalog;
        for id in (0..catalog.len()).filter(|&id| catalog.decider(id) == id) {
            let answer = self.answer(id, 0);
            debug_assert!(
                answer.is_ok(),
                "only an unfinished element can block another"
            );
        }
    }

    pub(super) fn answer(&self, id: Id, depth: usize) -> Answer {
        if let Some(known) = self.graph.known(id) {
            return Ok(known);
        }
        let id = self.graph.catalog.decider(id);
        let mark = &self.marks[id];
        if self.turn(id) != 0 {
            return Err(id);
        }
        let (blocker, turn) = (mark.blocker.load(Relaxed), mark.blocker_turn.load(Relaxed));
        if turn != 0 && turn == self.turn(blocker) {
            return Err(blocker);
        }

        mark.turn.store(self.turns.fetch_add(1, Relaxed), Relaxed);
        let outcome = if depth % LEVELS_PER_THREAD == LEVELS_ON_OWN_STACK {
            on_new_thread(|| self.decide(id, depth + 1))
        } else {
            self.decide(id, depth + 1)
        };
        mark.turn.store(0, Relaxed);
        match outcome {
            Ok(decision) => {
                self.graph.decisions[id].get_or_init(|| Box::new(decision));
                Ok(self.graph.is_active(id))
            }
            Err(blocker) => {
                mark.blocker.store(blocker, Relaxed);
                mark.blocker_turn.store(self.turn(blocker), Relaxed);
                Err(blocker)
            }
        }
    }

    pub(super) fn is_sound(&self, id: Id) -> bool {
        self.marks[id].is_sound.load(Relaxed)
    }

    pub(super) fn set_sound(&self, id: Id) {
        self.marks[id].is_sound.store(true, Relaxed);
    }

    fn turn(&self, id: Id) -> usize {
        self.marks[id].turn.load(Relaxed)
    }

    fn decide(&self, id: Id, depth: usize) -> Result<Decision, Id> {
        let metadata = self.graph.catalog.metadata(id);
        let mut checks = Vec::new();
        let mut verdict = if metadata.flaw.is_some() {
            Verdict::Flawed
        } else if self.is_included(id, depth)? {
            Verdict::Active
        } else {
            Verdict::Excluded
        };
        for (annotation, attached) in metadata.attached.iter().enumerate() {
            if let (Verdict::Active, Some(Conditional(condition))) = (&verdict, attached.get()) {
                let observations;
                (verdict, observations) = Asker::new(self, id, depth).ask(&**condition)?;
                checks.reserve_exact(1);
                checks.push(Check {
                    annotation,
                    observations,
                });
            }
        }
        Ok(Decision { verdict, checks })
    }

    /// Whether an active configuration holds this bean, or imports this configuration.
    fn is_included(&self, id: Id, depth: usize) -> Answer {
        let module = self.graph.catalog.module(id);
        if module.id != id {
            return self.answer(module.id, depth);
        }
        if module.is_root {
            return Ok(true);
        }
        let mut outermost: Option<Id> = None;
        for &importer in &module.importers {
            match self.answer(importer, depth) {
                Ok(true) => return Ok(true),
                // A circle of imports that leads back here is no way in.
                Err(blocker) if blocker != id => {
                    let blockers = outermost.into_iter().chain([blocker]);
                    outermost = blockers.min_by_key(|&blocker| self.turn(blocker));
                }
                _ => {}
            }
        }
        outermost.map_or(Ok(false), Err)
    }
}
