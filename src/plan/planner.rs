//! From a request to a graph.

use std::path::Path;
use std::sync::Arc;

use super::decide::{Decider, Surroundings};
use super::graph::{Problem, Verdict};
use super::link::{duplicates, link_all};
use super::replace::replace;
use super::{Catalog, Graph, Id, Request};
use crate::definition::{BeanType, Conditional, Instance};
use crate::environment::{Environment, Loader, Location, Variables};
use crate::error::{Error, ErrorKind};
use crate::limits::MAX_DEPTH;
use crate::wording::{listed, plain};

/// Builds the beans that conditions ask to see.
pub(crate) trait EarlyBuilder: Sync {
    fn build_early(
        &self,
        graph: &Graph,
        id: Id,
        bean_type: BeanType,
        receive: &mut dyn FnMut(&Instance),
    ) -> Result<(), Error>;

    /// Closes the beans that took anything from `graph`, which is about to be thrown away.
    fn discard(&self, graph: &Graph) -> Result<(), Error>;

    /// Whether shared beans get private instances.
    fn is_private(&self) -> bool;
}

/// What all plans for one set of configurations have in common.
pub(crate) struct Planner {
    pub(crate) catalog: Arc<Catalog>,
    variables: Variables,
    root: Arc<Path>,
}

impl Planner {
    pub(crate) fn new(request: &Request, variables: Variables) -> Result<Self, Error> {
        let catalog = Catalog::new(request)?;
        Ok(Self {
            root: request.root(catalog.any_package()),
            catalog: Arc::new(catalog),
            variables,
        })
    }

    /// The graph has its problems in it. It comes with an error if planning broke off after
    /// conditions had run, since they may have built beans that must be closed.
    pub(crate) fn plan(
        &self,
        request: &Request,
        builder: &dyn EarlyBuilder,
    ) -> Result<(Graph, Option<Error>), Error> {
        let (mut graph, failure) = self.decide(request, builder)?;
        if failure.is_some() {
            return Ok((graph, failure));
        }
        let catalog = &self.catalog;
        let mut problems = Vec::new();
        for (id, decision) in graph.decisions.iter().enumerate() {
            let Some(decision) = decision.get() else {
                continue;
            };
            match decision.verdict {
                Verdict::Flawed => problems.push(Problem::Flaw(id)),
                Verdict::Failed(_) => problems.push(Problem::Condition(id)),
                _ => {}
            }
        }
        let (replacements, unclear) =
            replace(catalog, &catalog.test_beans, |id| graph.is_active(id));
        graph.replacements = replacements;
        problems.extend(unclear);
        if catalog.has_repeated_names() {
            problems.extend(duplicates(&graph));
        }
        problems.extend(link_all(&mut graph, builder.is_private()));
        graph.problems = problems;
        Ok((graph, None))
    }

    /// A conditional configuration may add properties, which conditions read. So conditions are
    /// decided again until the same elements add properties as were assumed to.
    fn decide(
        &self,
        request: &Request,
        builder: &dyn EarlyBuilder,
    ) -> Result<(Graph, Option<Error>), Error> {
        let surroundings = Surroundings {
            root: &self.root,
            hidden: &request.hidden,
            builder,
        };
        let contributors = self.contributors();
        let mut assumed = contributors.clone();
        assumed.retain(|&id| self.is_certain(id));
        let mut tried = Vec::new();
        let mut environment = self.load(request, &assumed)?;
        loop {
            let graph = Graph::new(Arc::clone(&self.catalog), environment);
            Decider::new(&graph, &surroundings).decide_all();
            let mut active = contributors.clone();
            active.retain(|&id| graph.is_active(id));
            if active == assumed {
                return Ok((graph, None));
            }
            if tried.contains(&active) || tried.len() == MAX_DEPTH {
                let wavers = |id: &&Id| active.contains(id) != assumed.contains(id);
                let names = contributors.iter().filter(wavers);
                let message = format!(
                    "the conditions never settle: the properties that {} adds change whether it \
                     is active",
                    listed(names.map(|&id| plain(graph.name(id))))
                );
                return Ok((graph, Some(Error::new(ErrorKind::Condition, message))));
            }
            let discarded = builder.discard(&graph);
            environment = match discarded.and_then(|()| self.load(request, &active)) {
                Ok(environment) => environment,
                Err(error) => return Ok((graph, Some(error))),
            };
            tried.push(std::mem::replace(&mut assumed, active));
        }
    }

    /// The environment, before any configuration has added to it.
    pub(crate) fn base_environment(&self, request: &Request) -> Result<Environment, Error> {
        self.load(request, &[])
    }

    /// The elements that add to the environment.
    fn contributors(&self) -> Vec<Id> {
        let modules = self.catalog.modules.iter();
        let with_files = modules.filter(|m| !m.configuration.0.property_sources.is_empty());
        let suppliers = self.catalog.suppliers.iter().copied();
        with_files
            .map(|module| module.id)
            .chain(suppliers)
            .collect()
    }

    /// Whether no condition stands between the test and `id`, along its first importers.
    fn is_certain(&self, mut id: Id) -> bool {
        loop {
            let module = self.catalog.module(id);
            if self.catalog.metadata(id).is_annotated::<Conditional>() {
                return false;
            } else if id != module.id {
                id = module.id;
            } else if module.is_root {
                return true;
            } else {
                id = *module.importers.iter().min().expect("only a root has none");
            }
        }
    }

    fn load(&self, request: &Request, contributors: &[Id]) -> Result<Environment, Error> {
        let (mut files, mut dynamic) = (Vec::new(), Vec::new());
        for &id in contributors {
            if let Some(supply) = self.catalog.bean(id).and_then(|bean| bean.supply()) {
                dynamic.push((&*supply.key, id));
                continue;
            }
            let module = self.catalog.module(id);
            let root = module.package.map(|package| package.root().into());
            let root = root.as_ref().unwrap_or(&self.root);
            let paths = module.configuration.0.property_sources.iter();
            files.extend(paths.map(|path| Location::new(root, path)));
        }
        let loader = Loader {
            settings: &request.environment,
            variables: &self.variables,
            root: &self.root,
        };
        loader.load(&files, &dynamic)
    }
}
