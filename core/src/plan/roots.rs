//! Where relative paths start.

use std::env;

use super::catalog::Module;
use super::{Catalog, Request, Subject};
use crate::definition::Package;
use crate::environment::Root;

pub(crate) struct Roots {
    /// A program's working directory, or a test's package, which Cargo makes its working directory.
    pub(crate) main: Root,
    /// The same, for the paths that the application names.
    pub(crate) application: Root,
}

impl Roots {
    pub(crate) fn new(request: &Request, catalog: &Catalog) -> Self {
        let main = match catalog.subject {
            Subject::Program => Root::of_program(env::current_dir().unwrap_or_else(|_| ".".into())),
            Subject::Test { .. } => Root::of_test(
                (request.layers.package.map(Package::root))
                    .or_else(|| env::var_os("CARGO_MANIFEST_DIR").map(Into::into))
                    .or_else(|| catalog.any_package().map(Package::root))
                    .unwrap_or_else(|| ".".into()),
            ),
        };
        let application = match catalog.subject {
            Subject::Program => main.clone(),
            Subject::Test { .. } => main.clone().hiding_secrets(),
        };
        Self { main, application }
    }

    /// A program has no source tree, so its test must not find its files there either.
    pub(crate) fn of(&self, module: &Module) -> Root {
        match module.package {
            _ if module.is_of_application => self.application.clone(),
            Some(package) => Root::of_test(package.root()),
            None => self.main.clone(),
        }
    }
}
