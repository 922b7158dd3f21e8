//! From a request to a graph.

use std::sync::Arc;

use super::decision::Verdict;
use super::evaluate::{EarlyBuilder, Evaluation, decide_each};
use super::explain::unused_profiles;
use super::resolve::{duplicates, link_all, replace, unneeded};
use super::roots::Roots;
use super::{Catalog, Graph, Id, Problem, Request};
use crate::definition::Conditional;
use crate::environment::{Environment, Loader, Location, VariableNames, Variables};
use crate::error::{Error, ErrorKind};
use crate::limits::MAX_DEPTH;
use crate::wording::{listed, plain};

/// What all plans for one set of configurations have in common.
pub(crate) struct Planner {
    pub(crate) catalog: Arc<Catalog>,
    variables: Variables,
    roots: Roots,
}

/// Planning broke off.
pub(crate) struct Aborted {
    pub(crate) error: Error,
    /// The graph so far, if conditions have run. They may have built beans that must be closed.
    pub(crate) graph: Option<Box<Graph>>,
}

impl Aborted {
    fn after(graph: Graph, error: Error) -> Self {
        let graph = Some(Box::new(graph));
        Self { error, graph }
    }
}

impl Planner {
    pub(crate) fn new(request: &Request) -> Result<Self, Error> {
        let (specs, policy) = (
            request.overlay.iter().chain(&request.application),
            &request.policy,
        );
        let names = specs.fold(VariableNames::default(), |higher, spec| {
            higher.or(&spec.environment.variable_names)
        });
        let variables = Variables::new(
            policy.visible_variables(),
            &policy.changed_variables,
            !policy.expands_variables,
            names,
        )?;
        let catalog = Catalog::new(request)?;
        Ok(Self {
            roots: Roots::new(&catalog),
            catalog: Arc::new(catalog),
            variables,
        })
    }

    /// The graph has its problems in it.
    pub(crate) fn plan(
        &self,
        request: &Request,
        builder: &dyn EarlyBuilder,
    ) -> Result<Graph, Aborted> {
        let mut graph = self.decide(request, builder, None)?;
        let catalog = &self.catalog;
        let mut problems = Vec::new();
        if catalog.policy.refuses_unknown_profiles {
            let known = &catalog.policy.known_profiles;
            let unused = unused_profiles(&graph).into_iter();
            let unused = unused.filter(|name| !known.iter().any(|known| known == name));
            problems.extend(unused.map(|name| Problem::UnknownProfile(name.to_owned())));
        }
        for (id, decision) in graph.decisions.iter().enumerate() {
            let Some(decision) = decision.get() else {
                continue;
            };
            match decision.verdict {
                Verdict::Invalid => problems.push(Problem::Definition(id)),
                Verdict::Failed(_) => problems.push(Problem::Condition(id)),
                _ => {}
            }
        }
        let (replacements, unclear) = replace(catalog, &catalog.test_beans, &graph);
        graph.replacements = replacements;
        problems.extend(unclear);
        if catalog.has_repeated_names() {
            problems.extend(duplicates(&graph));
        }
        problems.extend(link_all(&mut graph));
        graph.problems = problems;
        if catalog.policy.defers_unneeded_beans && !graph.replacements.is_empty() {
            graph.unneeded = unneeded(&graph);
        }
        Ok(graph)
    }

    /// A conditional configuration may add properties, which conditions read. So conditions are
    /// decided again until the same elements add properties as were assumed to.
    ///
    /// With `only`, it decides no more than that element needs.
    pub(crate) fn decide(
        &self,
        request: &Request,
        builder: &dyn EarlyBuilder,
        only: Option<Id>,
    ) -> Result<Graph, Aborted> {
        let contributors = self.contributors();
        let mut assumed = contributors.clone();
        assumed.retain(|&id| self.is_certain(id));
        let mut tried = Vec::new();
        let mut environment = self
            .load(request, &assumed)
            .map_err(|error| Aborted { error, graph: None })?;
        loop {
            let graph = Graph::new(Arc::clone(&self.catalog), environment);
            let evaluation = Evaluation::new(&graph, &self.roots, builder);
            decide_each(&evaluation, &|id| {
                only.is_none_or(|only| id == only || contributors.contains(&id))
            });
            drop(evaluation);
            let mut active = contributors.clone();
            active.retain(|&id| graph.is_active(id));
            if active == assumed {
                return Ok(graph);
            }
            if tried.contains(&active) || tried.len() == MAX_DEPTH {
                let wavers = |id: &&Id| active.contains(id) != assumed.contains(id);
                let names = contributors.iter().filter(wavers);
                let message = format!(
                    "the conditions never settle: the properties that {} adds change whether it \
                     is active",
                    listed(names.map(|&id| plain(graph.name(id))))
                );
                return Err(Aborted::after(
                    graph,
                    Error::new(ErrorKind::Condition, message),
                ));
            }
            let discarded = builder.discard(&graph);
            environment = match discarded.and_then(|()| self.load(request, &active)) {
                Ok(environment) => environment,
                Err(error) => return Err(Aborted::after(graph, error)),
            };
            tried.push(std::mem::replace(&mut assumed, active));
        }
    }

    /// The environment, before any configuration has added to it.
    #[cfg(feature = "checks")]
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

    /// Whether no condition stands between the request and `id`, along its first importers.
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
            let root = &self.roots.of(module);
            let paths = module.configuration.0.property_sources.iter();
            files.extend(paths.map(|path| Location::new(root, path)));
        }
        let loader = Loader {
            application: request.application.as_ref().map(|it| &it.environment),
            overlay: request.overlay.as_ref().map(|it| &it.environment),
            overlay_files: &request.overlay_files,
            variables: &self.variables,
            application_root: &self.roots.application,
            overlay_root: &self.roots.main,
            requires_a_profile: request.policy.requires_a_profile,
        };
        loader.load(&files, &dynamic)
    }
}
