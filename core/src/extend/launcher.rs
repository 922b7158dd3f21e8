use std::fmt;
use std::iter::zip;

use crate::application::Application;
use crate::context::{ApplicationContext, Extensions, Launch};
use crate::definition::{Conditional, Configuration, Package};
use crate::environment::Environment;
use crate::error::Error;
use crate::plan::explain::{mentioned_profiles, skip_reason};
use crate::plan::{Plan, Request, TestBeans, TestLayers};

/// Plans and starts the context of a test.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Launcher {
    /// The application under test, if there is one. It brings a program's stricter rules.
    pub application: Option<Application>,
    /// What the test says in an application's words. It outranks the application under test.
    pub overlay: Application,
    /// What only a test can say.
    pub layers: TestLayers,
}

impl Launcher {
    /// As [`Application::plan`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn plan(&self, extensions: Extensions) -> Result<Plan, Error> {
        self.launch(extensions)?.plan()
    }

    /// As [`Application::start`], but async beans go to the executor.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn start(&self, extensions: Extensions) -> Result<ApplicationContext, Error> {
        self.launch(extensions)?.start()
    }

    /// As [`Application::start_async`].
    ///
    /// # Errors
    ///
    /// As there.
    pub async fn start_async(&self, extensions: Extensions) -> Result<ApplicationContext, Error> {
        self.launch(extensions)?.start_async().await
    }

    /// Why a test with these conditions must not run, unless they all hold. Only the beans that
    /// they ask about are decided, and no wiring is checked.
    ///
    /// # Errors
    ///
    /// If one of them fails, or the configurations or the property files cannot be read.
    pub fn skip_reason(
        &mut self,
        conditions: Vec<Conditional>,
        extensions: Extensions,
    ) -> Result<Option<String>, Error> {
        let test = Configuration::new("the test");
        let test = conditions.into_iter().fold(test, Configuration::annotate);
        let mut launcher = self.clone();
        launcher.layers.beans.push(TestBeans::of(test));
        let launch = launcher.launch(extensions)?;
        let id = launch.planner.catalog.len() - 1;
        let graph = launch.deciding(id)?;
        let mentioned = mentioned_profiles(&graph).into_iter();
        self.layers.known_profiles = mentioned.map(str::to_owned).collect();
        skip_reason(&graph, id)
    }

    /// Whether the test's package has a direct dependency of this name.
    pub fn has_library(package: Package, name: &str) -> bool {
        package.library(name).is_some()
    }

    /// What tells the context that this would start from others.
    ///
    /// # Errors
    ///
    /// If the configurations or the property files cannot be read.
    pub fn key(&self, extensions: Extensions) -> Result<ContextKey, Error> {
        let launch = self.launch(extensions)?;
        Ok(ContextKey {
            is_of_application: self.application.is_some(),
            configurations: launch.planner.catalog.roots().collect(),
            environment: launch.base_environment()?,
            hidden: [&self.layers.hidden_libraries, &self.layers.hidden_features].map(Vec::clone),
        })
    }

    pub(crate) fn launch(&self, extensions: Extensions) -> Result<Launch, Error> {
        let request = Request {
            application: self.application.clone().map(|it| it.settings),
            test: Some(self.overlay.settings.clone()),
            layers: self.layers.clone(),
        };
        Launch::new(request, extensions)
    }
}

/// Under the name that users know it by.
impl fmt::Debug for Launcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.overlay.describe(f.debug_struct("ContextRunner"))
    }
}

/// Equal only for contexts that are certain to be the same.
pub struct ContextKey {
    is_of_application: bool,
    /// Each with its layer, as a configuration is not the same as test beans.
    configurations: Vec<(usize, Configuration)>,
    environment: Environment,
    hidden: [Vec<String>; 2],
}

impl PartialEq for ContextKey {
    fn eq(&self, other: &Self) -> bool {
        let (these, those) = (&self.configurations, &other.configurations);
        these.len() == those.len()
            && zip(these, those).all(|(a, b)| a.0 == b.0 && a.1.same_as(&b.1))
            && (self.is_of_application, &self.hidden) == (other.is_of_application, &other.hidden)
            && self.environment.starts_as(&other.environment)
    }
}
