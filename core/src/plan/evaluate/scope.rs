//! Answers the questions of one condition, and notes them.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::evaluation::{Answer, Evaluation, TypeMatches};
use crate::definition::{
    BeanDefinition, BeanType, Condition, ConditionContext, ConditionQueries, Instance, Package,
    Parameter, same_name,
};
use crate::environment::Location;
use crate::error::{Error, ErrorKind};
use crate::panics::catch;
use crate::plan::decision::{Observation, Presence, Verdict};
use crate::plan::explain::{cause, caused_by, lookup_failure, refuse};
use crate::plan::resolve::{
    InjectionPoint, Resolver, broken_links, cycles, link_with, related, replace, resolver,
};
use crate::plan::{Catalog, Graph, Id, Link, LinkError};
use crate::threads::lock;
use crate::wording::plain;

pub(crate) struct ConditionScope<'d> {
    evaluation: &'d Evaluation<'d>,
    graph: &'d Graph,
    catalog: &'d Catalog,
    /// The element whose condition asks.
    id: Id,
    /// Decides another element.
    decide: &'d dyn Fn(Id) -> Answer,
    observations: RefCell<Vec<Observation>>,
    /// An earlier element that must be decided first.
    blocker: Cell<Option<Id>>,
    /// The last candidate that was taken for absent because it is still being decided.
    undecided: Cell<Option<Id>>,
    lacks_package: Cell<bool>,
}

impl<'d> ConditionScope<'d> {
    pub(crate) fn new(
        evaluation: &'d Evaluation<'d>,
        id: Id,
        decide: &'d dyn Fn(Id) -> Answer,
    ) -> Self {
        Self {
            evaluation,
            graph: evaluation.graph,
            catalog: &evaluation.graph.catalog,
            id,
            decide,
            // Most conditions ask one question, and the plan keeps this.
            observations: RefCell::new(Vec::with_capacity(1)),
            blocker: Cell::new(None),
            undecided: Cell::new(None),
            lacks_package: Cell::new(false),
        }
    }

    /// The verdict of `condition` with its grounds, or the element that blocks it.
    pub(crate) fn ask(self, condition: &dyn Condition) -> Result<(Verdict, Vec<Observation>), Id> {
        let context = ConditionContext {
            environment: &self.evaluation.recording,
            queries: &self,
        };
        let outcome = catch(|| condition.matches(&context, self.catalog.metadata(self.id)));
        self.flush();
        if let Some(blocker) = self.blocker.get() {
            return Err(blocker);
        }
        let failed = |message: &str| Error::new(ErrorKind::Condition, message);
        let verdict = match outcome {
            _ if self.lacks_package.get() => {
                let of_application = self.catalog.module(self.id).is_of_application;
                let path = if of_application {
                    "beanbed_core"
                } else {
                    "beanbed"
                };
                Verdict::Failed(failed(&format!(
                    "it asks about the crate of a hand-written configuration, which is not known; \
                     add `.package({path}::package!())` to the configuration",
                )))
            }
            Ok(Ok(true)) => Verdict::Active,
            Ok(Ok(false)) => Verdict::Rejected,
            Ok(Err(error)) => {
                let cause = cause(&self.graph.environment, &*error);
                Verdict::Failed(caused_by(failed(&cause), &self.graph.environment, error))
            }
            Err(panic) => {
                let panic = self.graph.environment.scrub(&panic);
                Verdict::Failed(failed(&format!("it panicked: {panic}")))
            }
        };
        Ok((verdict, self.observations.into_inner()))
    }

    /// All conditions share one recording, so it is emptied before another can run.
    fn flush(&self) {
        let mut observations = self.observations.borrow_mut();
        let note = |lookup| observations.push(Observation::Environment(lookup));
        self.evaluation.recording.take_lookups(note);
    }

    fn note(&self, observation: Observation) {
        self.flush();
        self.observations.borrow_mut().push(observation);
    }

    fn is_active(&self, id: Id) -> bool {
        (self.decide)(id).unwrap_or_else(|blocker| {
            if blocker < self.id && self.blocker.get().is_none_or(|known| blocker < known) {
                self.blocker.set(Some(blocker));
            }
            self.undecided.set(Some(id));
            false
        })
    }

    /// Puts a question whose answer is among `candidates`, or the test beans in their place.
    fn consult<T>(
        &self,
        mut candidates: impl Iterator<Item = Id>,
        question: impl FnOnce(&Resolver<'_>) -> T,
    ) -> T {
        self.flush();
        let is_active = |id| self.is_active(id);
        let test_beans = related(self.catalog, &mut candidates);
        let (replacements, _) = replace(self.catalog, &test_beans, &is_active);
        question(&resolver(self.catalog, &replacements, &is_active))
    }

    fn matches_of(&self, bean_type: BeanType) -> TypeMatches {
        let matches = self.settled(bean_type).unwrap_or_else(|| {
            let earlier = self.undecided.take();
            let matches = self.consult(self.catalog.of_type(bean_type), |resolver| {
                let candidates = resolver.candidates(bean_type);
                TypeMatches {
                    pick: (resolver.pick_among(&candidates, bean_type, InjectionPoint::default()))
                        .ok(),
                    all: candidates.all.into(),
                }
            });
            if self.undecided.get().is_none() {
                self.undecided.set(earlier);
                lock(&self.evaluation.settled).insert(bean_type, matches.clone());
            }
            matches
        });
        self.note(Observation::Type(bean_type, Arc::clone(&matches.all)));
        matches
    }

    fn settled(&self, bean_type: BeanType) -> Option<TypeMatches> {
        lock(&self.evaluation.settled).get(&bean_type).cloned()
    }

    fn link(&self, bean: Option<Id>, parameter: &Parameter) -> Link {
        let by_name = parameter
            .qualifier
            .iter()
            .flat_map(|n| self.catalog.named(n));
        let by_type = parameter
            .bean_type()
            .filter(|_| parameter.qualifier.is_none());
        let by_type = by_type.into_iter().flat_map(|t| self.catalog.of_type(t));
        self.consult(by_name.chain(by_type), |resolver| {
            link_with(self.graph, resolver, bean, parameter, &mut None)
        })
    }

    /// Wires `root` and all that it needs, ahead of the rest.
    fn link_early(&self, root: Id) -> Result<(), Error> {
        let is_sound = |id| lock(&self.evaluation.sound).contains(&id);
        if is_sound(root) {
            return Ok(());
        }
        let mut seen = HashSet::from([root]);
        let mut needed = vec![root];
        let mut visited = 0;
        while let Some(&id) = needed.get(visited) {
            visited += 1;
            if !self.graph.is_wired(id) {
                self.undecided.set(None);
                let definition = self.catalog.definition(id);
                let link = |parameter| self.link(Some(id), parameter);
                let links = definition.parameters.iter().map(link).collect();
                if let Some(undecided) = self.undecided.get() {
                    return Err(self.too_early(id, undecided));
                }
                self.graph.link_early(id, links);
            }
            needed.extend(
                self.graph
                    .dependencies(id)
                    .filter(|&next| !is_sound(next) && seen.insert(next)),
            );
        }
        let mut problems = broken_links(self.graph, needed.iter().copied());
        problems.extend(cycles(self.graph, &[root], &is_sound));
        refuse(self.graph, &problems)?;
        lock(&self.evaluation.sound).extend(needed);
        Ok(())
    }

    fn too_early(&self, bean: Id, undecided: Id) -> Error {
        let [bean, undecided] = [bean, undecided].map(|id| plain(self.graph.name(id)));
        let message = format!(
            "{bean} cannot be built for a condition: it may need {undecided}, \
             whose own conditions are still being decided"
        );
        Error::new(ErrorKind::Cycle, message)
    }

    fn package(&self) -> Option<Package> {
        let package = self.catalog.module(self.id).package;
        self.lacks_package.set(package.is_none());
        package
    }
}

impl ConditionQueries for ConditionScope<'_> {
    fn named(&self, name: &str) -> Option<&BeanDefinition> {
        let found = self.consult(self.catalog.named(name), |resolver| resolver.named(name));
        self.note(Observation::Name(name.to_owned(), found));
        found.map(|id| self.catalog.definition(id))
    }

    fn contains_name(&self, name: &str) -> bool {
        // A test bean takes over the names of what it replaces, so it need not be asked.
        self.flush();
        let blocker = self.blocker.get();
        let found = self.catalog.named(name).find(|&id| self.is_active(id));
        if found.is_some() {
            self.blocker.set(blocker);
        }
        self.note(Observation::Name(name.to_owned(), found));
        found.is_some()
    }

    fn contains_type(&self, bean_type: BeanType) -> bool {
        // One active bean settles it, so the others need not be decided and cannot block.
        let is_safe = |id| related(self.catalog, &mut [id].into_iter()).is_empty();
        let candidates = || self.catalog.of_type(bean_type);
        let witness = match self.settled(bean_type) {
            Some(matches) => matches.all.first().copied(),
            None => candidates().find(|&id| self.graph.is_active(id) && is_safe(id)),
        };
        if let Some(id) = witness {
            self.note(Observation::Type(bean_type, Arc::new([id])));
            return true;
        }
        let blocker = self.blocker.get();
        let contains = !self.matches_of(bean_type).all.is_empty();
        if contains {
            self.blocker.set(blocker);
        }
        contains
    }

    fn of_type(&self, bean_type: BeanType) -> Vec<&BeanDefinition> {
        let found = self.matches_of(bean_type).all;
        found
            .iter()
            .map(|&id| self.catalog.definition(id))
            .collect()
    }

    fn candidate(&self, bean_type: BeanType) -> Option<&BeanDefinition> {
        Some(self.catalog.definition(self.matches_of(bean_type).pick?))
    }

    fn build(
        &self,
        bean_type: BeanType,
        name: Option<&str>,
        receive: &mut dyn FnMut(&Instance),
    ) -> Result<(), Error> {
        let parameter = Parameter::looking_up(bean_type, name);
        let id = match self.link(None, &parameter) {
            Link::Bean(id) => id,
            Link::Broken(fault) => {
                match (name, &fault) {
                    (Some(name), LinkError::Missing) => drop(self.named(name)),
                    _ => drop(self.matches_of(bean_type)),
                }
                return Err(lookup_failure(self.graph, &parameter, &fault));
            }
            Link::Given => {
                receive(self.evaluation.builder.given(bean_type));
                return Ok(());
            }
            _ => {
                receive(self.graph.environment_bean());
                return Ok(());
            }
        };
        if let Some(blocker) = self.blocker.get() {
            // This verdict will be thrown away, so nothing may be built for it.
            return Err(self.too_early(id, blocker));
        }
        self.link_early(id)?;
        let builder = self.evaluation.builder;
        builder.build_early(self.graph, id, bean_type, receive)?;
        self.note(Observation::Built(id));
        Ok(())
    }

    fn resource(&self, path: &Path) -> Result<(PathBuf, PathBuf), Error> {
        let root = self.evaluation.roots.of(self.catalog.module(self.id));
        let location = Location::new(&root, path);
        let found = location.find().map(Path::to_owned);
        let places = found.clone().ok_or_else(|| location.candidates().to_vec());
        self.note(Observation::Resource(path.to_owned(), places));
        let found = found.ok_or_else(|| location.not_found("resource"))?;
        Ok((root.join(&found), found))
    }

    fn library(&self, name: &str) -> bool {
        let hidden = &self.catalog.policy.hidden_libraries;
        let is_hidden = |name: &str| hidden.iter().any(|hidden| same_name(hidden, name));
        let presence = if is_hidden(name) {
            Presence::Hidden
        } else {
            match self.package().and_then(|package| package.library(name)) {
                Some(names) if names.into_iter().any(is_hidden) => Presence::Hidden,
                Some(_) => Presence::Present,
                None => Presence::Absent,
            }
        };
        self.note(Observation::Library(name.to_owned(), presence));
        presence == Presence::Present
    }

    fn feature(&self, name: &str) -> bool {
        let hidden = &self.catalog.policy.hidden_features;
        let presence = if hidden.iter().any(|hidden| same_name(hidden, name)) {
            Presence::Hidden
        } else if self.package().is_some_and(|p| p.has_feature(name)) {
            Presence::Present
        } else {
            Presence::Absent
        };
        self.note(Observation::Feature(name.to_owned(), presence));
        presence == Presence::Present
    }
}
