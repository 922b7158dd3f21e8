//! Says what a thread waits for, once that has taken five seconds by the real clock.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crate::threads::lock;
use crate::wording::plain;

const PATIENCE: Duration = Duration::from_secs(5);

/// The watching thread looks this often. To wake it would cost more than most steps do.
const INTERVAL: Duration = Duration::from_millis(250);

static WAITS: Mutex<Waits> = Mutex::new(Waits {
    list: Vec::new(),
    are_watched: false,
});

struct Waits {
    list: Vec<Wait>,
    are_watched: bool,
}

struct Wait {
    waiter: Thread,
    step: Arc<AtomicUsize>,
    describe: Box<dyn Fn(usize) -> String + Send>,
    notice: fn(&str),
    /// The step that was last seen, and since when, until it has had its notice.
    seen: Option<(usize, Option<Instant>)>,
}

/// Watches a series of steps of the calling thread, until it is dropped.
#[must_use]
pub struct Watchdog(Arc<AtomicUsize>);

impl Watchdog {
    /// The first step is 0. `describe` says what a step waits for, and `notice` tells the user.
    pub fn new(describe: Box<dyn Fn(usize) -> String + Send>, notice: fn(&str)) -> Self {
        let (step, mut waits) = (Arc::default(), lock(&WAITS));
        waits.list.push(Wait {
            waiter: thread::current(),
            step: Arc::clone(&step),
            describe,
            notice,
            seen: None,
        });
        if !waits.are_watched {
            let watcher = thread::Builder::new().name("beanbed-watchdog".to_owned());
            waits.are_watched = watcher.spawn(watch).is_ok();
        }
        Self(step)
    }

    /// Another step begins.
    #[inline]
    pub(crate) fn step(&self, step: usize) {
        self.0.store(step, Relaxed);
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let mut waits = lock(&WAITS);
        let is_ours = |wait: &Wait| Arc::ptr_eq(&wait.step, &self.0);
        let position = waits.list.iter().position(is_ours);
        let _wait = position.map(|position| waits.list.swap_remove(position));
        // What `describe` holds may run users' code when it is dropped.
        drop(waits);
    }
}

/// Ends when there is nothing to watch.
fn watch() {
    loop {
        thread::sleep(INTERVAL);
        let mut waits = lock(&WAITS);
        if waits.list.is_empty() {
            waits.are_watched = false;
            return;
        }
        let due = |wait: &mut Wait| Some((wait.notice, wait.overdue()?));
        let due = Vec::from_iter(waits.list.iter_mut().filter_map(due));
        drop(waits);
        for (notice, text) in due {
            notice(&text);
        }
    }
}

impl Wait {
    fn overdue(&mut self) -> Option<String> {
        let step = self.step.load(Relaxed);
        let seen = self.seen.take().filter(|(seen, _)| *seen == step);
        let (_, since) = self
            .seen
            .insert(seen.unwrap_or((step, Some(Instant::now()))));
        since.take_if(|since| since.elapsed() >= PATIENCE)?;
        let waiter = plain(self.waiter.name().unwrap_or("a thread"));
        let cause = (self.describe)(step);
        Some(format!(
            "beanbed: {waiter} has waited {PATIENCE:?} for {cause}"
        ))
    }
}
