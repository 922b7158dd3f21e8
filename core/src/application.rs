use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use crate::context::{ApplicationContext, Extensions, Launch};
use crate::definition::IntoConfiguration;
use crate::error::Error;
use crate::plan::{Plan, Request, Settings};

/// A program's beans, profiles and sources of properties. `main` starts it, and its tests start
/// from the same value.
///
/// ```
/// use beanbed_core::prelude::*;
///
/// struct Greeting(String);
///
/// #[configuration]
/// mod app {
///     #[bean]
///     fn greeting(#[value("${name:world}")] name: String) -> super::Greeting {
///         super::Greeting(format!("hello, {name}"))
///     }
/// }
///
/// fn application() -> Application {
///     Application::new().configuration(app).property("name", "club")
/// }
///
/// fn main() -> Result<(), BoxError> {
///     let context = application().start()?;
///     assert_eq!(context.bean::<Greeting>().0, "hello, club");
///     Ok(context.close()?)
/// }
/// ```
#[derive(Clone, Default)]
#[must_use = "an application does nothing until it is started or planned"]
pub struct Application {
    pub(crate) settings: Settings,
}

impl Application {
    /// An application with no configuration, which sees the process's environment variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a configuration, or the function that returns one.
    pub fn configuration(mut self, configuration: impl IntoConfiguration) -> Self {
        self.settings
            .configurations
            .push(configuration.into_import());
        self
    }

    /// Adds active profiles. One that no bean and no file mentions is an error.
    pub fn active_profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let profiles = profiles.into_iter().map(|name| name.as_ref().to_owned());
        self.settings.environment.profiles.extend(profiles);
        self
    }

    /// Sets a property above every file and variable, as a command line would.
    pub fn property(mut self, key: impl AsRef<str>, value: impl ToString) -> Self {
        let property = (key.as_ref().to_owned(), value.to_string());
        self.settings.environment.properties.push(property);
        self
    }

    /// Adds a folder of `application.*` and `application-{profile}.*` files, below the variables.
    /// A relative path starts at the working directory.
    pub fn config_dir(mut self, path: impl AsRef<Path>) -> Self {
        let folders = &mut self.settings.environment.config_dirs;
        folders.push(path.as_ref().to_owned());
        self
    }

    /// Decides conditions and wiring. No factory runs, except for a bean that a condition asks
    /// to see.
    ///
    /// # Errors
    ///
    /// If a property file cannot be read, or else with every problem of the plan: unknown profiles,
    /// failed conditions, missing, ambiguous, duplicate and circular beans, and bad property values.
    pub fn plan(&self) -> Result<Plan, Error> {
        self.launch()?.plan()
    }

    /// Plans the context, then builds every bean that is not lazy.
    ///
    /// # Errors
    ///
    /// As [`plan`](Self::plan), if a factory or a destroy hook is async, and if a factory fails.
    /// What was built is closed again.
    pub fn start(&self) -> Result<ApplicationContext, Error> {
        self.launch()?.start()
    }

    /// As [`start`](Self::start), and awaits async factories on the caller's runtime, one by one.
    ///
    /// The future is not `Send`, because a factory's need not be: await it in `main`, not in a
    /// spawned task. If it is dropped, the sync hooks of what it built run, and the async ones are
    /// named on standard error.
    ///
    /// # Errors
    ///
    /// As [`plan`](Self::plan), and if a factory fails. What was built is closed again.
    pub async fn start_async(&self) -> Result<ApplicationContext, Error> {
        self.launch()?.start_async().await
    }

    fn launch(&self) -> Result<Launch, Error> {
        let request = Request {
            application: Some(self.settings.clone()),
            ..Request::default()
        };
        Launch::new(request, Extensions::default())
    }

    /// Shows keys but no values, which may be secrets.
    pub(crate) fn describe(&self, mut out: fmt::DebugStruct<'_, '_>) -> fmt::Result {
        let settings = &self.settings.environment;
        let keys: Vec<_> = settings.properties.iter().map(|(key, _)| key).collect();
        out.field("active_profiles", &settings.profiles)
            .field("properties", &keys)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Application {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe(f.debug_struct("Application"))
    }
}

impl UnwindSafe for Application {}
impl RefUnwindSafe for Application {}
