//! The elements of a request, indexed by name and type.

use super::index::{Id, Index, hash_of};
use super::walk::{Element, Module, Walk};
use crate::definition::{BeanDefinition, BeanType, Metadata, Package};
use crate::error::Error;
use crate::plan::{Policy, Request};
use crate::wording::plain;

pub(crate) struct Catalog {
    pub(crate) policy: Policy,
    /// Configurations and beans in declaration order. An [`Id`] is a position here.
    elements: Vec<Element>,
    pub(crate) modules: Vec<Module>,
    /// The definitions that give dynamic properties. They have no entry in an index.
    pub(crate) suppliers: Vec<Id>,
    pub(crate) test_beans: Vec<Id>,
    pub(crate) has_tags: bool,
    pub(crate) has_shared_beans: bool,
    /// By the hash of each name.
    by_name: Index<u64>,
    by_type: Index<BeanType>,
}

impl Catalog {
    pub(crate) fn new(request: &Request) -> Result<Self, Error> {
        let Walk {
            elements, modules, ..
        } = Walk::through(request)?;
        let mut by_name = Index::with_capacity(elements.len() * 2);
        let mut by_type = Index::with_capacity(elements.len());
        let (mut suppliers, mut test_beans) = (Vec::new(), Vec::new());
        let (mut has_tags, mut has_shared_beans) = (false, false);
        for (id, element) in elements.iter().enumerate() {
            let module = &modules[element.module];
            let Some(bean) = element.bean else { continue };
            let definition = &module.configuration.0.beans[bean];
            has_tags |= definition.tag().is_some();
            has_shared_beans |= definition.options.shared;
            if definition.supply().is_some() {
                suppliers.push(id);
                continue;
            }
            by_name.add(hash_of(definition.name()), id);
            if let Some(alias) = &definition.alias {
                by_name.add(hash_of(&**alias), id);
            }
            // A task is replaced by its name alone.
            if !definition.is_task() {
                by_type.add(definition.bean_type(), id);
            }
            for provision in definition.provisions() {
                by_type.add(provision.bean_type, id);
            }
            if module.layer > 0 {
                test_beans.push(id);
            }
        }
        Ok(Self {
            policy: request.policy.clone(),
            elements,
            modules,
            suppliers,
            test_beans,
            has_tags,
            has_shared_beans,
            by_name,
            by_type,
        })
    }

    /// The number of elements, configurations included.
    pub(crate) fn len(&self) -> usize {
        self.elements.len()
    }

    /// The module that is `id`, or that defines it.
    pub(crate) fn module(&self, id: Id) -> &Module {
        &self.modules[self.elements[id].module]
    }

    /// A bean without annotations has no decision of its own: it goes with its configuration.
    #[inline]
    pub(crate) fn decider(&self, id: Id) -> Id {
        self.elements[id].decider
    }

    #[inline]
    pub(crate) fn bean(&self, id: Id) -> Option<&BeanDefinition> {
        let Element { module, bean, .. } = self.elements[id];
        Some(&self.modules[module].configuration.0.beans[bean?])
    }

    #[inline]
    pub(crate) fn definition(&self, id: Id) -> &BeanDefinition {
        self.bean(id).expect("the element is a bean")
    }

    pub(crate) fn metadata(&self, id: Id) -> &Metadata {
        match self.bean(id) {
            Some(definition) => &definition.metadata,
            None => &self.module(id).configuration.0.metadata,
        }
    }

    /// `tests/app.rs:19`
    pub(crate) fn place(&self, id: Id) -> String {
        let location = self.metadata(id).location;
        format!("{}:{}", plain(location.file()), location.line())
    }

    /// Beans and suppliers.
    pub(crate) fn definitions(&self) -> impl DoubleEndedIterator<Item = (Id, &BeanDefinition)> {
        (0..self.len()).filter_map(|id| Some((id, self.bean(id)?)))
    }

    pub(crate) fn beans(&self) -> impl Iterator<Item = (Id, &BeanDefinition)> {
        self.definitions().filter(|(_, d)| d.supply().is_none())
    }

    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = Id> {
        let hits = self.by_name.get(&hash_of(name)).iter().copied();
        hits.filter(move |&id| self.definition(id).answers_to(name))
    }

    pub(crate) fn has_repeated_names(&self) -> bool {
        self.by_name.has_repeats
    }

    #[inline]
    pub(crate) fn of_type(&self, bean_type: BeanType) -> impl Iterator<Item = Id> {
        self.by_type.get(&bean_type).iter().copied()
    }

    /// Whether `id` is a bean that is built when the context starts, if it exists.
    pub(crate) fn is_eager_bean(&self, id: Id) -> bool {
        self.bean(id).is_some_and(|bean| {
            let is_lazy = bean.options.lazy || self.module(id).configuration.0.lazy;
            bean.is_task() || !(is_lazy || bean.supply().is_some())
        })
    }

    /// The configurations that the request names, each with its layer.
    #[cfg(feature = "checks")]
    pub(crate) fn roots(&self) -> impl Iterator<Item = (usize, crate::Configuration)> {
        let roots = self.modules.iter().filter(|module| module.is_root);
        roots.map(|module| (module.layer, module.configuration.clone()))
    }

    pub(crate) fn any_package(&self) -> Option<Package> {
        self.modules.iter().find_map(|module| module.package)
    }
}
