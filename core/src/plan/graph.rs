//! What the planner decided, as data.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use super::decision::{Decision, Verdict};
use super::resolve::{Activity, Replacements, Resolver};
use super::{Catalog, Id, Link, Problem};
use crate::definition::{BeanDefinition, Instance};
use crate::environment::Environment;
use crate::threads::cells;
use crate::wording::{plain, quoted};

/// Its cells fill while the planner runs, since a condition may have a bean built meanwhile.
pub(crate) struct Graph {
    pub(crate) catalog: Arc<Catalog>,
    pub(crate) environment: Environment,
    environment_bean: OnceLock<Instance>,
    /// For each element that is its own [decider](Catalog::decider).
    pub(crate) decisions: Vec<OnceLock<Box<Decision>>>,
    pub(crate) wiring: Wiring,
    pub(crate) replacements: Replacements,
    /// The replaced beans that are built all the same, for their test beans alone.
    pub(crate) wrapped: HashSet<Id>,
    /// What only replaced beans need. The start leaves it out.
    pub(crate) unneeded: HashSet<Id>,
    pub(crate) problems: Vec<Problem>,
    #[cfg(feature = "checks")]
    pub(crate) on_vacuous_assertion: OnceLock<Objection>,
}

/// Hears of a likely mistake, and may answer with a failure.
#[cfg(feature = "checks")]
type Objection = Box<dyn Fn(String) -> Result<(), String> + Send + Sync>;

pub(crate) enum Wiring {
    /// Conditions are being decided, and only the beans that they had built are linked.
    Early(OnceLock<Vec<EarlyLinks>>),
    /// A link for each parameter of each bean that exists or is wrapped.
    Complete {
        links: Vec<Link>,
        /// Where each element's links start, and where the last one's end.
        bounds: Vec<usize>,
    },
}

type EarlyLinks = OnceLock<Box<[Link]>>;

impl Activity for Graph {
    #[inline]
    fn is_active(&self, id: Id) -> bool {
        self.is_active(id)
    }
}

impl Graph {
    pub(crate) fn new(catalog: Arc<Catalog>, environment: Environment) -> Self {
        Self {
            decisions: cells(catalog.len()),
            catalog,
            environment,
            environment_bean: OnceLock::new(),
            wiring: Wiring::Early(OnceLock::new()),
            wrapped: HashSet::new(),
            unneeded: HashSet::new(),
            replacements: Replacements::default(),
            problems: Vec::new(),
            #[cfg(feature = "checks")]
            on_vacuous_assertion: OnceLock::new(),
        }
    }

    #[inline]
    pub(crate) fn definition(&self, id: Id) -> &BeanDefinition {
        self.catalog.definition(id)
    }

    /// The environment, in the form in which beans are injected.
    pub(crate) fn environment_bean(&self) -> &Instance {
        self.environment_bean
            .get_or_init(|| Instance::new(Arc::new(self.environment.clone())))
    }

    #[inline]
    pub(crate) fn decision(&self, id: Id) -> Option<&Decision> {
        self.decisions[id].get().map(Box::as_ref)
    }

    /// Whether its conditions hold, once that is decided.
    #[inline]
    pub(crate) fn known(&self, id: Id) -> Option<bool> {
        let decision = self.decisions[self.catalog.decider(id)].get()?;
        Some(matches!(decision.verdict, Verdict::Active))
    }

    /// Whether its conditions hold. A test bean may still have replaced it.
    #[inline]
    pub(crate) fn is_active(&self, id: Id) -> bool {
        matches!(self.known(id), Some(true))
    }

    /// Whether it is part of the context.
    #[inline]
    pub(crate) fn exists(&self, id: Id) -> bool {
        self.is_active(id) && self.replacements.of(id).is_none()
    }

    /// Whether it exists, or a test bean wraps it.
    #[inline]
    pub(crate) fn is_buildable(&self, id: Id) -> bool {
        self.exists(id) || self.wrapped.contains(&id)
    }

    /// The beans of the context, in declaration order.
    pub(crate) fn existing(&self) -> impl Iterator<Item = Id> {
        let beans = self.catalog.beans().map(|(id, _)| id);
        beans.filter(|&id| self.exists(id))
    }

    /// What starting the context builds: dynamic properties first, so that every bean sees them.
    pub(crate) fn eager(&self) -> Vec<Id> {
        let mut eager = Vec::with_capacity(self.catalog.len());
        eager.extend(
            self.catalog
                .suppliers
                .iter()
                .filter(|&&id| self.is_active(id)),
        );
        for id in 0..self.catalog.len() {
            if self.exists(id) && self.catalog.is_eager_bean(id) {
                eager.push(id);
            }
        }
        if !self.unneeded.is_empty() {
            eager.retain(|id| !self.unneeded.contains(id));
        }
        eager
    }

    #[inline]
    pub(crate) fn resolver(&self) -> Resolver<'_> {
        Resolver {
            catalog: &self.catalog,
            replacements: &self.replacements,
            activity: self,
        }
    }

    #[inline]
    pub(crate) fn links(&self, id: Id) -> &[Link] {
        match &self.wiring {
            Wiring::Early(_) => self.early_links(id).unwrap_or_default(),
            Wiring::Complete { links, bounds } => &links[bounds[id]..bounds[id + 1]],
        }
    }

    fn early_links(&self, id: Id) -> Option<&[Link]> {
        let Wiring::Early(early) = &self.wiring else {
            return None;
        };
        early.get()?[id].get().map(Box::as_ref)
    }

    /// Links a bean that a condition asks to see.
    pub(crate) fn link_early(&self, id: Id, links: Box<[Link]>) {
        if let Wiring::Early(early) = &self.wiring {
            early.get_or_init(|| cells(self.catalog.len()))[id].get_or_init(|| links);
        }
    }

    /// Whether its parameters are resolved. While conditions are decided, those of few are.
    pub(crate) fn is_wired(&self, id: Id) -> bool {
        match self.wiring {
            Wiring::Early(_) => self.early_links(id).is_some(),
            Wiring::Complete { .. } => self.is_buildable(id),
        }
    }

    pub(crate) fn dependencies(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> {
        self.links(id).iter().flat_map(Link::targets).copied()
    }

    /// The name that users know an element by.
    pub(crate) fn name(&self, mut id: Id) -> &str {
        while self.catalog.module(id).is_anonymous
            && let Some(&original) = self.replacements.made_by(id).first()
        {
            id = original;
        }
        self.catalog.metadata(id).name()
    }

    /// `tests/app.rs:19`
    pub(crate) fn place(&self, id: Id) -> String {
        self.catalog.place(id)
    }

    /// `clock`, `configuration app` or `dynamic property "db.url"`
    pub(crate) fn label(&self, id: Id) -> String {
        match self.catalog.bean(id).map(|bean| bean.supply()) {
            None => format!("configuration {}", plain(self.name(id))),
            Some(Some(supply)) => format!("dynamic property {}", quoted(&supply.key)),
            Some(None) => plain(self.name(id)),
        }
    }

    /// `clock: Clock, in app`
    pub(crate) fn title(&self, id: Id) -> String {
        let (label, module) = (self.label(id), self.catalog.module(id));
        let home = match module.layer {
            _ if module.is_anonymous => "a test bean".to_owned(),
            0 => format!("in {}", plain(self.name(module.id))),
            _ => format!("a test bean in {}", plain(self.name(module.id))),
        };
        match self.catalog.bean(id) {
            None => label,
            Some(bean) if bean.supply().is_some() => format!("{label}, {home}"),
            Some(bean) if bean.is_task() => format!("{label}: a task, {home}"),
            Some(bean) => match bean.tag() {
                Some(tag) => format!("{label}: {} ({}), {home}", bean.bean_type(), tag.name),
                None => format!("{label}: {}, {home}", bean.bean_type()),
            },
        }
    }

    /// `clock: Clock, in app (tests/app.rs:19)`
    pub(crate) fn describe(&self, id: Id) -> String {
        format!("{} ({})", self.title(id), self.place(id))
    }
}
