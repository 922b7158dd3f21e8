//! Answers the questions of one condition, and notes them.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decide::{Census, Decider};
use super::graph::{Fault, Link, Observation, Presence, Verdict};
use super::link::{broken_links, cycles, for_bean, link_with};
use super::naming::{cause, caused_by};
use super::replace::{related, replace, roster};
use super::roster::{Roster, Seeker};
use super::{Catalog, Graph, Id};
use crate::definition::{
    BeanDefinition, BeanType, Condition, ConditionContext, Inquiry, Instance, Package, Parameter,
    same_name,
};
use crate::environment::Location;
use crate::error::{Error, ErrorKind};
use crate::panics::catch;
use crate::threads::lock;
use crate::wording::plain;

pub(super) struct Asker<'d> {
    decider: &'d Decider<'d>,
    graph: &'d Graph,
    catalog: &'d Catalog,
    /// The element whose condition asks.
    id: Id,
    depth: usize,
    observations: RefCell<Vec<Observation>>,
    /// An earlier element that must be decided first.
    blocker: Cell<Option<Id>>,
    /// The last candidate that was taken for absent because it is still being decided.
    undecided: Cell<Option<Id>>,
    lacks_package: Cell<bool>,
}

type LiveRoster<'r> = Roster<'r, &'r dyn Fn(Id) -> bool>;

impl<'d> Asker<'d> {
    pub(super) fn new(decider: &'d Decider<'d>, id: Id, depth: usize) -> Self {
        Self {
            decider,
            graph: decider.graph,
            catalog: &decider.graph.catalog,
            id,
            depth,
            // Most conditions ask one question, and the plan keeps this.
            observations: RefCell::new(Vec::with_capacity(1)),
            blocker: Cell::new(None),
            undecided: Cell::new(None),
            lacks_package: Cell::new(false),
        }
    }

    /// The verdict of `condition` with its grounds, or the element that blocks it.
    pub(super) fn ask(self, condition: &dyn Condition) -> Result<(Verdict, Vec<Observation>), Id> {
        let context = ConditionContext {
            environment: &self.decider.recording,
            inquiry: &self,
        };
        let outcome = catch(|| condition.matches(&context, self.catalog.metadata(self.id)));
        self.flush();
        if let Some(blocker) = self.blocker.get() {
            return Err(blocker);
        }
        let failed = |message: &str| Error::new(ErrorKind::Condition, message);
        let verdict = match outcome {
            _ if self.lacks_package.get() => Verdict::Failed(failed(
                "it asks about the crate of a hand-written configuration, which is not known; \
                 add `.package(beanbed::package!())` to the configuration",
            )),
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
        self.decider.recording.take_lookups(note);
    }

    fn note(&self, observation: Observation) {
        self.flush();
        self.observations.borrow_mut().push(observation);
    }

    fn is_active(&self, id: Id) -> bool {
        self.decider
            .answer(id, self.depth)
            .unwrap_or_else(|blocker| {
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
        candidates: impl Iterator<Item = Id>,
        question: impl FnOnce(&LiveRoster<'_>) -> T,
    ) -> T {
        self.flush();
        let is_active = |id| self.is_active(id);
        let test_beans = related(self.catalog, candidates);
        let (replacements, _) = replace(self.catalog, &test_beans, is_active);
        question(&roster(self.catalog, &replacements, &is_active))
    }

    fn census(&self, bean_type: BeanType) -> Census {
        let census = self.settled(bean_type).unwrap_or_else(|| {
            let earlier = self.undecided.take();
            let census = self.consult(self.catalog.of_type(bean_type), |roster| {
                let candidates = roster.candidates(bean_type);
                Census {
                    pick: (roster.pick_among(&candidates, bean_type, Seeker::default())).ok(),
                    all: candidates.all.into(),
                }
            });
            if self.undecided.get().is_none() {
                self.undecided.set(earlier);
                lock(&self.decider.settled).insert(bean_type, census.clone());
            }
            census
        });
        self.note(Observation::Type(bean_type, Arc::clone(&census.all)));
        census
    }

    fn settled(&self, bean_type: BeanType) -> Option<Census> {
        lock(&self.decider.settled).get(&bean_type).cloned()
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
        self.consult(by_name.chain(by_type), |roster| {
            link_with(self.graph, roster, bean, parameter, &mut None)
        })
    }

    /// Wires `root` and all that it needs, ahead of the rest.
    fn link_early(&self, root: Id) -> Result<(), Error> {
        let is_sound = |id| self.decider.is_sound(id);
        if is_sound(root) {
            return Ok(());
        }
        let mut seen = HashSet::from([root]);
        let mut needed = vec![root];
        let mut visited = 0;
        while let Some(&id) = needed.get(visited) {
            visited += 1;
            if self.graph.early_links(id).get().is_none() {
                self.undecided.set(None);
                let definition = self.catalog.definition(id);
                let is_private = self.decider.surroundings.builder.is_private();
                let link = |p| for_bean(self.graph, definition, self.link(Some(id), p), is_private);
                let links = definition.parameters.iter().map(link).collect();
                if let Some(undecided) = self.undecided.get() {
                    return Err(self.too_early(id, undecided));
                }
                self.graph.early_links(id).get_or_init(|| links);
            }
            needed.extend(
                self.graph
                    .dependencies(id)
                    .filter(|&next| !is_sound(next) && seen.insert(next)),
            );
        }
        let mut problems = broken_links(self.graph, needed.iter().copied());
        problems.extend(cycles(self.graph, &[root], &is_sound));
        self.graph.refuse(&problems)?;
        needed.into_iter().for_each(|id| self.decider.set_sound(id));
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

impl Inquiry for Asker<'_> {
    fn named(&self, name: &str) -> Option<&BeanDefinition> {
        let found = self.consult(self.catalog.named(name), |roster| roster.named(name));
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
        let is_safe = |id| related(self.catalog, [id].into_iter()).is_empty();
        let candidates = || self.catalog.of_type(bean_type);
        let witness = match self.settled(bean_type) {
            Some(census) => census.all.first().copied(),
            None => candidates().find(|&id| self.graph.is_active(id) && is_safe(id)),
        };
        if let Some(id) = witness {
            self.note(Observation::Type(bean_type, Arc::new([id])));
            return true;
        }
        let blocker = self.blocker.get();
        let contains = !self.census(bean_type).all.is_empty();
        if contains {
            self.blocker.set(blocker);
        }
        contains
    }

    fn of_type(&self, bean_type: BeanType) -> Vec<&BeanDefinition> {
        let found = self.census(bean_type).all;
        found
            .iter()
            .map(|&id| self.catalog.definition(id))
            .collect()
    }

    fn candidate(&self, bean_type: BeanType) -> Option<&BeanDefinition> {
        Some(self.catalog.definition(self.census(bean_type).pick?))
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
                    (Some(name), Fault::Missing) => drop(self.named(name)),
                    _ => drop(self.census(bean_type)),
                }
                return Err(self.graph.lookup_failure(&parameter, &fault));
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
        let builder = self.decider.surroundings.builder;
        builder.build_early(self.graph, id, bean_type, receive)?;
        self.note(Observation::Built(id));
        Ok(())
    }

    fn resource(&self, path: &Path) -> Result<(PathBuf, PathBuf), Error> {
        let package = self.catalog.module(self.id).package;
        let test_root = || Arc::clone(self.decider.surroundings.root);
        let root = package.map_or_else(test_root, |package| package.root().into());
        let location = Location::new(&root, path);
        let found = location.find().map(Path::to_owned);
        let places = found.clone().ok_or_else(|| location.candidates().to_vec());
        self.note(Observation::Resource(path.to_owned(), places));
        let found = found.ok_or_else(|| location.not_found("resource"))?;
        Ok((root.join(&found), found))
    }

    fn library(&self, name: &str) -> bool {
        let hidden = &self.decider.surroundings.hidden.libraries;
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
        let hidden = &self.decider.surroundings.hidden.features;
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
