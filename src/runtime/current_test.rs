use std::cell::RefCell;
use std::fmt;
use std::mem::take;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use beanbed_core::Error;

use super::leftovers::Leftovers;
use crate::threads::lock;

thread_local! {
    static CURRENT: RefCell<Option<CurrentTest>> = const { RefCell::new(None) };
}

/// The test that a context serves. A factory takes it like a bean, as `&CurrentTest` or
/// `Arc<CurrentTest>`, but it is not listed among them.
///
/// A shared bean and a cached context outlive their test, so they cannot take it. As an
/// `Option<Arc<CurrentTest>>` they get `None`.
///
/// ```rust,test_harness
/// use beanbed::{CurrentTest, prelude::*};
///
/// /// Keeps its files when the test fails.
/// struct Scratch(CurrentTest);
///
/// #[configuration]
/// mod scratch {
///     use super::*;
///
///     #[bean(destroy = clean_up)]
///     fn folder(test: &CurrentTest) -> Scratch {
///         Scratch(test.clone())
///     }
///
///     fn clean_up(Scratch(test): &Scratch) {
///         if test.has_failed() {
///             eprintln!("kept the files of {}", test.name());
///         }
///     }
/// }
///
/// #[context_configuration(scratch)]
/// #[test]
/// fn knows_its_name(folder: &Scratch) {
///     assert_eq!(folder.0.name(), "knows_its_name");
/// }
/// ```
#[derive(Clone)]
pub struct CurrentTest {
    run: Arc<TestRun>,
    /// For this context alone, since a test may expect the start of one to fail.
    has_failed_here: Arc<AtomicBool>,
    /// What waits for this context to have closed.
    after_closing: Arc<Mutex<Vec<Callback>>>,
}

type Callback = Box<dyn FnOnce(&CurrentTest) + Send>;

#[derive(Default)]
struct TestRun {
    name: String,
    has_failed: AtomicBool,
    task_failure: Mutex<TaskFailure>,
    leftovers: Leftovers,
    /// What waits for the test's outcome. It is `Some` from the end of the body until that is known.
    after_teardown: Mutex<Option<Vec<Callback>>>,
}

#[derive(Default)]
struct TaskFailure {
    message: Option<String>,
    body: Option<Waker>,
}

impl CurrentTest {
    /// The name by which the test runner knows the test, such as `signup::sends_a_mail`.
    pub fn name(&self) -> &str {
        &self.run.name
    }

    /// Whether its body has panicked or returned an `Err`, or the start or a task has failed. A
    /// destroy hook is the place to ask.
    ///
    /// Of a context that a test starts and drops itself, the `Err` comes too late to be seen.
    pub fn has_failed(&self) -> bool {
        self.run.has_failed.load(Relaxed) || self.has_failed_here.load(Relaxed)
    }

    pub(crate) fn begin(name: String) -> Self {
        let run = TestRun {
            name,
            ..TestRun::default()
        };
        Self {
            run: Arc::new(run),
            has_failed_here: Arc::default(),
            after_closing: Arc::default(),
        }
    }

    /// This thread's, if its test has a beanbed attribute.
    pub(crate) fn current() -> Option<Self> {
        CURRENT.try_with(|it| it.borrow().clone()).ok()?
    }

    /// Makes `test` the current thread's, and gives back the former.
    pub(crate) fn replace_current(test: Option<Self>) -> Option<Self> {
        CURRENT.replace(test)
    }

    /// The same test, as one of its contexts sees it.
    pub(crate) fn for_a_context(&self) -> Self {
        Self {
            run: Arc::clone(&self.run),
            has_failed_here: Arc::default(),
            after_closing: Arc::default(),
        }
    }

    pub(crate) fn mark_failed(&self) {
        self.run.has_failed.store(true, Relaxed);
    }

    pub(crate) fn mark_failed_here(&self) {
        self.has_failed_here.store(true, Relaxed);
    }

    pub(crate) fn hear_of_task(&self, failure: &Error) {
        self.mark_failed_here();
        let mut task = lock(&self.run.task_failure);
        task.message.get_or_insert_with(|| failure.to_string());
        let body = task.body.take();
        drop(task);
        body.into_iter().for_each(Waker::wake);
    }

    /// The first failure of a task of the test's contexts.
    pub(crate) fn poll_task_failure(&self, context: &Context<'_>) -> Poll<String> {
        let mut task = lock(&self.run.task_failure);
        task.body = Some(context.waker().clone());
        task.message.clone().map_or(Poll::Pending, Poll::Ready)
    }

    /// For a destroy hook: calls `callback` when nothing that is still to close can fail the test.
    #[cfg(feature = "postgres")]
    pub(crate) fn when_outcome_is_known(&self, callback: Callback) {
        if self.has_failed() {
            return callback(self);
        }
        lock(&self.after_closing).push(callback);
    }

    /// If the body has ended, mocks that the runner or a task holds are dropped next, so the callbacks
    /// wait for that too. Otherwise the body goes on, and may start any number of other contexts.
    pub(crate) fn context_has_closed(&self, has_failed: bool) {
        if has_failed {
            self.mark_failed_here();
        }
        let mut callbacks = take(&mut *lock(&self.after_closing));
        if let (false, Some(later)) = (has_failed, &mut *lock(&self.run.after_teardown)) {
            later.append(&mut callbacks);
        }
        callbacks.into_iter().for_each(|callback| callback(self));
    }

    pub(crate) fn body_has_ended(&self) {
        lock(&self.run.after_teardown).get_or_insert_default();
    }

    pub(crate) fn teardown_has_ended(&self, has_failed: bool) {
        if has_failed {
            self.mark_failed();
        }
        let callbacks = lock(&self.run.after_teardown).take();
        for callback in callbacks.unwrap_or_default() {
            callback(self);
        }
    }

    pub(crate) fn leftovers(&self) -> &Leftovers {
        &self.run.leftovers
    }

    /// Drops the beans that tasks were still holding, and says what went wrong with them.
    pub(crate) fn end(&self) -> Result<(), Error> {
        self.run.leftovers.release()
    }
}

impl fmt::Debug for CurrentTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CurrentTest")
            .field("name", &self.name())
            .field("has_failed", &self.has_failed())
            .finish()
    }
}
