//! Every configuration and bean that a request names, whatever their conditions will say.

use std::collections::HashMap;

use super::index::{Index, hash_of};
use super::{Id, Request};
use crate::definition::{
    BeanDefinition, BeanType, Configuration, Identity, Import, Metadata, Package, imports_too_deep,
};
use crate::error::Error;
use crate::support::MAX_DEPTH;
use crate::wording::plain;

#[derive(Default)]
pub(crate) struct Catalog {
    /// Configurations and beans in declaration order. An [`Id`] is a position here.
    elements: Vec<Element>,
    pub(super) modules: Vec<Module>,
    /// The definitions that give dynamic properties. They have no entry in an index.
    pub(crate) suppliers: Vec<Id>,
    pub(super) test_beans: Vec<Id>,
    by_name: Index,
    by_type: Index,
}

#[derive(Clone, Copy)]
struct Element {
    module: usize,
    /// The position among the module's beans, or `None` for the module itself.
    bean: Option<usize>,
}

/// A configuration, with its place among the others.
pub(super) struct Module {
    pub(super) id: Id,
    pub(super) configuration: Configuration,
    pub(super) importers: Vec<Id>,
    /// Whether the test names it.
    pub(super) is_root: bool,
    /// 0 for the configurations, and from 1 for test beans.
    pub(super) layer: usize,
    pub(super) is_anonymous: bool,
    pub(super) package: Option<Package>,
}

#[derive(Default)]
struct Walk {
    catalog: Catalog,
    imported: HashMap<Identity, usize>,
    /// The modules that look alike at first sight.
    alike: HashMap<u64, Vec<usize>>,
    layer: usize,
    is_anonymous: bool,
}

impl Catalog {
    pub(crate) fn new(request: &Request) -> Result<Self, Error> {
        let mut walk = Walk::default();
        for configuration in &request.configurations {
            walk.root(configuration, request.package)?;
        }
        for layer in &request.test_layers {
            walk.layer += 1;
            walk.is_anonymous = layer.is_anonymous;
            walk.root(&layer.beans, request.package)?;
        }
        Ok(walk.catalog.indexed())
    }

    fn indexed(mut self) -> Self {
        let mut by_name = Index::with_capacity(self.len() * 2);
        let mut by_type = Index::with_capacity(self.len());
        let (mut suppliers, mut test_beans) = (Vec::new(), Vec::new());
        for (id, definition) in self.definitions() {
            if definition.supply().is_some() {
                suppliers.push(id);
                continue;
            }
            definition.names().for_each(|name| by_name.add(name, id));
            definition.types().for_each(|t| by_type.add(t, id));
            if self.module(id).layer > 0 {
                test_beans.push(id);
            }
        }
        by_name.finish();
        by_type.finish();
        (self.by_name, self.by_type) = (by_name, by_type);
        (self.suppliers, self.test_beans) = (suppliers, test_beans);
        self
    }

    /// The number of elements, configurations included.
    pub(crate) fn len(&self) -> usize {
        self.elements.len()
    }

    /// The module that is `id`, or that defines it.
    pub(super) fn module(&self, id: Id) -> &Module {
        &self.modules[self.elements[id].module]
    }

    pub(super) fn bean(&self, id: Id) -> Option<&BeanDefinition> {
        let Element { module, bean } = self.elements[id];
        Some(&self.modules[module].configuration.0.beans[bean?])
    }

    pub(crate) fn definition(&self, id: Id) -> &BeanDefinition {
        self.bean(id).expect("the element is a bean")
    }

    pub(super) fn metadata(&self, id: Id) -> &Metadata {
        match self.bean(id) {
            Some(definition) => &definition.metadata,
            None => &self.module(id).configuration.0.metadata,
        }
    }

    /// Beans and suppliers.
    pub(super) fn definitions(&self) -> impl DoubleEndedIterator<Item = (Id, &BeanDefinition)> {
        (0..self.len()).filter_map(|id| Some((id, self.bean(id)?)))
    }

    pub(crate) fn beans(&self) -> impl Iterator<Item = (Id, &BeanDefinition)> {
        self.definitions().filter(|(_, d)| d.supply().is_none())
    }

    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = Id> {
        let hits = self.by_name.get(name);
        hits.filter(move |&id| self.definition(id).names().any(|own| own == name))
    }

    pub(crate) fn of_type(&self, bean_type: BeanType) -> impl Iterator<Item = Id> {
        let hits = self.by_type.get(bean_type);
        hits.filter(move |&id| self.definition(id).has_type(bean_type))
    }

    pub(crate) fn is_lazy(&self, id: Id) -> bool {
        let definition = self.definition(id);
        let is_lazy = definition.options.lazy || self.module(id).configuration.0.lazy;
        is_lazy && definition.supply().is_none()
    }

    /// The configurations that the test names, each with its layer.
    pub(crate) fn roots(&self) -> impl Iterator<Item = (usize, Configuration)> {
        let roots = self.modules.iter().filter(|module| module.is_root);
        roots.map(|module| (module.layer, module.configuration.clone()))
    }

    pub(crate) fn any_package(&self) -> Option<Package> {
        self.modules.iter().find_map(|module| module.package)
    }
}

impl Walk {
    fn root(&mut self, import: &Import, package: Option<Package>) -> Result<(), Error> {
        let module = self.visit(import, package, 0)?;
        self.catalog.modules[module].is_root = true;
        Ok(())
    }

    fn visit(
        &mut self,
        import: &Import,
        package: Option<Package>,
        depth: usize,
    ) -> Result<usize, Error> {
        if let Some(&module) = self.imported.get(&import.identity()) {
            return Ok(module);
        }
        let configuration = import.resolve();
        let contents = &*configuration.0;
        let first_sight = (
            contents.metadata.name(),
            contents.beans.first().map(BeanDefinition::name),
        );
        let modules = &mut self.catalog.modules;
        let alike = self.alike.entry(hash_of(first_sight)).or_default();
        let is_same = |&&module: &&usize| modules[module].configuration.same_as(&configuration);
        if let Some(&module) = alike.iter().find(is_same) {
            self.imported.insert(import.identity(), module);
            return Ok(module);
        }

        let (module, id) = (modules.len(), self.catalog.elements.len());
        let package = contents.package.or(package);
        alike.push(module);
        self.imported.insert(import.identity(), module);
        self.catalog.elements.reserve(contents.beans.len() + 1);
        self.catalog.elements.push(Element { module, bean: None });
        modules.push(Module {
            id,
            configuration: configuration.clone(),
            importers: Vec::new(),
            is_root: false,
            layer: self.layer,
            is_anonymous: self.is_anonymous,
            package,
        });

        let mut added = 0;
        for (position, import) in &contents.imports {
            if depth == MAX_DEPTH && !self.imported.contains_key(&import.identity()) {
                return Err(too_deep_at(&contents.metadata));
            }
            self.add_beans(module, added..*position);
            added = *position;
            let imported = self.visit(import, package, depth + 1)?;
            self.catalog.modules[imported].importers.push(id);
        }
        self.add_beans(module, added..contents.beans.len());
        Ok(module)
    }

    fn add_beans(&mut self, module: usize, beans: std::ops::Range<usize>) {
        let beans = beans.map(Some).map(|bean| Element { module, bean });
        self.catalog.elements.extend(beans);
    }
}

fn too_deep_at(configuration: &Metadata) -> Error {
    let limit = imports_too_deep();
    let (name, at) = (plain(configuration.name()), configuration.location);
    let place = format!("{}:{}", at.file(), at.line());
    let message = format!("configuration {name} ({place}) cannot be used: {limit}");
    Error::new(limit.kind(), message)
}
