use std::cell::RefCell;
use std::fmt;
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
}

#[derive(Default)]
struct TestRun {
    name: String,
    has_failed: AtomicBool,
    task_failure: Mutex<TaskFailure>,
    leftovers: Leftovers,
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
