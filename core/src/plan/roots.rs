//! Where relative paths start.

use std::env;

use super::Catalog;
use super::catalog::Module;
use crate::definition::Package;
use crate::environment::Root;

pub(crate) struct Roots {
    /// The working directory, or the overlay's package.
    pub(crate) main: Root,
    /// The same, for the paths that the application names.
    pub(crate) application: Root,
}

impl Roots {
    pub(crate) fn new(catalog: &Catalog) -> Self {
        let policy = &catalog.policy;
        let main = match policy.is_in_source_tree {
            true => Root::of_package(
                (policy.package.map(Package::root))
                    .or_else(|| env::var_os("CARGO_MANIFEST_DIR").map(Into::into))
                    .or_else(|| catalog.any_package().map(Package::root))
                    .unwrap_or_else(|| ".".into()),
            ),
            false => Root::deployed(env::current_dir().unwrap_or_else(|_| ".".into())),
        };
        let application = match policy.hides_secrets {
            true => main.clone().hiding_secrets(),
            false => main.clone(),
        };
        Self { main, application }
    }

    /// A deployed application has no source tree, so it never finds its files by their package.
    pub(crate) fn of(&self, module: &Module) -> Root {
        match module.package {
            _ if module.is_of_application => self.application.clone(),
            Some(package) => Root::of_package(package.root()),
            None => self.main.clone(),
        }
    }
}
