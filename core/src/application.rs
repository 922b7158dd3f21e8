use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_core::Serialize;

use crate::context::{ApplicationContext, Launch, Program};
use crate::definition::IntoConfiguration;
use crate::environment::{ConfigPath, Serialized};
use crate::error::Error;
use crate::plan::{Plan, Request, Spec};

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
    pub(crate) spec: Spec,
}

impl Application {
    /// An application with no configuration, which sees the process's environment variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a configuration, or the function that returns one.
    pub fn configuration(mut self, configuration: impl IntoConfiguration) -> Self {
        self.spec.configurations.push(configuration.into_import());
        self
    }

    /// Adds active profiles. One that no bean and no file mentions is an error.
    pub fn active_profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.spec.environment.profiles.extend(names(profiles));
        self
    }

    /// Takes active profiles from this variable, with commas between them. It is then no property.
    ///
    /// If it is unset or empty, a program without [default profiles](Self::default_profiles) does
    /// not start.
    pub fn profiles_variable(mut self, name: impl AsRef<str>) -> Self {
        self.spec.environment.variable_names.profiles = Some(name.as_ref().to_owned());
        self
    }

    /// Adds profiles that apply when none is active.
    pub fn default_profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.spec
            .environment
            .default_profiles
            .extend(names(profiles));
        self
    }

    /// Makes the profile `group` bring `members` along. Their files outrank the group's.
    pub fn profile_group(
        mut self,
        group: impl AsRef<str>,
        members: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        let group = (group.as_ref().to_owned(), names(members).collect());
        self.spec.environment.profile_groups.push(group);
        self
    }

    /// Sets a property above every file and variable, as a command line would.
    pub fn property(mut self, key: impl AsRef<str>, value: impl ToString) -> Self {
        let property = (key.as_ref().to_owned(), value.to_string());
        self.spec.environment.properties.push(property);
        self
    }

    /// Lets only variables that start with `{prefix}_` or `{prefix}__` set properties, with `__`
    /// between levels: `APP_DATABASE__POOL_SIZE` sets `database.pool_size`.
    ///
    /// A placeholder in capitals, such as `${DATABASE_URL}`, still finds any variable.
    pub fn env_prefix(mut self, prefix: impl AsRef<str>) -> Self {
        let prefix = prefix.as_ref().trim_end_matches('_');
        self.spec.environment.variable_names.prefix = Some(prefix.to_owned());
        self
    }

    /// Adds a folder's `{base}.*`, which must exist, and above it `{profile}.*` for each profile.
    ///
    /// Files rank below the variables, and those of a later call above those of an earlier one.
    /// A relative path starts at the working directory. A path that is missing is an error, unless
    /// it starts with `optional:`.
    pub fn config_layers(self, folder: impl AsRef<Path>, base: impl AsRef<str>) -> Self {
        let (folder, base) = (folder.as_ref().to_owned(), base.as_ref().to_owned());
        self.reading(ConfigPath::Layers { folder, base })
    }

    /// Adds a folder's `application.*` and `application-{profile}.*`, ranked as in
    /// [`config_layers`](Self::config_layers). A folder with only other property files is an error.
    pub fn config_dir(self, path: impl AsRef<Path>) -> Self {
        self.reading(ConfigPath::Dir(path.as_ref().to_owned()))
    }

    /// Adds one file and the `name-{profile}.*` beside it, ranked as in
    /// [`config_layers`](Self::config_layers). For `.env`, that is `.env.{profile}`.
    pub fn config_file(self, path: impl AsRef<Path>) -> Self {
        self.reading(ConfigPath::File(path.as_ref().to_owned()))
    }

    /// Adds a folder of secrets, as Docker and Kubernetes mount them, ranked as in
    /// [`config_layers`](Self::config_layers).
    ///
    /// Each file's name is a key: `database.password`, `database/password` or `DATABASE_PASSWORD`.
    /// Its text is the value, taken literally and never shown in a message.
    pub fn config_tree(self, path: impl AsRef<Path>) -> Self {
        self.reading(ConfigPath::Tree(path.as_ref().to_owned()))
    }

    /// Adds the fields of a struct or a map as properties, below everything else. Messages call
    /// them `name`. Their text is taken literally, and a `None` sets nothing.
    ///
    /// ```
    /// # use beanbed_core::prelude::*;
    /// #[derive(serde::Serialize)]
    /// struct Options {
    ///     host: Option<&'static str>,
    ///     port: Option<u16>,
    /// }
    ///
    /// let plan = Application::new()
    ///     .env_prefix("SHOP")
    ///     .config_defaults("defaults", &Options { host: Some("localhost"), port: Some(80) })
    ///     .config_overrides("the command line", &Options { host: None, port: Some(8080) })
    ///     .plan()?;
    /// assert_eq!(plan.environment().resolve_placeholders("${host}:${port}")?, "localhost:8080");
    /// # Ok::<(), beanbed_core::Error>(())
    /// ```
    pub fn config_defaults(
        mut self,
        name: impl AsRef<str>,
        value: &(impl Serialize + ?Sized),
    ) -> Self {
        let defaults = Serialized::new(name.as_ref(), value);
        self.spec.environment.defaults.push(defaults);
        self
    }

    /// As [`config_defaults`](Self::config_defaults), but above every file and variable. Of these
    /// and [`property`](Self::property), the later call wins.
    pub fn config_overrides(
        mut self,
        name: impl AsRef<str>,
        value: &(impl Serialize + ?Sized),
    ) -> Self {
        let settings = &mut self.spec.environment;
        let overrides = Serialized::new(name.as_ref(), value);
        settings
            .overrides
            .push((overrides, settings.properties.len()));
        self
    }

    /// Limits how long each factory may take. The error names the bean, and what was built is
    /// closed again.
    ///
    /// An async factory is cancelled. A sync one runs on a thread of its own, which is left behind.
    /// The limit goes by the real clock. In a test it does not bind shared and hosted beans.
    pub fn start_timeout(mut self, limit: Duration) -> Self {
        self.spec.timeouts.start = Some(limit);
        self
    }

    /// Limits how long each task may take to stop, and each destroy hook to return. The error
    /// names the bean, and the others still close. Otherwise it works as
    /// [`start_timeout`](Self::start_timeout) does.
    ///
    /// Without it tasks have ten seconds, and so have hooks under `run`. That leaves time for the
    /// other beans within the 30 seconds that Kubernetes allows.
    pub fn close_timeout(mut self, limit: Duration) -> Self {
        self.spec.timeouts.close = Some(limit);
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
    /// As [`plan`](Self::plan), if there is a task or an async factory or hook, and if a factory fails.
    /// What was built is closed again.
    pub fn start(&self) -> Result<ApplicationContext, Error> {
        self.launch()?.start()
    }

    /// As [`start`](Self::start), and awaits async factories on the caller's runtime, one by one.
    /// Then it spawns the tasks there. The failure of one is printed, and is an error of the close.
    ///
    /// The future is not `Send`, because a factory's need not be: await it in `main`, not in a
    /// spawned task. If it is dropped, the sync hooks of what it built run, and the async ones are
    /// named on standard error. [`start_timeout`](Self::start_timeout) closes them all.
    ///
    /// # Errors
    ///
    /// As [`plan`](Self::plan), and if a factory fails. What was built is closed again.
    pub async fn start_async(&self) -> Result<ApplicationContext, Error> {
        self.launch()?.start_async().await
    }

    /// Starts the context, waits for a reason to stop, and closes it: all of a service's `main`.
    ///
    /// It stops on SIGINT or SIGTERM (Ctrl-C on Windows), on a [request](crate::Shutdown::request),
    /// when a task fails, and when the last task has ended. A signal during the start closes what
    /// was built. A step that takes five seconds is named on standard error.
    ///
    /// A second signal ends the wait for closing. If code that blocks its thread keeps the program
    /// from ending, this prints the cause and exits with status 1. The signals stay caught after it
    /// returns, so make it the last thing that `main` waits for.
    ///
    /// ```
    /// use beanbed_core::prelude::*;
    ///
    /// #[tokio::main]
    /// async fn main() -> Result<(), beanbed_core::Error> {
    ///     let report = BeanDefinition::task("report", async || println!("nothing to do"));
    ///     Application::new().configuration(Configuration::new("app").bean(report)).run().await
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// As [`start_async`](Self::start_async), if a task fails, if a task or a hook exceeds
    /// [its time](Self::close_timeout), and if a hook fails. The other beans are closed all the same.
    #[cfg(all(feature = "tokio", any(unix, windows)))]
    pub async fn run(&self) -> Result<(), Error> {
        crate::context::run(self.request()).await
    }

    fn reading(mut self, path: ConfigPath) -> Self {
        self.spec.environment.files.push(path);
        self
    }

    fn request(&self) -> Request {
        Request {
            application: Some(self.spec.clone()),
            ..Request::default()
        }
    }

    fn launch(&self) -> Result<Launch, Error> {
        Launch::new(self.request(), Arc::new(Program))
    }
}

impl Spec {
    /// Shows keys but no values, which may be secrets.
    pub(crate) fn describe(&self, mut out: fmt::DebugStruct<'_, '_>) -> fmt::Result {
        let settings = &self.environment;
        let keys: Vec<_> = settings.properties.iter().map(|(key, _)| key).collect();
        out.field("active_profiles", &settings.profiles)
            .field("properties", &keys)
            .finish_non_exhaustive()
    }
}

/// An empty name, as from a variable that is not set, names no profile.
fn names(profiles: impl IntoIterator<Item: AsRef<str>>) -> impl Iterator<Item = String> {
    let names = profiles.into_iter().map(|name| name.as_ref().to_owned());
    names.filter(|name| !name.trim().is_empty())
}

impl fmt::Debug for Application {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spec.describe(f.debug_struct("Application"))
    }
}

impl UnwindSafe for Application {}
impl RefUnwindSafe for Application {}
