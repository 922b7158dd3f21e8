//! Spawns a context's tasks, hears how they end, and stops them.

use std::future::poll_fn;
use std::mem::take;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::task::{AbortHandle, JoinHandle};

use super::arguments::OwnedArguments;
use super::built::Built;
use super::call::{CallError, attempt, poll_attempt};
use super::harness::Harness;
use super::label::{BeanLabel, Step};
use super::steps::Steps;
use super::store::Store;
use crate::clock::Deadline;
use crate::definition::{Arguments, BeanType, Work};
use crate::error::Error;
use crate::panics::panic_message;
use crate::plan::{Graph, Id};
use crate::shutdown::Shutdown;
use crate::threads::lock;

/// How long tasks may take to stop, where no limit is set.
pub(super) const DEFAULT_CLOSE_TIMEOUT: Duration = Duration::from_secs(10);

/// How long a task may take to reach the `await` at which it is cancelled, after it has had its time.
const CANCELLATION: Duration = Duration::from_secs(1);

const SHUTDOWN: BeanType = BeanType::of::<Shutdown>();

#[derive(Default)]
pub(super) struct Tasks {
    /// Made when it is first needed.
    shared: OnceLock<Arc<Shared>>,
    unspawned: Mutex<Vec<(Id, OwnedArguments)>>,
    /// The one to stop first is the last.
    spawned: Mutex<Vec<Spawned>>,
    /// Those that could not be cancelled, since they block their threads.
    blocked: Mutex<Vec<AbortHandle>>,
}

/// What the tasks have in common with their context.
struct Shared {
    shutdown: Shutdown,
    /// The same, in the form in which beans are injected.
    shutdown_bean: Arc<Built>,
    /// How many tasks have not returned.
    unfinished: watch::Sender<usize>,
    outcome: Mutex<Result<(), Error>>,
}

struct Spawned {
    id: Id,
    handle: JoinHandle<()>,
    takes_shutdown: bool,
}

impl Tasks {
    pub(super) fn given(&self, wanted: BeanType) -> Option<&Arc<Built>> {
        (wanted == SHUTDOWN).then(|| &self.shared().shutdown_bean)
    }

    pub(super) fn add(&self, id: Id, arguments: OwnedArguments) {
        lock(&self.unspawned).push((id, arguments));
    }

    pub(super) fn are_due(&self) -> bool {
        !lock(&self.unspawned).is_empty()
    }

    pub(super) fn are_running(&self) -> bool {
        !lock(&self.spawned).is_empty()
    }

    /// The error for a start that has no runtime to spawn them on.
    pub(super) fn refuse(&self, graph: &Graph, advice: &'static str) -> Result<(), Error> {
        let label = BeanLabel::new(graph, lock(&self.unspawned)[0].0);
        Err(label.failure(Step::Task, CallError::NotAwaited(advice)))
    }

    /// Spawns them on the current runtime.
    pub(super) fn spawn(&self, graph: &Graph, harness: &Arc<dyn Harness>) -> Result<(), Error> {
        if !self.are_due() {
            return Ok(());
        }
        let Ok(runtime) = Handle::try_current() else {
            return self.refuse(graph, "await the start on a tokio runtime");
        };
        let (due, mut spawned) = (take(&mut *lock(&self.unspawned)), Vec::new());
        self.shared().unfinished.send_replace(due.len());
        for (id, arguments) in due {
            let (definition, label) = (graph.definition(id), BeanLabel::new(graph, id));
            let work = definition.work().expect("it is a task").clone();
            let (shared, harness) = (Arc::clone(self.shared()), Arc::clone(harness));
            let handle = runtime.spawn(async move {
                if let Err(failure) = perform(work, arguments).await {
                    shared.fail(&label.failure(Step::Task, failure), &*harness);
                }
                shared.unfinished.send_modify(|count| *count -= 1);
            });
            let mut wants = definition.parameters.iter().map(|it| it.bean_type());
            let takes_shutdown = wants.any(|wanted| wanted == Some(SHUTDOWN));
            spawned.push(Spawned {
                id,
                handle,
                takes_shutdown,
            });
        }
        // One that is cancelled goes last: a server that drains may still need it.
        let (told, mut cancelled): (Vec<_>, _) =
            spawned.into_iter().partition(|it| it.takes_shutdown);
        cancelled.extend(told);
        *lock(&self.spawned) = cancelled;
        Ok(())
    }

    /// Waits for a request to stop, a failure, or the end of the last task.
    pub(super) async fn wait(&self) {
        let shared = self.shared();
        let (has_tasks, mut unfinished) = (self.are_running(), shared.unfinished.subscribe());
        let mut requested = pin!(shared.shutdown.requested());
        let mut ended = pin!(unfinished.wait_for(|count| has_tasks && *count == 0));
        let either = poll_fn(|context| match requested.as_mut().poll(context) {
            Poll::Pending => ended.as_mut().poll(context).map(drop),
            ready => ready,
        });
        either.await;
    }

    pub(super) fn tell_to_stop(&self) {
        // If the start has failed, these hold on to beans that are about to close.
        drop(take(&mut *lock(&self.unspawned)));
        if let Some(shared) = self.shared.get() {
            shared.shutdown.request();
        }
    }

    /// Cancels them all, for a caller who cannot wait. `advice` says what to do instead.
    pub(super) fn abandon(&self, graph: &Graph, advice: &'static str, failures: &mut Vec<String>) {
        self.tell_to_stop();
        for task in take(&mut *lock(&self.spawned)) {
            if !task.handle.is_finished() {
                let label = BeanLabel::new(graph, task.id);
                failures.push(label.word(Step::Task, &CallError::NotAwaited(advice)));
            }
            task.handle.abort();
        }
    }

    /// The failures so far.
    pub(super) fn outcome(&self) -> Result<(), Error> {
        let shared = self.shared.get();
        shared.map_or(Ok(()), |it| lock(&it.outcome).clone())
    }

    /// The failures that nobody has taken yet.
    pub(super) fn take_outcome(&self) -> Result<(), Error> {
        let shared = self.shared.get();
        shared.map_or(Ok(()), |it| {
            std::mem::replace(&mut lock(&it.outcome), Ok(()))
        })
    }

    pub(super) fn take_blocked(&self) -> Vec<AbortHandle> {
        take(&mut lock(&self.blocked))
    }

    fn shared(&self) -> &Arc<Shared> {
        self.shared.get_or_init(|| {
            let shutdown = Shutdown::new();
            Arc::new(Shared {
                shutdown_bean: Built::of(shutdown.clone()),
                shutdown,
                unfinished: watch::Sender::new(0),
                outcome: Mutex::new(Ok(())),
            })
        })
    }

    /// Waits for the last task in the list, and says how it ended unless the time runs out.
    async fn join_last(&self, limit: Duration) -> Option<Result<(), CallError>> {
        let joined = pin!(poll_fn(|context| self.poll_last(context)));
        Deadline::after(limit).limit(joined).await
    }

    fn poll_last(&self, context: &mut Context<'_>) -> Poll<Result<(), CallError>> {
        let mut spawned = lock(&self.spawned);
        let task = spawned.last_mut().expect("only the closer removes one");
        let ended = ready!(Pin::new(&mut task.handle).poll(context));
        // What a cancelled task holds may panic when it is dropped.
        Poll::Ready(match ended.map_err(|it| it.try_into_panic()) {
            Err(Ok(panic)) => Err(CallError::Panicked(panic_message(&*panic).to_owned())),
            _ => Ok(()),
        })
    }

    fn last(&self) -> Option<(Id, bool, AbortHandle)> {
        let spawned = lock(&self.spawned);
        let task = spawned.last()?;
        Some((task.id, task.takes_shutdown, task.handle.abort_handle()))
    }
}

impl Store {
    /// Waits for the tasks that have been told to stop, side by side, and cancels the others.
    /// A task stays listed until it has ended, in case this future is dropped.
    pub(super) async fn stop_tasks(&self, graph: &Graph, failures: &mut Vec<String>) {
        let tasks = &self.tasks;
        if !tasks.are_running() {
            return;
        }
        let limit = self.timeouts.close.unwrap_or(DEFAULT_CLOSE_TIMEOUT);
        let (steps, told) = (
            Steps::new(graph, &*self.harness, Step::Task),
            Instant::now(),
        );
        while let Some((id, takes_shutdown, handle)) = tasks.last() {
            steps.begin(id);
            let stopwatch = steps.stopwatch();
            let patience = if takes_shutdown {
                limit.saturating_sub(told.elapsed())
            } else {
                handle.abort();
                limit.max(CANCELLATION)
            };
            let ended = match tasks.join_last(patience).await {
                Some(ended) => ended,
                None => {
                    handle.abort();
                    if tasks.join_last(CANCELLATION).await.is_none() {
                        lock(&tasks.blocked).push(handle);
                    }
                    Err(CallError::TimedOut(limit))
                }
            };
            lock(&tasks.spawned).pop();
            steps.end(id, stopwatch);
            if let Err(error) = ended {
                failures.push(BeanLabel::new(graph, id).word(Step::Task, &error));
            }
        }
    }
}

impl Shared {
    fn fail(&self, error: &Error, harness: &dyn Harness) {
        let mut outcome = lock(&self.outcome);
        *outcome = Error::both(outcome.clone(), Err(error.clone()));
        drop(outcome);
        harness.task_failed(error);
        self.shutdown.request();
    }
}

async fn perform(work: Work, mut arguments: OwnedArguments) -> Result<(), CallError> {
    let arguments = arguments.lend();
    let arguments = Arguments(&arguments);
    let mut future = attempt(|| Ok(work(&arguments)))?;
    poll_fn(|context| poll_attempt(future.as_mut(), context)).await
}
