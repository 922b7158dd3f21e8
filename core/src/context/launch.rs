//! From a request to a plan or a context. Whatever was built is closed if that fails.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::ApplicationContext;
use super::construct::Trigger;
use super::executor::block_on;
use super::harness::Harness;
use super::running::Running;
use super::store::Store;
use crate::definition::LocalFuture;
use crate::error::Error;
use crate::plan::explain::refuse_async;
use crate::plan::{Aborted, Graph, Id, Plan, Planner, Request};

/// A request whose configurations and variables have been read.
pub(crate) struct Launch {
    /// Its environment may be changed between plans.
    pub(crate) request: Request,
    pub(crate) planner: Planner,
    harness: Arc<dyn Harness>,
}

impl Launch {
    pub(crate) fn new(request: Request, harness: Arc<dyn Harness>) -> Result<Self, Error> {
        Ok(Self {
            planner: Planner::new(&request)?,
            request,
            harness,
        })
    }

    /// The graph with its problems. Beans that conditions asked to see are closed again.
    pub(crate) fn graph(&self) -> Result<Graph, Error> {
        self.graph_by(&|store| self.planner.plan(&self.request, store))
    }

    /// As [`graph`](Self::graph), but only `id` and what it asks about are decided.
    #[cfg(feature = "checks")]
    pub(crate) fn deciding(&self, id: Id) -> Result<Graph, Error> {
        self.graph_by(&|store| self.planner.decide(&self.request, store, Some(id)))
    }

    pub(crate) fn plan(&self) -> Result<Plan, Error> {
        let plan = Plan(Arc::new(self.graph()?));
        plan.check()?;
        self.harness.planned(&plan).map(|()| plan)
    }

    pub(crate) fn start(&self) -> Result<ApplicationContext, Error> {
        let context = self.unstarted()?;
        match context.running().start() {
            Ok(()) => Ok(context),
            Err(error) => Err(error.and(self.harness.close(context.teardown()))),
        }
    }

    /// Boxed, or each crate that awaits it would compile it and all that it awaits.
    pub(crate) fn start_async(&self) -> LocalFuture<'_, Result<ApplicationContext, Error>> {
        Box::pin(async move {
            let context = self.unstarted()?;
            let running = context.running();
            let (graph, store) = (&*running.plan.0, &running.store);
            let started = async {
                let eager = running.prepare()?;
                store.build_async(graph, &eager, Trigger::Start).await?;
                running.spawn_tasks()
            };
            match started.await {
                Ok(()) => Ok(context),
                Err(error) => Err(error.and(context.teardown().run_async().await)),
            }
        })
    }

    /// A context that has only the beans that its conditions asked to see.
    pub(super) fn unstarted(&self) -> Result<ApplicationContext, Error> {
        let (graph, store) = self.with_store(&|store| self.planner.plan(&self.request, store))?;
        let running = Running::new(Plan(Arc::new(graph)), store);
        Ok(ApplicationContext::new(running))
    }

    fn graph_by(&self, plan: &dyn Fn(&Store) -> Result<Graph, Aborted>) -> Result<Graph, Error> {
        let (graph, store) = self.with_store(plan)?;
        self.close_early(&graph, &store).map(|()| graph)
    }

    fn with_store(
        &self,
        plan: &dyn Fn(&Store) -> Result<Graph, Aborted>,
    ) -> Result<(Graph, Store), Error> {
        let (elements, harness) = (self.planner.catalog.len(), Arc::clone(&self.harness));
        let store = Store::new(elements, self.request.timeouts(), harness);
        match plan(&store) {
            Ok(graph) => Ok((graph, store)),
            Err(Aborted { error, graph: None }) => Err(error),
            Err(Aborted {
                error,
                graph: Some(graph),
            }) => Err(error.and(self.close_early(&graph, &store))),
        }
    }

    fn close_early(&self, graph: &Graph, store: &Store) -> Result<(), Error> {
        Error::of_teardown(store.close(graph, store.take(), self.harness.executor()))
    }
}

impl Running {
    fn start(&self) -> Result<(), Error> {
        let (graph, store) = (&*self.plan.0, &self.store);
        if graph.catalog.policy.refuses_async && graph.problems.is_empty() {
            refuse_async(graph)?;
        }
        let eager = self.prepare()?;
        store.open(graph, |store| store.build(&eager, Trigger::Start))?;
        if !store.tasks.are_due() {
            return self.spawn_tasks();
        }
        let spawned = block_on(store.harness.executor(), || async { self.spawn_tasks() });
        spawned.unwrap_or_else(|advice| store.tasks.refuse(graph, advice))
    }

    /// Does all that comes before the first factory, and gives the beans to build.
    pub(super) fn prepare(&self) -> Result<Vec<Id>, Error> {
        self.plan.check()?;
        self.store.harness.planned(&self.plan)?;
        let (graph, eager) = (&*self.plan.0, self.plan.0.eager());
        self.store.open(graph, |store| store.prefetch(&eager))?;
        Ok(eager)
    }

    /// The last step of a start.
    pub(super) fn spawn_tasks(&self) -> Result<(), Error> {
        let Store { tasks, harness, .. } = &self.store;
        harness.started(&self.plan)?;
        tasks.spawn(&self.plan.0, harness)?;
        self.is_up.store(true, Relaxed);
        Ok(())
    }
}
