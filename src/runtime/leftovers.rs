//! Keeps the last reference to the beans that tasks hold, until the test ends. Whoever drops the
//! last reference to a mock hears of its unmet expectations, and a task that does so fails no test.
//!
//! A bean that nothing else holds any more is dropped at once, as it would be in a program: a
//! later destroy hook may be waiting for that.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use beanbed_core::Error;
use beanbed_core::extend::wording::outline;
use beanbed_core::extend::{Leftover, Teardown};

use super::driver::within;
use crate::threads::{current_test, lock};
use crate::warnings::{Warning, Warnings};

/// Nothing announces that a reference was dropped, so we look this often.
const INTERVAL: Duration = Duration::from_millis(2);

/// How long a task on beanbed's runtime, which no test ends, has to let go.
const PATIENCE: Duration = Duration::from_millis(500);

/// Those of one test.
#[derive(Default)]
pub(crate) struct Leftovers(Mutex<Sweeper>);

#[derive(Default)]
enum Sweeper {
    #[default]
    NotStarted,
    Running(Sender<Kept>, JoinHandle<Swept>),
    Ended,
}

struct Kept {
    bean: Leftover,
    /// For a fake on beanbed's runtime. What goes wrong with any other bean fails the test.
    warnings: Option<Warnings>,
}

#[derive(Default)]
struct Swept {
    beans: Vec<Kept>,
    failures: Vec<String>,
}

impl Leftovers {
    /// Gives `bean` back if the test has ended.
    pub(crate) fn keep(&self, bean: Leftover, warnings: Option<Warnings>) -> Option<Leftover> {
        let mut sweeper = lock(&self.0);
        if let Sweeper::NotStarted = *sweeper {
            let (sender, receiver) = channel();
            let thread = thread::Builder::new().name(current_test());
            let thread = thread.spawn(move || sweep(&receiver));
            *sweeper = Sweeper::Running(sender, thread.expect("beanbed could not start a thread"));
        }
        match &*sweeper {
            Sweeper::Running(sender, _) => Some(sender.send(Kept { bean, warnings }).err()?.0.bean),
            _ => Some(bean),
        }
    }

    pub(crate) fn have_been_released(&self) -> bool {
        matches!(*lock(&self.0), Sweeper::Ended)
    }

    /// Drops all that is left, and says what went wrong with any of them.
    pub(super) fn release(&self) -> Result<(), Error> {
        let sweeper = std::mem::replace(&mut *lock(&self.0), Sweeper::Ended);
        let Sweeper::Running(sender, thread) = sweeper else {
            return Ok(());
        };
        drop(sender);
        let mut swept = thread.join().expect("it catches the panics of drops");
        // The test's own runtime is gone, and these may hold the others.
        swept.release(|it| it.warnings.is_none());
        let ended = Instant::now();
        while !swept.beans.is_empty() && ended.elapsed() < PATIENCE {
            thread::sleep(INTERVAL);
            swept.release(|it| !it.bean.is_held());
        }
        swept.release(|_| true);
        Teardown::outcome(swept.failures)
    }
}

fn sweep(receiver: &Receiver<Kept>) -> Swept {
    let mut swept = Swept::default();
    loop {
        match receiver.recv_timeout(INTERVAL) {
            Ok(bean) => swept.beans.push(bean),
            Err(RecvTimeoutError::Timeout) => swept.release(|it| !it.bean.is_held()),
            Err(RecvTimeoutError::Disconnected) => return swept,
        }
    }
}

impl Swept {
    fn release(&mut self, is_due: fn(&Kept) -> bool) {
        for kept in self.beans.extract_if(.., |it| is_due(it)) {
            kept.release(&mut self.failures);
        }
    }
}

impl Kept {
    fn release(self, failures: &mut Vec<String>) {
        let Self { bean, warnings } = self;
        let Some(warnings) = warnings else {
            // Its `Drop` may spawn a task.
            return within(|| bean.release(failures));
        };
        let (name, place) = (bean.label.name(), bean.label.place());
        let heading = format!("a task held the test bean {name} after its context had closed");
        let mut details = Vec::new();
        if bean.is_held() {
            details.push(format!(
                "{name} ({place}) is not dropped, so a mock checks nothing"
            ));
        }
        within(|| bean.release(&mut details));
        if !details.is_empty() {
            details.push("hint: write that task as a #[bean(task)], which ends first".to_owned());
            let denied = warnings.judge(Warning::LeakedBean, &outline(heading, details));
            failures.extend(denied.err());
        }
    }
}
