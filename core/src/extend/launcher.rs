use std::any::type_name;
use std::ffi::OsString;
use std::fmt;
use std::iter::zip;
use std::path::PathBuf;
use std::sync::Arc;

use super::rules::keep_apart;
use crate::application::Application;
use crate::context::{ApplicationContext, Harness, Launch};
use crate::definition::{BeanDefinition, Configuration, IntoConfiguration, Package};
use crate::environment::{Environment, check_variables};
use crate::error::Error;
use crate::plan::{Plan, Policy, Request, Spec, TestBeans, Timeouts};
use crate::wording::short_type_name;

/// Plans and starts an overlay, alone or over an application.
#[derive(Clone)]
pub struct Launcher(pub(crate) Request);

impl Launcher {
    /// One whose overlay is empty.
    pub fn new(application: Option<Application>, mut policy: Policy) -> Self {
        policy.link_rule = Some(keep_apart);
        Self(Request {
            application: application.map(|it| it.spec),
            overlay: Some(Spec::default()),
            policy,
            ..Request::default()
        })
    }

    /// Its policy.
    pub fn policy(&self) -> &Policy {
        &self.0.policy
    }

    /// The same, to change.
    pub fn policy_mut(&mut self) -> &mut Policy {
        &mut self.0.policy
    }

    /// Adds to the overlay, in an application's words.
    pub fn overlay(&mut self, add: impl FnOnce(Application) -> Application) {
        let spec = self.0.overlay.take().unwrap_or_default();
        self.0.overlay = Some(add(Application { spec }).spec);
    }

    /// Adds a file that ranks just below the overlay's properties. The later wins.
    pub fn add_property_file(&mut self, path: PathBuf) {
        self.0.overlay_files.push(path);
    }

    /// Adds beans that may replace those of the configurations, and of earlier calls.
    pub fn add_test_beans(&mut self, beans: impl IntoConfiguration) {
        self.0.test_beans.push(TestBeans {
            import: beans.into_import(),
            is_anonymous: false,
        });
    }

    /// The same for a bean that exists already, and goes by its type alone.
    #[track_caller]
    pub fn add_test_bean<T: ?Sized + Send + Sync + 'static>(&mut self, bean: Arc<T>) {
        let name = short_type_name(type_name::<T>());
        let definition = BeanDefinition::new(name, move || Arc::clone(&bean));
        self.0.test_beans.push(TestBeans {
            import: Configuration::new("test bean")
                .bean(definition)
                .into_import(),
            is_anonymous: true,
        });
    }

    /// Decides conditions and wiring.
    ///
    /// # Errors
    ///
    /// As [`Application::plan`], and if the harness refuses the plan.
    pub fn plan(&self, harness: Arc<dyn Harness>) -> Result<Plan, Error> {
        self.launch(harness)?.plan()
    }

    /// Starts the context. Async beans and tasks go to the harness's executor.
    ///
    /// # Errors
    ///
    /// As [`plan`](Self::plan), and if a factory fails.
    pub fn start(&self, harness: Arc<dyn Harness>) -> Result<ApplicationContext, Error> {
        self.launch(harness)?.start()
    }

    /// Starts the context on the caller's runtime.
    ///
    /// # Errors
    ///
    /// As [`start`](Self::start).
    pub async fn start_async(
        &self,
        harness: Arc<dyn Harness>,
    ) -> Result<ApplicationContext, Error> {
        self.launch(harness)?.start_async().await
    }

    /// What tells the context that this would start from others.
    ///
    /// # Errors
    ///
    /// If the configurations or the property files cannot be read.
    pub fn key(&self, harness: Arc<dyn Harness>) -> Result<ContextKey, Error> {
        let (launch, policy) = (self.launch(harness)?, self.policy());
        Ok(ContextKey {
            application: self.0.application.as_ref().map(|it| it.timeouts),
            configurations: launch.planner.catalog.roots().collect(),
            environment: launch.planner.base_environment(&launch.request)?,
            hidden: [&policy.hidden_libraries, &policy.hidden_features].map(Vec::clone),
        })
    }

    /// Whether `package` has a direct dependency of this name.
    pub fn has_library(package: Package, name: &str) -> bool {
        package.library(name).is_some()
    }

    /// Refuses the [changes](Policy::changed_variables) that the operating system would.
    ///
    /// # Errors
    ///
    /// If no process could have one of the variables.
    pub fn check_variables(changes: &[(OsString, Option<OsString>)]) -> Result<(), Error> {
        check_variables(changes)
    }

    pub(crate) fn launch(&self, harness: Arc<dyn Harness>) -> Result<Launch, Error> {
        Launch::new(self.0.clone(), harness)
    }

    pub(crate) fn overlay_spec(&self) -> &Spec {
        self.0.overlay.as_ref().expect("a launcher has an overlay")
    }
}

/// Under the name that users know it by.
impl fmt::Debug for Launcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.overlay_spec()).describe(f.debug_struct("ContextRunner"))
    }
}

/// Equal only for contexts that are certain to be the same.
pub struct ContextKey {
    /// The limits of the application, if there is one.
    application: Option<Timeouts>,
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
            && (self.application, &self.hidden) == (other.application, &other.hidden)
            && self.environment.starts_as(&other.environment)
    }
}
