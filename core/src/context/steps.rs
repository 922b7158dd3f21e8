//! Tells the harness how long a series of factories, hooks or tasks takes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::harness::Harness;
use super::label::{BeanLabel, Step};
use crate::plan::{Graph, Id};
use crate::watchdog::Watchdog;
use crate::wording::plain;

/// The same step of one bean after another.
pub(super) struct Steps<'g> {
    graph: &'g Graph,
    step: Step,
    watchdog: Option<Watchdog>,
    observer: Option<fn(&BeanLabel, Step, Duration)>,
}

impl<'g> Steps<'g> {
    pub(super) fn new(graph: &'g Graph, harness: &dyn Harness, step: Step) -> Self {
        let watch = |notice| {
            let catalog = Arc::clone(&graph.catalog);
            let describe = move |id| {
                let (name, place) = (plain(catalog.metadata(id).name()), catalog.place(id));
                let stop = if step == Step::Task { " to stop" } else { "" };
                format!("{step} {name}{stop} ({place})")
            };
            Watchdog::new(Box::new(describe), notice)
        };
        Self {
            graph,
            step,
            watchdog: harness.notice().map(watch),
            observer: harness.observer(),
        }
    }

    #[inline]
    pub(super) fn begin(&self, id: Id) {
        if let Some(watchdog) = &self.watchdog {
            watchdog.step(id);
        }
    }

    #[inline]
    pub(super) fn stopwatch(&self) -> Option<Instant> {
        self.observer.map(|_| Instant::now())
    }

    #[inline]
    pub(super) fn end(&self, id: Id, stopwatch: Option<Instant>) {
        if let (Some(observer), Some(started)) = (self.observer, stopwatch) {
            let time = started.elapsed();
            observer(&BeanLabel::new(self.graph, id), self.step, time);
        }
    }
}
