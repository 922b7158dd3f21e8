//! The rules that find a bean among the active ones.

use std::collections::HashMap;

use super::graph::Fault;
use super::{Catalog, Id};
use crate::definition::BeanType;

/// Which test beans took the place of which beans.
#[derive(Default)]
pub(crate) struct Replacements {
    replacement: HashMap<Id, Id>,
    originals: HashMap<Id, Vec<Id>>,
}

impl Replacements {
    pub(super) fn add(&mut self, original: Id, test_bean: Id) {
        self.replacement.insert(original, test_bean);
        self.originals.entry(test_bean).or_default().push(original);
    }

    /// The test bean that replaced `id`.
    #[inline]
    pub(super) fn of(&self, id: Id) -> Option<Id> {
        if self.replacement.is_empty() {
            return None;
        }
        self.replacement.get(&id).copied()
    }

    /// The beans that `test_bean` replaced.
    pub(super) fn made_by(&self, test_bean: Id) -> &[Id] {
        self.originals.get(&test_bean).map_or(&[], Vec::as_slice)
    }

    /// What stands in the place of `id` in the end, which may be itself.
    fn last(&self, mut id: Id) -> Id {
        while let Some(next) = self.of(id) {
            id = next;
        }
        id
    }

    /// `id`, and all that it stands in for. It has their names, rank and place in a list.
    fn lineage(&self, id: Id) -> Vec<Id> {
        let mut lineage = vec![id];
        let mut visited = 0;
        while let Some(&next) = lineage.get(visited) {
            lineage.extend(self.made_by(next));
            visited += 1;
        }
        lineage
    }
}

/// The active beans. While conditions are being decided, `is_active` decides on demand.
pub(crate) struct Roster<'a, A> {
    pub(super) catalog: &'a Catalog,
    pub(super) replacements: &'a Replacements,
    pub(super) is_active: A,
}

/// The beans of one type, sorted by their claim to be picked.
#[derive(Default)]
pub(super) struct Candidates {
    pub(super) all: Vec<Id>,
    pub(super) primary: Vec<Id>,
    no_fallback: Vec<Id>,
}

/// Who asks for a bean.
#[derive(Clone, Copy, Default)]
pub(crate) struct Seeker<'a> {
    /// A bean is no candidate for its own parameters.
    pub(super) bean: Option<Id>,
    pub(super) parameter: &'a str,
}

impl<A: Fn(Id) -> bool> Roster<'_, A> {
    pub(crate) fn named(&self, name: &str) -> Option<Id> {
        let first = self.catalog.named(name).find(|&id| (self.is_active)(id));
        first.map(|id| self.replacements.last(id))
    }

    pub(crate) fn named_as(&self, bean_type: BeanType, name: &str) -> Option<Id> {
        self.named(name)
            .filter(|&id| self.catalog.definition(id).has_type(bean_type))
    }

    /// In declaration order.
    pub(crate) fn of_type(&self, bean_type: BeanType) -> Vec<Id> {
        let candidates = self.catalog.of_type(bean_type);
        let mut beans: Vec<_> = candidates.filter(|&id| self.exists(id)).collect();
        if !self.replacements.originals.is_empty() {
            let place = |id| self.replacements.lineage(id).into_iter().min();
            beans.sort_by_key(|&id| place(id));
        }
        beans
    }

    /// The bean that injection picks.
    pub(crate) fn pick(&self, bean_type: BeanType, seeker: Seeker<'_>) -> Result<Id, Fault> {
        self.pick_if_plain(bean_type, seeker)
            .unwrap_or_else(|| self.pick_among(&self.candidates(bean_type), bean_type, seeker))
    }

    /// The usual case, in which at most one definition has the type, needs no lists.
    #[inline]
    pub(super) fn pick_if_plain(
        &self,
        bean_type: BeanType,
        seeker: Seeker<'_>,
    ) -> Option<Result<Id, Fault>> {
        let mut defined = self.catalog.of_type(bean_type);
        match (defined.next(), defined.next()) {
            (_, Some(_)) => None,
            (Some(id), None) if Some(id) != seeker.bean && self.exists(id) => Some(Ok(id)),
            _ => Some(Err(Fault::Missing)),
        }
    }

    pub(super) fn candidates(&self, bean_type: BeanType) -> Candidates {
        let mut candidates = Candidates {
            all: self.of_type(bean_type),
            ..Candidates::default()
        };
        for &id in &candidates.all {
            let lineage = self.replacements.lineage(id);
            let options = || {
                lineage
                    .iter()
                    .map(|&id| self.catalog.definition(id).options)
            };
            if options().any(|options| options.primary) {
                candidates.primary.push(id);
            }
            if !options().any(|options| options.fallback) {
                candidates.no_fallback.push(id);
            }
        }
        candidates
    }

    pub(super) fn pick_among(
        &self,
        candidates: &Candidates,
        bean_type: BeanType,
        seeker: Seeker<'_>,
    ) -> Result<Id, Fault> {
        let is_other = |&id: &Id| Some(id) != seeker.bean;
        let sole = |beans: &[Id]| {
            let mut others = beans.iter().copied().filter(is_other);
            let first = others.next().ok_or(Fault::Missing)?;
            others.next().map_or(Ok(first), |_| Err(Fault::Ambiguous))
        };
        match (sole(&candidates.all), sole(&candidates.primary)) {
            (Err(Fault::Ambiguous), Err(Fault::Missing)) => (sole(&candidates.no_fallback).ok())
                .or_else(|| self.named_as(bean_type, seeker.parameter).filter(is_other))
                .ok_or(Fault::Ambiguous),
            (Err(Fault::Ambiguous), primary) => primary,
            (at_most_one, _) => at_most_one,
        }
    }

    fn exists(&self, id: Id) -> bool {
        (self.is_active)(id) && self.replacements.of(id).is_none()
    }
}
