mod for_attributes;

use std::ffi::OsStr;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;

use beanbed_core::extend::{Launcher, Review};
use beanbed_core::{Application, ApplicationContext, Error, IntoConfiguration, Matrix, Plan};
use serde_core::Serialize;

use crate::cache;
use crate::harness::{self, Runtime, TestHarness};
use crate::runtime::catch_quietly;
use crate::warnings::{self, Levels, Reviewer, Warning};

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
#[derive(Clone)]
#[must_use = "a runner does nothing until it is started, planned or made a matrix"]
pub struct ContextRunner {
    launcher: Launcher,
    levels: Levels,
    review: Review,
    is_of_application: bool,
}

impl ContextRunner {
    /// A runner with no configuration, which sees the process's environment variables.
    ///
    /// Inside a `temp_env` closure it sees that closure's variables, but not another thread's.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a configuration, or the function that returns one.
    pub fn configuration(self, configuration: impl IntoConfiguration) -> Self {
        self.overlay(|it| it.configuration(configuration))
    }

    /// Adds active profiles. They replace those that an application, a file or a variable chooses.
    #[track_caller]
    pub fn active_profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let profiles = Vec::from_iter(profiles);
        for name in &profiles {
            self.review.active_profile(name.as_ref());
        }
        self.overlay(|it| it.active_profiles(profiles))
    }

    /// As [`Application::profiles_variable`], but a test that leaves it unset just has no profile.
    pub fn profiles_variable(self, name: impl AsRef<str>) -> Self {
        self.overlay(|it| it.profiles_variable(name))
    }

    /// As [`Application::default_profiles`].
    #[track_caller]
    pub fn default_profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let profiles = Vec::from_iter(profiles);
        for name in &profiles {
            self.review.profile_name(name.as_ref());
        }
        self.overlay(|it| it.default_profiles(profiles))
    }

    /// As [`Application::profile_group`].
    #[track_caller]
    pub fn profile_group(
        mut self,
        group: impl AsRef<str>,
        members: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        let members = Vec::from_iter(members);
        for name in &members {
            self.review.profile_name(name.as_ref());
        }
        self.overlay(|it| it.profile_group(group, members))
    }

    /// Sets a property, above every file and variable.
    #[track_caller]
    pub fn property(mut self, key: impl AsRef<str>, value: impl ToString) -> Self {
        self.review.property(key.as_ref());
        self.overlay(|it| it.property(key, value))
    }

    /// Adds a property file, above the variables. Its name gives its format. A missing file is an
    /// error, unless the path starts with `optional:`.
    #[track_caller]
    pub fn property_source(mut self, path: impl AsRef<Path>) -> Self {
        self.review.property_file(path.as_ref());
        self.launcher.add_property_file(path.as_ref().to_owned());
        self
    }

    /// Adds a folder of `application.*` and `application-{profile}.*` files, below the variables.
    /// A folder with only other property files gets a warning.
    pub fn config_dir(self, path: impl AsRef<Path>) -> Self {
        self.overlay(|it| it.config_dir(path))
    }

    /// As [`Application::config_layers`]. In a test, relative paths start at its package.
    pub fn config_layers(self, folder: impl AsRef<Path>, base: impl AsRef<str>) -> Self {
        self.overlay(|it| it.config_layers(folder, base))
    }

    /// As [`Application::config_file`].
    #[track_caller]
    pub fn config_file(mut self, path: impl AsRef<Path>) -> Self {
        self.review.property_file(path.as_ref());
        self.overlay(|it| it.config_file(path))
    }

    /// As [`Application::config_tree`].
    pub fn config_tree(self, path: impl AsRef<Path>) -> Self {
        self.overlay(|it| it.config_tree(path))
    }

    /// As [`Application::config_defaults`].
    #[track_caller]
    pub fn config_defaults(
        mut self,
        name: impl AsRef<str>,
        value: &(impl Serialize + ?Sized),
    ) -> Self {
        self.review.serialized_value(name.as_ref());
        self.overlay(|it| it.config_defaults(name, value))
    }

    /// As [`Application::config_overrides`], below the test's properties.
    #[track_caller]
    pub fn config_overrides(
        mut self,
        name: impl AsRef<str>,
        value: &(impl Serialize + ?Sized),
    ) -> Self {
        self.review.serialized_value(name.as_ref());
        self.overlay(|it| it.config_overrides(name, value))
    }

    /// As [`Application::env_prefix`].
    pub fn env_prefix(self, prefix: impl AsRef<str>) -> Self {
        self.overlay(|it| it.env_prefix(prefix))
    }

    /// Sets an environment variable as the context sees it. The process's stay as they are.
    #[track_caller]
    pub fn env(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.review.variable(name.as_ref());
        self.change_variable(name.as_ref(), Some(value.as_ref()))
    }

    /// Hides an environment variable from the context.
    #[track_caller]
    pub fn without_env(mut self, name: impl AsRef<OsStr>) -> Self {
        self.review.variable_name(name.as_ref());
        self.change_variable(name.as_ref(), None)
    }

    /// Hides all of the process's variables. Those set with [`env`](Self::env) remain.
    pub fn ignore_process_env(mut self) -> Self {
        self.launcher.policy_mut().hides_variables = true;
        self
    }

    /// Lets the context see this one of the process's variables, where they are hidden: in a test of
    /// an [`Application`], or after [`ignore_process_env`](Self::ignore_process_env).
    #[track_caller]
    pub fn pass_env(mut self, name: impl AsRef<OsStr>) -> Self {
        self.review.variable_name(name.as_ref());
        self.launcher
            .policy_mut()
            .passed_variables
            .push(name.as_ref().to_owned());
        self
    }

    /// Adds a configuration of test beans. Each replaces the bean of its name, or else the one
    /// that injection of its type would pick; with neither it is added.
    pub fn test_beans(mut self, beans: impl IntoConfiguration) -> Self {
        self.launcher.add_test_beans(beans);
        self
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
    pub fn test_bean<T: ?Sized + Send + Sync + 'static>(mut self, bean: Arc<T>) -> Self {
        self.launcher.add_test_bean(bean);
        self
    }

    /// Shares the whole context among the tests that ask for the very same one. It closes when
    /// the process ends.
    pub fn cached(mut self) -> Self {
        let policy = self.launcher.policy_mut();
        policy.is_cached = !policy.is_private;
        self
    }

    /// Gives the context private instances of everything, shared beans included. This wins over
    /// [`cached`](Self::cached).
    pub fn dirties_context(mut self) -> Self {
        let policy = self.launcher.policy_mut();
        (policy.is_private, policy.is_cached) = (true, false);
        self
    }

    /// Makes conditions take a dependency for absent.
    #[track_caller]
    pub fn without_library(mut self, name: impl AsRef<str>) -> Self {
        self.review.hidden_dependency(name.as_ref());
        self.launcher
            .policy_mut()
            .hidden_libraries
            .push(name.as_ref().to_owned());
        self
    }

    /// Makes conditions take a Cargo feature for off.
    #[track_caller]
    pub fn without_feature(mut self, name: impl AsRef<str>) -> Self {
        self.review.hidden_dependency(name.as_ref());
        self.launcher
            .policy_mut()
            .hidden_features
            .push(name.as_ref().to_owned());
        self
    }

    /// Makes each [`Warning`] fail its test, as `BEANBED_WARNINGS=fail` does for all tests.
    ///
    /// What the plan shows is an error of the start, before any factory runs. The rest is an
    /// error of the context's closing.
    pub fn deny_warnings(mut self) -> Self {
        self.levels.deny();
        self
    }

    /// Silences these kinds of warning, denied or not, for a test that means what it says.
    pub fn allow_warnings(mut self, kinds: impl IntoIterator<Item = Warning>) -> Self {
        kinds.into_iter().for_each(|kind| self.levels.allow(kind));
        self
    }

    /// Plans the context, then builds every bean that is not lazy.
    ///
    /// # Errors
    ///
    /// As [`plan`](Self::plan), and if a factory fails. What was built is closed again.
    pub fn start(&self) -> Result<ApplicationContext, Error> {
        let harness = self.harness(Runtime::Shared);
        match self.launcher.policy().is_cached {
            true => cache::get_or_start(&self.launcher, self.warnings().levels(), harness),
            false => self.launcher.start(harness),
        }
    }

    /// As [`start`](Self::start), on the caller's runtime, as a program starts: async factories are
    /// awaited there, and the tasks that beans spawn run there. End with
    /// [`close_async`](ApplicationContext::close_async).
    ///
    /// Shared beans and a cached context outlive the test, so they stay on beanbed's runtime.
    ///
    /// # Errors
    ///
    /// As [`start`](Self::start).
    pub async fn start_async(&self) -> Result<ApplicationContext, Error> {
        if self.launcher.policy().is_cached {
            return self.start();
        }
        self.launcher
            .start_async(self.harness(Runtime::Callers))
            .await
    }

    /// Decides conditions and wiring. No factory runs, except for a bean that a condition asks
    /// to see.
    ///
    /// # Errors
    ///
    /// If a property file cannot be read, or else with every problem of the plan: failed
    /// conditions, missing, ambiguous, duplicate and circular beans, and bad property values.
    pub fn plan(&self) -> Result<Plan, Error> {
        self.launcher.plan(self.harness(Runtime::Shared))
    }

    /// The variants of this context. The runner's own profiles are active in all of them.
    pub fn matrix(&self) -> Matrix {
        let (harness, judge) = (
            self.harness(Runtime::Shared),
            warnings::judge(self.warnings().levels()),
        );
        self.launcher
            .matrix(harness, catch_quietly, self.review.clone(), judge)
    }

    fn change_variable(mut self, name: &OsStr, value: Option<&OsStr>) -> Self {
        let changes = &mut self.launcher.policy_mut().changed_variables;
        changes.push((name.to_owned(), value.map(OsStr::to_owned)));
        self
    }

    fn overlay(mut self, add: impl FnOnce(Application) -> Application) -> Self {
        self.launcher.overlay(add);
        self
    }

    fn harness(&self, runtime: Runtime) -> Arc<TestHarness> {
        let reviewer = Reviewer::new(self.review.clone(), self.warnings(), self.is_of_application);
        TestHarness::new(runtime, self.launcher.policy(), reviewer)
    }

    fn over(application: Option<Application>) -> Self {
        let is_of_application = application.is_some();
        let policy = harness::policy(is_of_application);
        Self {
            launcher: Launcher::new(application, policy),
            levels: Levels::default(),
            review: Review::default(),
            is_of_application,
        }
    }
}

impl Default for ContextRunner {
    fn default() -> Self {
        Self::over(None)
    }
}

/// A test of the application itself. So that it reaches nothing real by accident:
///
/// - It sees only the variables that it sets or [passes](ContextRunner::pass_env), and none of the
///   application's `.env` files and secret folders.
/// - Its profiles, if it has any, replace the application's.
/// - A bean that only replaced beans need becomes lazy.
///
/// ```
/// use beanbed::{Application, prelude::*};
///
/// let application = Application::new().property("port", 80).property("host", "localhost");
/// let context = ContextRunner::from(application).property("port", 8080).start()?;
/// context.assert().has_property("port", 8080).has_property("host", "localhost");
/// assert!(!context.environment().contains_property("PATH"));
/// # Ok::<(), beanbed::Error>(())
/// ```
impl From<Application> for ContextRunner {
    fn from(application: Application) -> Self {
        Self::over(Some(application))
    }
}

/// Shows keys but no values, which may be secrets.
impl fmt::Debug for ContextRunner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.launcher.fmt(f)
    }
}

impl UnwindSafe for ContextRunner {}
impl RefUnwindSafe for ContextRunner {}
