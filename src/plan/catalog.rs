//! Every configuration and bean that a request names, whatever their conditions will say.

use std::collections::HashMap;

use super::index::{Hits, Index, hash_of};
use super::{Id, Request};
use crate::definition::{
    BeanDefinition, BeanType, Configuration, Identity, Import, Metadata, Package, imports_too_deep,
};
use crate::error::Error;
use crate::limits::MAX_DEPTH;
use crate::wording::plain;

pub(crate) struct Catalog {
    /// Configurations and beans in declaration order. An [`Id`] is a position here.
    elements: Vec<Element>,
    pub(super) modules: Vec<Module>,
    /// The definitions that give dynamic properties. They have no entry in an index.
    pub(crate) suppliers: Vec<Id>,
    pub(super) test_beans: Vec<Id>,
    /// By the hash of each name.
    by_name: Index<u64>,
    by_type: Index<BeanType>,
}

#[derive(Clone, Copy)]
struct Element {
    module: usize,
    /// The position among the module's beans, or `None` for the module itself.
    bean: Option<usize>,
    /// The element whose decision holds for this one.
    decider: Id,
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
    elements: Vec<Element>,
    modules: Vec<Module>,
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
        Ok(Self::indexed(walk.elements, walk.modules))
    }

    fn indexed(elements: Vec<Element>, modules: Vec<Module>) -> Self {
        let mut by_name = Index::with_capacity(elements.len() * 2);
        let mut by_type = Index::with_capacity(elements.len());
        let (mut suppliers, mut test_beans) = (Vec::new(), Vec::new());
        for (id, element) in elements.iter().enumerate() {
            let module = &modules[element.module];
            let Some(bean) = element.bean else { continue };
            let definition = &module.configuration.0.beans[bean];
            if definition.supply().is_some() {
                suppliers.push(id);
                continue;
            }
            by_name.add(hash_of(definition.name()), id);
            if let Some(alias) = &definition.alias {
                by_name.add(hash_of(&**alias), id);
            }
            by_type.add(definition.bean_type(), id);
            for provision in definition.provisions() {
                by_type.add(provision.bean_type, id);
            }
            if module.layer > 0 {
                test_beans.push(id);
            }
        }
        Self {
            elements,
            modules,
            suppliers,
            test_beans,
            by_name,
            by_type,
        }
    }

    /// The number of elements, configurations included.
    pub(crate) fn len(&self) -> usize {
        self.elements.len()
    }

    /// The module that is `id`, or that defines it.
    pub(super) fn module(&self, id: Id) -> &Module {
        &self.modules[self.elements[id].module]
    }

    /// A bean without annotations has no decision of its own: it goes with its configuration.
    #[inline]
    pub(super) fn decider(&self, id: Id) -> Id {
        self.elements[id].decider
    }

    #[inline]
    pub(super) fn bean(&self, id: Id) -> Option<&BeanDefinition> {
        let Element { module, bean, .. } = self.elements[id];
        Some(&self.modules[module].configuration.0.beans[bean?])
    }

    #[inline]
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
        let hits = self.by_name.get(&hash_of(name));
        hits.filter(move |&id| self.definition(id).answers_to(name))
    }

    pub(super) fn has_repeated_names(&self) -> bool {
        self.by_name.has_repeats
    }

    #[inline]
    pub(crate) fn of_type(&self, bean_type: BeanType) -> Hits<'_, BeanType> {
        self.by_type.get(&bean_type)
    }

    /// Whether `id` is a bean that is built when the context starts, if it exists.
    pub(super) fn is_eager_bean(&self, id: Id) -> bool {
        let is_eager = |bean: &BeanDefinition| !bean.options.lazy && bean.supply().is_none();
        self.bean(id).is_some_and(is_eager) && !self.module(id).configuration.0.lazy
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
        self.modules[module].is_root = true;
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
        let modules = &mut self.modules;
        let alike = self.alike.entry(hash_of(first_sight)).or_default();
        let is_same = |&&module: &&usize| modules[module].configuration.same_as(&configuration);
        if let Some(&module) = alike.iter().find(is_same) {
            self.imported.insert(import.identity(), module);
            return Ok(module);
        }

        let (module, id) = (modules.len(), self.elements.len());
        let package = contents.package.or(package);
        alike.push(module);
        self.imported.insert(import.identity(), module);
        self.elements.reserve(contents.beans.len() + 1);
        self.elements.push(Element {
            module,
            bean: None,
            decider: id,
        });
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
            self.modules[imported].importers.push(id);
        }
        self.add_beans(module, added..contents.beans.len());
        Ok(module)
    }

    fn add_beans(&mut self, module: usize, beans: std::ops::Range<usize>) {
        let Module {
            id, configuration, ..
        } = &self.modules[module];
        for bean in beans {
            let metadata = &configuration.0.beans[bean].metadata;
            let is_plain = metadata.attached.is_empty() && metadata.flaw.is_none();
            self.elements.push(Element {
                module,
                bean: Some(bean),
                decider: if is_plain { *id } else { self.elements.len() },
            });
        }
    }
}

fn too_deep_at(configuration: &Metadata) -> Error {
    let limit = imports_too_deep();
    let (name, at) = (plain(configuration.name()), configuration.location);
    let place = format!("{}:{}", at.file(), at.line());
    let message = format!("configuration {name} ({place}) cannot be used: {limit}");
    Error::new(limit.kind(), message)
}
