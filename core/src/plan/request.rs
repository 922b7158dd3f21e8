//! What the planner is asked for: an application, an overlay, or one over the other.

use std::path::PathBuf;
use std::time::Duration;

use super::Policy;
use crate::definition::ConfigImport;
use crate::environment::EnvironmentSettings;

#[derive(Clone, Default)]
pub(crate) struct Request {
    pub(crate) application: Option<Spec>,
    /// It adds to the application, and outranks it.
    pub(crate) overlay: Option<Spec>,
    /// Files that rank just below the overlay's properties. The later wins.
    pub(crate) overlay_files: Vec<PathBuf>,
    /// Each may replace beans of the configurations, and of those before it.
    pub(crate) test_beans: Vec<TestBeans>,
    pub(crate) policy: Policy,
}

/// What the methods of an `Application` have said.
#[derive(Clone, Default)]
pub(crate) struct Spec {
    pub(crate) configurations: Vec<ConfigImport>,
    pub(crate) environment: EnvironmentSettings,
    pub(crate) timeouts: Timeouts,
}

/// How long each factory may take, and each task or hook at closing.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Timeouts {
    pub(crate) start: Option<Duration>,
    pub(crate) close: Option<Duration>,
}

/// One layer of beans that replace others.
#[derive(Clone)]
pub(crate) struct TestBeans {
    pub(crate) import: ConfigImport,
    /// Whether we chose the bean's name, which then replaces nothing and yields to a real one.
    pub(crate) is_anonymous: bool,
}

impl Request {
    pub(crate) fn timeouts(&self) -> Timeouts {
        let application = self.application.as_ref();
        application.map(|it| it.timeouts).unwrap_or_default()
    }
}
