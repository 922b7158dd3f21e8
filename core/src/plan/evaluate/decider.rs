//! Decides conditions, each after the beans that it asks about.
//!
//! When a question leads back to an element that is still being decided, the earlier of the two
//! goes first, and takes the later for absent. The later is *blocked*: its verdict is thrown away, and it
//! is decided again once the earlier is known.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::evaluation::{Answer, Evaluation};
use super::scope::ConditionScope;
use crate::definition::Conditional;
use crate::plan::decision::{Check, Decision, Verdict};
use crate::plan::{Graph, Id};
use crate::threads::on_new_thread;

/// Questions recurse through users' conditions. The caller's stack takes the first levels, and
/// each new thread's takes this many.
const LEVELS_ON_OWN_STACK: usize = 64;
const LEVELS_PER_THREAD: usize = 2048;

struct Decider<'p> {
    evaluation: &'p Evaluation<'p>,
    graph: &'p Graph,
    marks: Vec<Mark>,
    attempts: AtomicUsize,
}

/// Only one thread works at a time, so these are atomic just to cross to the next.
#[derive(Default)]
struct Mark {
    /// Not 0 while the element is being decided. Later attempts have higher numbers.
    attempt: AtomicUsize,
    blocker: AtomicUsize,
    /// The block holds for as long as this attempt of the blocker lasts.
    blocker_attempt: AtomicUsize,
}

/// Decides the `wanted` elements, and whatever they ask about.
pub(crate) fn decide_each(evaluation: &Evaluation<'_>, wanted: &dyn Fn(Id) -> bool) {
    let (graph, catalog) = (evaluation.graph, &evaluation.graph.catalog);
    let mut marks = Vec::new();
    marks.resize_with(catalog.len(), Mark::default);
    let decider = Decider {
        evaluation,
        graph,
        marks,
        attempts: AtomicUsize::new(1),
    };
    for id in (0..catalog.len()).filter(|&id| wanted(id)) {
        let answer = decider.answer(id, 0);
        assert!(
            answer.is_ok(),
            "only an unfinished element can block another"
        );
    }
}

impl Decider<'_> {
    fn answer(&self, id: Id, depth: usize) -> Answer {
        if let Some(known) = self.graph.known(id) {
            return Ok(known);
        }
        let id = self.graph.catalog.decider(id);
        let mark = &self.marks[id];
        if self.attempt(id) != 0 {
            return Err(id);
        }
        let (blocker, attempt) = (
            mark.blocker.load(Relaxed),
            mark.blocker_attempt.load(Relaxed),
        );
        if attempt != 0 && attempt == self.attempt(blocker) {
            return Err(blocker);
        }

        mark.attempt
            .store(self.attempts.fetch_add(1, Relaxed), Relaxed);
        let outcome = if depth % LEVELS_PER_THREAD == LEVELS_ON_OWN_STACK {
            on_new_thread(|| self.decide(id, depth + 1))
        } else {
            self.decide(id, depth + 1)
        };
        mark.attempt.store(0, Relaxed);
        match outcome {
            Ok(decision) => {
                self.graph.decisions[id].get_or_init(|| Box::new(decision));
                Ok(self.graph.is_active(id))
            }
            Err(blocker) => {
                mark.blocker.store(blocker, Relaxed);
                mark.blocker_attempt.store(self.attempt(blocker), Relaxed);
                Err(blocker)
            }
        }
    }

    fn attempt(&self, id: Id) -> usize {
        self.marks[id].attempt.load(Relaxed)
    }

    fn decide(&self, id: Id, depth: usize) -> Result<Decision, Id> {
        let metadata = self.graph.catalog.metadata(id);
        let mut checks = Vec::new();
        let mut verdict = if metadata.error.is_some() {
            Verdict::Invalid
        } else if self.is_included(id, depth)? {
            Verdict::Active
        } else {
            Verdict::Excluded
        };
        for (annotation, attached) in metadata.attached.iter().enumerate() {
            if let (Verdict::Active, Some(Conditional(condition))) = (&verdict, attached.get()) {
                let observations;
                let decide = |other| self.answer(other, depth);
                (verdict, observations) =
                    ConditionScope::new(self.evaluation, id, &decide).ask(&**condition)?;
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
                    outermost = blockers.min_by_key(|&blocker| self.attempt(blocker));
                }
                _ => {}
            }
        }
        outermost.map_or(Ok(false), Err)
    }
}
