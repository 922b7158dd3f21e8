//! From a request to a plan or a context. Whatever was built is closed if that fails.

use std::sync::Arc;

use super::ApplicationContext;
use super::construct::Occasion;
use super::extensions::Extensions;
use super::handle::Running;
use super::store::Store;
use super::teardown::{close_all, teardown_outcome};
use crate::definition::LocalFuture;
use crate::environment::Environment;
use crate::error::{Error, ErrorKind};
use crate::plan::explain::idle_test_beans;
use crate::plan::{Aborted, Graph, Id, Plan, Planner, Request, Subject};
use crate::wording::{at_most, indented, outline};

/// A request whose configurations and variables have been read.
pub(crate) struct Launch {
    /// Its environment may be changed between plans.
    pub(crate) request: Request,
    pub(crate) planner: Planner,
    extensions: Extensions,
}

impl Launch {
    pub(crate) fn new(request: Request, mut extensions: Extensions) -> Result<Self, Error> {
        let layers = &request.layers;
        let sees_all = match request.subject() {
            Subject::Program => true,
            Subject::Test { of_application, .. } => {
                !of_application && !layers.hides_process_variables
            }
        };
        let mut variables = Vec::new();
        if sees_all || !layers.passed_variables.is_empty() {
            variables = (extensions.variables)();
        }
        if !sees_all {
            variables.retain(|(name, _)| layers.passed_variables.contains(name));
        }
        extensions.pool.take_if(|_| layers.is_private);
        extensions.hosts.take_if(|_| layers.is_private);
        let planner = Planner::new(&request, variables)?;
        Ok(Self {
            request,
            planner,
            extensions,
        })
    }

    /// The environment, before any configuration has added to it.
    pub(crate) fn base_environment(&self) -> Result<Environment, Error> {
        self.planner.base_environment(&self.request)
    }

    /// The graph with its problems. Beans that conditions asked to see are closed again.
    pub(crate) fn graph(&self) -> Result<Graph, Error> {
        let (graph, store) = self.planned()?;
        teardown_outcome(self.close_early(&graph, &store)).map(|()| graph)
    }

    pub(crate) fn plan(&self) -> Result<Plan, Error> {
        let plan = Plan(Arc::new(self.graph()?));
        plan.check().map(|()| plan)
    }

    pub(crate) fn start(&self) -> Result<ApplicationContext, Error> {
        let running = self.unstarted()?;
        let graph = &*running.plan.0;
        let started = (running.plan.check())
            .and_then(|()| refuse_async_in_program(graph))
            .and_then(|()| {
                let beans = graph.eager();
                running.store.open(graph, |store| {
                    store.join_hosts(&beans)?;
                    store.build(&beans, Occasion::Start)
                })
            });
        match started {
            Ok(()) => Ok(running.into_context()),
            Err(error) => Err(with_teardown(
                error,
                self.extensions.closer.close(running.teardown()),
            )),
        }
    }

    /// Boxed, or each crate that awaits it would compile it and all that it awaits.
    pub(crate) fn start_async(&self) -> LocalFuture<'_, Result<ApplicationContext, Error>> {
        Box::pin(async move {
            let running = self.unstarted()?;
            let graph = &*running.plan.0;
            let started = async {
                running.plan.check()?;
                let (store, beans) = (&running.store, graph.eager());
                store.open(graph, |store| store.join_hosts(&beans))?;
                store.build_async(graph, &beans, Occasion::Start).await
            };
            match started.await {
                Ok(()) => Ok(running.into_context()),
                Err(error) => Err(with_teardown(error, running.teardown().run_async().await)),
            }
        })
    }

    /// A graph in which `id` is decided. Beans that conditions asked to see are closed again.
    pub(crate) fn deciding(&self, id: Id) -> Result<Graph, Error> {
        let (graph, store) =
            self.with_store(|it| self.planner.decide(&self.request, it, Some(id)))?;
        teardown_outcome(self.close_early(&graph, &store)).map(|()| graph)
    }

    fn unstarted(&self) -> Result<Running, Error> {
        let (graph, store) = self.planned()?;
        if graph.problems.is_empty() {
            let folders = graph.environment.unread_folders.iter().cloned();
            for warning in folders.chain(idle_test_beans(&graph)) {
                (self.extensions.warn)(&warning);
            }
        }
        Ok(Running::new(Plan(Arc::new(graph)), store))
    }

    /// The graph, and the store of the beans that its conditions asked to see.
    fn planned(&self) -> Result<(Graph, Store), Error> {
        self.with_store(|store| self.planner.plan(&self.request, store))
    }

    fn with_store(
        &self,
        plan: impl FnOnce(&Store) -> Result<Graph, Aborted>,
    ) -> Result<(Graph, Store), Error> {
        let store = Store::new(self.planner.catalog.len(), self.extensions);
        match plan(&store) {
            Ok(graph) => Ok((graph, store)),
            Err(Aborted { error, graph }) => {
                let failures = graph.map(|graph| self.close_early(&graph, &store));
                Err(with_teardown(error, failures.unwrap_or_default()))
            }
        }
    }

    fn close_early(&self, graph: &Graph, store: &Store) -> Vec<String> {
        let mut failures = Vec::new();
        close_all(
            graph,
            &mut store.take(),
            self.extensions.executor,
            &mut failures,
        );
        failures
    }
}

/// A program that cannot await should hear so before any factory has run.
fn refuse_async_in_program(graph: &Graph) -> Result<(), Error> {
    if graph.catalog.subject != Subject::Program {
        return Ok(());
    }
    let definitions = graph.catalog.definitions();
    let awaited = definitions.filter(|&(id, bean)| bean.is_async() && graph.exists(id));
    let awaited: Vec<_> = awaited.map(|(id, _)| id).collect();
    if awaited.is_empty() {
        return Ok(());
    }
    let mut details = at_most(8, "bean", &awaited, |&id| graph.describe(id));
    details.push("hint: use `start_async` and `close_async`".to_owned());
    let heading = "`start` cannot wait for async factories and destroy hooks".to_owned();
    Err(Error::new(ErrorKind::Definition, outline(heading, details)))
}

fn with_teardown(error: Error, failures: Vec<String>) -> Error {
    match teardown_outcome(failures) {
        Ok(()) => error,
        Err(also) => error.followed_by(indented(&format!("also, {also}"))),
    }
}
