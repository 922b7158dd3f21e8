//! The warnings of one test.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};

use super::Warning;
use super::levels::{Level, Levels};
use super::notices::{is_news, notice};
use crate::process::{Stage, at_exit};
use crate::threads::lock;

thread_local! {
    static CURRENT: RefCell<Option<Warnings>> = const { RefCell::new(None) };
}

/// Takes the warnings of a test, or of one of its contexts, from any thread. Clones share them.
#[derive(Clone)]
pub(crate) struct Warnings(Arc<Log>);

struct Log {
    /// The test runner names it after the test.
    thread: Thread,
    levels: Levels,
    /// Shared by a test and its contexts.
    is_cut_short: Arc<AtomicBool>,
    /// The denied warnings, until [`Warnings::end`] takes them.
    denied: Mutex<Option<Vec<String>>>,
}

impl Warnings {
    /// For this thread's test. Its attributes and `BEANBED_WARNINGS` add to `levels`.
    pub(crate) fn new(levels: Levels) -> Self {
        let test = Self::of_scope();
        let test = test.as_ref().map(|it| &*it.0);
        let inherited = match test {
            Some(test) => test.levels,
            // A start reports a bad value.
            None => Levels::of_process().unwrap_or_default(),
        };
        Self(Arc::new(Log {
            thread: test.map_or_else(thread::current, |it| it.thread.clone()),
            levels: levels.and(inherited),
            is_cut_short: test.map_or_else(Arc::default, |it| Arc::clone(&it.is_cut_short)),
            denied: Mutex::new(Some(Vec::new())),
        }))
    }

    /// Those of this thread's test. Without a beanbed attribute nothing sees that test end, so a
    /// denied warning fails the run.
    pub(crate) fn current() -> Self {
        Self::of_scope().unwrap_or_else(|| {
            let warnings = Self::new(Levels::default());
            *lock(&warnings.0.denied) = None;
            warnings
        })
    }

    /// For something that one of the `suspects` has done. If it is not known which, the warning is
    /// as mild as any of them has it, and a denied one fails the run.
    #[cfg(feature = "tokio")]
    pub(crate) fn of_one_of(suspects: &[&Self]) -> Self {
        if let [only] = suspects {
            return (*only).clone();
        }
        let levels = suspects.iter().map(|it| it.0.levels).reduce(Levels::milder);
        let warnings = Self::new(levels.unwrap_or_default());
        *lock(&warnings.0.denied) = None;
        warnings
    }

    /// Makes these the current thread's, and gives back the former.
    pub(crate) fn replace_current(warnings: Option<Self>) -> Option<Self> {
        CURRENT.replace(warnings)
    }

    /// Prints a warning or, if it is denied, keeps it for the [end](Self::end).
    ///
    /// `text` is a heading, with the place and a `hint:` on indented lines below. It leaves out
    /// the test's name, so that a cause which many tests share is printed once.
    pub(crate) fn raise(&self, kind: Warning, text: &str) {
        let Err(message) = self.judge(kind, text) else {
            return;
        };
        match &mut *lock(&self.0.denied) {
            Some(denied) if denied.contains(&message) => {}
            Some(denied) => denied.push(message),
            None if is_news(text) => {
                notice(&format!("beanbed: {message}"));
                let failure = format!("a {kind} warning was denied after its test had ended");
                at_exit(Stage::CachedContexts, |failures| failures.push(failure));
            }
            None => {}
        }
    }

    /// Says that the body has failed or panicked, so it may not have come to read what it set.
    pub(crate) fn cut_short(&self) {
        self.0.is_cut_short.store(true, Relaxed);
    }

    /// The denied warnings, which must fail the test. A later one fails the run.
    pub(crate) fn end(&self) -> Result<(), String> {
        match lock(&self.0.denied).take() {
            Some(denied) if !denied.is_empty() => Err(denied.join("\n")),
            _ => Ok(()),
        }
    }

    /// As [`raise`](Self::raise), for a caller that can fail the test at once.
    pub(crate) fn judge(&self, kind: Warning, text: &str) -> Result<(), String> {
        match self.0.levels.of(kind) {
            Level::Deny => return Err(format!("denied warning: {}", self.wording(kind, text))),
            Level::Warn if is_news(text) => {
                notice(&format!("beanbed: warning: {}", self.wording(kind, text)));
            }
            Level::Warn | Level::Allow => {}
        }
        Ok(())
    }

    /// With those of the test's attributes and of `BEANBED_WARNINGS`.
    pub(crate) fn levels(&self) -> Levels {
        self.0.levels
    }

    pub(super) fn is_cut_short(&self) -> bool {
        self.0.is_cut_short.load(Relaxed) || thread::panicking()
    }

    /// Those of this thread's test, if it has a beanbed attribute.
    pub(crate) fn of_scope() -> Option<Self> {
        CURRENT.try_with(|it| it.borrow().clone()).ok()?
    }

    fn wording(&self, kind: Warning, text: &str) -> String {
        let (heading, details) = text.split_at(text.find('\n').unwrap_or(text.len()));
        let test = self.0.thread.name().unwrap_or("an unnamed thread");
        format!(
            "{heading} [{kind} in {test}]{details}\n  \
             if it is meant: #[allow_warnings({kind})], or `.allow_warnings([Warning::{kind:?}])`"
        )
    }
}
