//! The rules that find a bean among the active ones.

use super::Replacements;
use crate::definition::{BeanType, Parameter};
use crate::plan::{Catalog, Id, LinkError};
use crate::sort::sort_by_key;

/// Says whether a bean's conditions hold. While they are being decided, it decides on demand.
pub(crate) trait Activity {
    fn is_active(&self, id: Id) -> bool;
}

impl<F: Fn(Id) -> bool> Activity for F {
    fn is_active(&self, id: Id) -> bool {
        self(id)
    }
}

/// The active beans.
pub(crate) struct Resolver<'a> {
    pub(crate) catalog: &'a Catalog,
    pub(crate) replacements: &'a Replacements,
    pub(crate) activity: &'a dyn Activity,
}

/// The beans of one type, sorted by their claim to be picked.
#[derive(Default)]
pub(crate) struct Candidates {
    pub(crate) all: Vec<Id>,
    pub(crate) primary: Vec<Id>,
    no_fallback: Vec<Id>,
}

/// The parameter that asks for a bean.
#[derive(Clone, Copy, Default)]
pub(crate) struct InjectionPoint<'a> {
    /// A bean is no candidate for its own parameters.
    pub(crate) bean: Option<Id>,
    pub(crate) parameter: &'a str,
}

impl Resolver<'_> {
    pub(crate) fn named(&self, name: &str) -> Option<Id> {
        let first = self
            .catalog
            .named(name)
            .find(|&id| self.activity.is_active(id));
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
        if !self.replacements.is_empty() {
            let place = |id| self.replacements.lineage(id).into_iter().min();
            sort_by_key(&mut beans, |&id| place(id));
        }
        beans
    }

    /// The bean that injection picks.
    #[inline]
    pub(crate) fn pick(
        &self,
        bean_type: BeanType,
        point: InjectionPoint<'_>,
    ) -> Result<Id, LinkError> {
        self.pick_if_plain(bean_type, point)
            .unwrap_or_else(|| self.pick_among(&self.candidates(bean_type), bean_type, point))
    }

    /// The usual case, in which at most one definition has the type, needs no lists.
    #[inline(always)]
    pub(crate) fn pick_if_plain(
        &self,
        bean_type: BeanType,
        point: InjectionPoint<'_>,
    ) -> Option<Result<Id, LinkError>> {
        let mut defined = self.catalog.of_type(bean_type);
        match (defined.next(), defined.next()) {
            (_, Some(_)) => None,
            (Some(id), None) if Some(id) != point.bean && self.exists(id) => Some(Ok(id)),
            _ => Some(Err(LinkError::Missing)),
        }
    }

    pub(crate) fn candidates(&self, bean_type: BeanType) -> Candidates {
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

    pub(crate) fn pick_among(
        &self,
        candidates: &Candidates,
        bean_type: BeanType,
        point: InjectionPoint<'_>,
    ) -> Result<Id, LinkError> {
        let is_other = |&id: &Id| Some(id) != point.bean;
        let sole = |beans: &[Id]| {
            let mut others = beans.iter().copied().filter(is_other);
            let first = others.next().ok_or(LinkError::Missing)?;
            others
                .next()
                .map_or(Ok(first), |_| Err(LinkError::Ambiguous))
        };
        match (sole(&candidates.all), sole(&candidates.primary)) {
            (Err(LinkError::Ambiguous), Err(LinkError::Missing)) => (sole(&candidates.no_fallback)
                .ok())
            .or_else(|| self.named_as(bean_type, point.parameter).filter(is_other))
            .ok_or(LinkError::Ambiguous),
            (Err(LinkError::Ambiguous), primary) => primary,
            (at_most_one, _) => at_most_one,
        }
    }

    /// The bean that is no candidate for `parameter` of `id`: itself, or the test bean in its place.
    #[inline]
    pub(crate) fn stand_in(&self, id: Id, parameter: &Parameter) -> Id {
        let has = |wanted| self.catalog.definition(id).has_type(wanted);
        match self.replacements.of(id) {
            Some(test_bean) if parameter.bean_type().is_some_and(has) => {
                self.replacements.last(test_bean)
            }
            _ => id,
        }
    }

    #[inline]
    fn exists(&self, id: Id) -> bool {
        self.activity.is_active(id) && self.replacements.of(id).is_none()
    }
}
