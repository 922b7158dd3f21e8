//! Stops a context's tasks, and then closes its own beans, dependents first.

use std::future::poll_fn;
use std::mem::take;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};
use std::task::Poll;
use std::thread;

use super::built::{Built, release};
use super::call::CallError;
use super::executor::{Executor, NO_RUNTIME, block_on, enter};
use super::harness::print;
use super::label::{BeanLabel, Step};
use super::leftover::Leftover;
use super::running::{Closing, Remains, Running};
use super::steps::Steps;
use super::store::{OwnBeans, Store};
use crate::definition::LocalFuture;
use crate::error::Error;
use crate::panics::catch;
use crate::plan::Id;
use crate::threads::lock;

/// The closing of a context. If it is dropped before its end, another takes up what is left.
pub struct Teardown(Arc<Running>);

impl Teardown {
    /// From here on look-ups fail. `take_beans` empties the store.
    pub(super) fn begin(running: &Arc<Running>, take_beans: fn(&Store) -> OwnBeans) -> Self {
        let mut closing = lock(&running.closing);
        if !std::mem::replace(&mut closing.has_begun, true) {
            closing.remains.failures = running.store.harness.check();
            closing.remains.beans = take_beans(&running.store);
        }
        Self(Arc::clone(running))
    }

    /// One error for everything that went wrong in closing.
    ///
    /// # Errors
    ///
    /// Unless `failures` is empty.
    pub fn outcome(failures: Vec<String>) -> Result<(), Error> {
        Error::of_teardown(failures)
    }

    /// Whether running it may have to wait for a runtime.
    pub fn is_async(&self) -> bool {
        let (closing, graph) = (lock(&self.0.closing), &self.0.plan.0);
        let mut beans = closing.remains.beans.iter();
        closing.closer.is_some()
            || self.0.store.tasks.are_running()
            || beans.any(|&(id, _)| graph.definition(id).closes_async())
    }

    /// Stops the tasks, runs the hooks and drops the beans. If another caller is doing so, it
    /// waits for that.
    ///
    /// # Errors
    ///
    /// With each task and hook that failed.
    pub fn run(self, executor: &dyn Executor) -> Result<(), Error> {
        let mut closing = lock(&self.0.closing);
        while closing.closer.is_some() {
            closing = (self.0.is_idle.wait(closing)).unwrap_or_else(PoisonError::into_inner);
        }
        let mut closer = Closer::new(&self.0, &mut closing);
        drop(closing);
        closer.run(executor);
        let outcome = closer.finish();
        self.finish(outcome)
    }

    /// As [`run`](Self::run), and awaits the tasks and the async hooks.
    pub(super) fn run_async(self) -> LocalFuture<'static, Result<(), Error>> {
        Box::pin(async move {
            let closer = poll_fn(|context| {
                let mut closing = lock(&self.0.closing);
                if closing.closer.is_some() {
                    closing.waiting.push(context.waker().clone());
                    return Poll::Pending;
                }
                Poll::Ready(Closer::new(&self.0, &mut closing))
            });
            let outcome = closer.await.run_async().await;
            self.finish(outcome)
        })
    }

    fn finish(self, outcome: Result<(), Error>) -> Result<(), Error> {
        // The plan may hold the last reference to a mock.
        let dropped = catch(|| drop(self)).err();
        Error::both(outcome, Error::of_teardown(Vec::from_iter(dropped)))
    }
}

/// The one caller who is closing a context. When it is dropped, it gives back what is left.
struct Closer<'r> {
    running: &'r Running,
    remains: Remains,
    /// Whether the hook of the last bean has begun.
    is_in_hook: bool,
}

impl<'r> Closer<'r> {
    fn new(running: &'r Running, closing: &mut Closing) -> Self {
        closing.closer = Some(thread::current().id());
        Self {
            running,
            remains: take(&mut closing.remains),
            is_in_hook: false,
        }
    }

    fn run(&mut self, executor: &dyn Executor) {
        let (graph, store) = (&*self.running.plan.0, &self.running.store);
        store.tasks.tell_to_stop();
        if store.tasks.are_running() {
            let failures = &mut self.remains.failures;
            if let Err(advice) = block_on(executor, || store.stop_tasks(graph, failures)) {
                store.tasks.abandon(graph, advice, failures);
            }
        }
        if self.remains.beans.is_empty() {
            return;
        }
        let steps = Steps::new(graph, &*store.harness, Step::DestroyHook);
        enter(executor, || {
            while let Some(&(id, ref bean)) = self.remains.beans.last() {
                steps.begin(id);
                let stopwatch = steps.stopwatch();
                let destroyed = bean.destroy(graph.definition(id), executor, store.timeouts.close);
                self.release_last(destroyed);
                steps.end(id, stopwatch);
            }
        });
    }

    async fn run_async(mut self) -> Result<(), Error> {
        let (graph, store) = (&*self.running.plan.0, &self.running.store);
        store.tasks.tell_to_stop();
        store.stop_tasks(graph, &mut self.remains.failures).await;
        let steps = Steps::new(graph, &*store.harness, Step::DestroyHook);
        while let Some(&(id, ref bean)) = self.remains.beans.last() {
            steps.begin(id);
            let stopwatch = steps.stopwatch();
            self.is_in_hook = true;
            let destroyed = bean.destroy_async(graph.definition(id), store.timeouts.close);
            let destroyed = destroyed.await;
            self.is_in_hook = false;
            self.release_last(destroyed);
            steps.end(id, stopwatch);
        }
        self.finish()
    }

    /// Gives up the hook that was being awaited. A hook runs once, so it is not tried again.
    fn cancel(&mut self) {
        let (graph, store) = (&*self.running.plan.0, &self.running.store);
        let &(id, _) = self.remains.beans.last().expect("its hook has begun");
        let cut_short = BeanLabel::new(graph, id).word(Step::DestroyHook, &CallError::Cancelled);
        print(&format!("beanbed: {cut_short}"));
        self.release_last(Ok(()));

        // A caller who has set no limit cancels in place of one, and may exit next.
        if store.timeouts.close.is_none() {
            let beans = take(&mut self.remains.beans).into_iter();
            let (awaited, others) = beans.partition(|&(id, _)| graph.definition(id).closes_async());
            self.remains.beans = others;
            self.run(&NO_RUNTIME);
            self.remains.beans = awaited;
        }
    }

    #[inline]
    fn release_last(&mut self, destroyed: Result<(), CallError>) {
        let (id, bean) = self.remains.beans.pop().expect("its hook has just run");
        let (graph, failures) = (&self.running.plan.0, &mut self.remains.failures);
        let mut failed = |step, error| failures.push(BeanLabel::new(graph, id).word(step, &error));
        if !bean.is_held() {
            return release(bean, destroyed, &mut failed);
        }
        if let Err(error) = destroyed {
            failed(Step::DestroyHook, error);
        }
        self.offer(id, bean);
    }

    /// Whoever drops the last reference to a mock hears of its unmet expectations.
    fn offer(&mut self, id: Id, bean: Arc<Built>) {
        let graph = &self.running.plan.0;
        let module = graph.catalog.module(id);
        let leftover = Leftover {
            bean,
            label: BeanLabel::new(graph, id),
            is_replacement: module.layer > 0 && !module.is_anonymous,
        };
        if let Some(leftover) = self.running.store.harness.adopt(leftover) {
            leftover.release(&mut self.remains.failures);
        }
    }

    fn finish(mut self) -> Result<(), Error> {
        let Running { plan, store, .. } = self.running;
        let mut failures = take(&mut self.remains.failures);
        if self.running.is_up.swap(false, Relaxed) {
            failures.extend(store.harness.closed(plan, !failures.is_empty()));
        }
        Error::both(store.tasks.take_outcome(), Error::of_teardown(failures))
    }
}

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        if self.is_in_hook {
            self.cancel();
        }
        let mut closing = lock(&self.running.closing);
        (closing.remains, closing.closer) = (take(&mut self.remains), None);
        let waiting = take(&mut closing.waiting);
        drop(closing);
        self.running.is_idle.notify_all();
        waiting.into_iter().for_each(|waker| waker.wake());
    }
}
