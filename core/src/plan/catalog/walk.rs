//! Flattens configurations and their imports, each once.

use std::collections::HashMap;

use super::index::{Id, hash_of};
use crate::definition::{
    BeanDefinition, ConfigImport, Configuration, Identity, Metadata, Package, imports_too_deep,
};
use crate::error::Error;
use crate::limits::MAX_DEPTH;
use crate::plan::Request;
use crate::wording::plain;

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub(super) module: usize,
    /// The position among the module's beans, or `None` for the module itself.
    pub(super) bean: Option<usize>,
    /// The element whose decision holds for this one.
    pub(super) decider: Id,
}

/// A configuration, with its place among the others.
pub(crate) struct Module {
    pub(crate) id: Id,
    pub(crate) configuration: Configuration,
    pub(crate) importers: Vec<Id>,
    /// Whether the request names it.
    pub(crate) is_root: bool,
    /// 0 for the configurations, and from 1 for test beans.
    pub(crate) layer: usize,
    pub(crate) is_anonymous: bool,
    /// Whether the application has it, and not just the overlay.
    pub(crate) is_of_application: bool,
    pub(crate) package: Option<Package>,
}

#[derive(Default)]
pub(super) struct Walk {
    pub(super) elements: Vec<Element>,
    pub(super) modules: Vec<Module>,
    imported: HashMap<Identity, usize>,
    /// The modules that look alike at first sight.
    alike: HashMap<u64, Vec<usize>>,
    layer: usize,
    is_anonymous: bool,
    is_of_application: bool,
}

impl Walk {
    pub(super) fn through(request: &Request) -> Result<Self, Error> {
        let (mut walk, package) = (Self::default(), request.policy.package);
        for (spec, is_of_application) in [(&request.application, true), (&request.overlay, false)] {
            walk.is_of_application = is_of_application;
            for configuration in spec.iter().flat_map(|it| &it.configurations) {
                // Deployed, the application has no overlay whose package could stand in.
                walk.root(configuration, package.filter(|_| !is_of_application))?;
            }
        }
        for layer in &request.test_beans {
            walk.layer += 1;
            walk.is_anonymous = layer.is_anonymous;
            walk.root(&layer.import, package)?;
        }
        Ok(walk)
    }

    fn root(&mut self, import: &ConfigImport, package: Option<Package>) -> Result<(), Error> {
        let module = self.visit(import, package, 0)?;
        self.modules[module].is_root = true;
        Ok(())
    }

    fn visit(
        &mut self,
        import: &ConfigImport,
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
            is_of_application: self.is_of_application,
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
            let is_plain = metadata.attached.is_empty() && metadata.error.is_none();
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
