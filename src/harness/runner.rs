use std::any::type_name;
use std::ffi::OsStr;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;

use super::process_env;
use crate::context::{self, ApplicationContext, Sharing};
use crate::definition::{BeanDefinition, Configuration, IntoConfiguration, Package};
use crate::environment::{VariableChange, Variables};
use crate::error::Error;
use crate::plan::{Plan, Planner, Request, TestLayer};
use crate::wording::short_type_name;

/// Says which context a test wants, then [starts](Self::start) it, [plans](Self::plan) it or
/// checks a [matrix](Self::matrix) of its variants. The test attributes call these same methods.
///
/// ```
/// use beanbed::prelude::*;
///
/// fn app() -> Configuration {
///     let cache = BeanDefinition::new("cache", || ()).annotate(Profile::new(["prod"]));
///     Configuration::new("app").bean(cache)
/// }
///
/// let runner = ContextRunner::new().configuration(app);
/// runner.start()?.assert().skipped_bean("cache");
/// runner.active_profiles(["prod"]).start()?.assert().contains_bean("cache");
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use = "a runner does nothing until it is started, planned or made a matrix"]
pub struct ContextRunner {
    pub(super) request: Request,
    pub(super) sharing: Sharing,
    variables: Vec<VariableChange>,
    ignores_process_env: bool,
}

impl ContextRunner {
    /// A runner with no configuration, which sees the process's environment variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a configuration, or the function that returns one.
    pub fn configuration(mut self, configuration: impl IntoConfiguration) -> Self {
        self.request
            .configurations
            .push(configuration.into_import());
        self
    }

    /// Adds active profiles. A test's own profiles replace `spring.profiles.active`.
    pub fn active_profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let profiles = profiles.into_iter().map(|name| name.as_ref().to_owned());
        self.request.environment.profiles.extend(profiles);
        self
    }

    /// Sets a property, above every file and variable.
    pub fn property(mut self, key: impl AsRef<str>, value: impl ToString) -> Self {
        let property = (key.as_ref().to_owned(), value.to_string());
        self.request.environment.properties.push(property);
        self
    }

    /// Adds a property file, above the variables. Its name gives its format. A missing file is an
    /// error, unless the path starts with `optional:`.
    pub fn property_source(mut self, path: impl AsRef<Path>) -> Self {
        let files = &mut self.request.environment.property_files;
        files.push(path.as_ref().to_owned());
        self
    }

    /// Adds a folder of `application.*` and `application-{profile}.*` files, below the variables.
    pub fn config_dir(mut self, path: impl AsRef<Path>) -> Self {
        let folders = &mut self.request.environment.config_dirs;
        folders.push(path.as_ref().to_owned());
        self
    }

    /// Sets an environment variable as the context sees it. The process's stay as they are.
    pub fn env(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        let value = Some(value.as_ref().to_owned());
        self.variables.push((name.as_ref().to_owned(), value));
        self
    }

    /// Hides an environment variable from the context.
    pub fn without_env(mut self, name: impl AsRef<OsStr>) -> Self {
        self.variables.push((name.as_ref().to_owned(), None));
        self
    }

    /// Hides all of the process's variables. Those set with [`env`](Self::env) remain.
    pub fn ignore_process_env(mut self) -> Self {
        self.ignores_process_env = true;
        self
    }

    /// Adds a configuration of test beans. Each replaces the bean of its name, or else the one
    /// that injection of its type would pick; with neither it is added.
    pub fn test_beans(self, beans: impl IntoConfiguration) -> Self {
        self.test_layer(beans, false)
    }

    /// Puts `bean` in the place of the one that injection of `T` would pick, or adds it.
    ///
    /// ```
    /// # use beanbed::prelude::*;
    /// # use std::sync::Arc;
    /// let app = Configuration::new("app").bean(BeanDefinition::new("port", || 80_u16));
    /// let context = ContextRunner::new().configuration(app).test_bean(Arc::new(8080_u16)).start()?;
    /// assert_eq!(*context.bean_named::<u16>("port"), 8080);
    /// # Ok::<(), beanbed::Error>(())
    /// ```
    #[track_caller]
    pub fn test_bean<T: ?Sized + Send + Sync + 'static>(self, bean: Arc<T>) -> Self {
        let name = short_type_name(type_name::<T>());
        let definition = BeanDefinition::new(name, move || Arc::clone(&bean));
        self.test_layer(Configuration::new("test bean").bean(definition), true)
    }

    /// Shares the whole context among the tests that ask for the very same one. It closes when
    /// the process ends.
    pub fn cached(mut self) -> Self {
        self.sharing = self.sharing.max(Sharing::Everything);
        self
    }

    /// Gives the context private instances of everything, shared beans included. This wins over
    /// [`cached`](Self::cached).
    pub fn dirties_context(mut self) -> Self {
        self.sharing = Sharing::Nothing;
        self
    }

    /// Makes conditions take a dependency for absent.
    pub fn without_library(mut self, name: impl AsRef<str>) -> Self {
        self.request.hidden.libraries.push(name.as_ref().to_owned());
        self
    }

    /// Makes conditions take a Cargo feature for off.
    pub fn without_feature(mut self, name: impl AsRef<str>) -> Self {
        self.request.hidden.features.push(name.as_ref().to_owned());
        self
    }

    /// Plans the context, then builds every bean that is not lazy.
    ///
    /// # Errors
    ///
    /// As [`plan`](Self::plan), and if a factory fails. What was built is closed again.
    pub fn start(&self) -> Result<ApplicationContext, Error> {
        context::start(&self.planner()?, &self.request, self.sharing)
    }

    /// Decides conditions and wiring. No factory runs, except for a bean that a condition asks
    /// to see.
    ///
    /// # Errors
    ///
    /// If a property file cannot be read, or else with every problem of the plan: failed
    /// conditions, missing, ambiguous, duplicate and circular beans, and bad property values.
    pub fn plan(&self) -> Result<Plan, Error> {
        let graph = context::plan(&self.planner()?, &self.request, self.sharing)?;
        let plan = Plan(Arc::new(graph));
        plan.check().map(|()| plan)
    }

    /// Says which package the test is in, as the test attributes do.
    #[doc(hidden)]
    pub fn in_package(mut self, package: Package) -> Self {
        self.request.package = Some(package);
        self
    }

    pub(super) fn planner(&self) -> Result<Planner, Error> {
        let process = (!self.ignores_process_env).then(process_env::variables);
        let variables = Variables::new(process.unwrap_or_default(), &self.variables)?;
        Planner::new(&self.request, variables)
    }

    fn test_layer(mut self, beans: impl IntoConfiguration, is_anonymous: bool) -> Self {
        self.request.test_layers.push(TestLayer {
            beans: beans.into_import(),
            is_anonymous,
        });
        self
    }
}

/// Shows keys but no values, which may be secrets.
impl fmt::Debug for ContextRunner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = &self.request.environment;
        let keys: Vec<_> = settings.properties.iter().map(|(key, _)| key).collect();
        f.debug_struct("ContextRunner")
            .field("active_profiles", &settings.profiles)
            .field("properties", &keys)
            .finish_non_exhaustive()
    }
}

impl UnwindSafe for ContextRunner {}
impl RefUnwindSafe for ContextRunner {}
