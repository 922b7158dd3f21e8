use std::env;
use std::path::Path;
use std::sync::Arc;

use crate::definition::{Import, Package};
use crate::environment::EnvironmentSettings;

/// What a test asks the planner for.
#[derive(Clone, Default)]
pub(crate) struct Request {
    pub(crate) configurations: Vec<Import>,
    /// Each may replace beans of the configurations, and of the layers before it.
    pub(crate) test_layers: Vec<TestLayer>,
    pub(crate) environment: EnvironmentSettings,
    pub(crate) hidden: Hidden,
    /// The test's own package.
    pub(crate) package: Option<Package>,
}

#[derive(Clone)]
pub(crate) struct TestLayer {
    pub(crate) beans: Import,
    /// Whether we chose the bean's name, which then replaces nothing and yields to a real one.
    pub(crate) is_anonymous: bool,
}

/// What conditions must take for absent.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Hidden {
    pub(crate) libraries: Vec<String>,
    pub(crate) features: Vec<String>,
}

impl Request {
    /// Where the test's relative paths start. `known` is a package to fall back on.
    pub(crate) fn root(&self, known: Option<Package>) -> Arc<Path> {
        let root = (self.package.map(Package::root))
            .or_else(|| env::var_os("CARGO_MANIFEST_DIR").map(Into::into))
            .or_else(|| known.map(Package::root));
        root.map_or_else(|| Path::new(".").into(), Into::into)
    }
}
