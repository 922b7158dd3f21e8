//! The attributes of tests.

/// Gives a test a context of these configurations.
///
/// Like all test attributes, it goes above the test's `#[test]`, `#[tokio::test]` or `#[rstest]`,
/// or on an inline module of tests. A test adds to what its modules say, unless it writes
/// `inherit = false`.
///
/// The test may take `ApplicationContext`, `ContextRunner`, and whatever a bean's factory may.
/// Unless it takes the runner, it fails if the context does not start.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// struct Greeting(&'static str);
///
/// #[configuration]
/// mod app {
///     #[bean]
///     fn greeting() -> super::Greeting {
///         super::Greeting("hello")
///     }
/// }
///
/// #[context_configuration(app)]
/// #[test]
/// fn greets(greeting: &Greeting) {
///     assert_eq!(greeting.0, "hello");
/// }
/// ```
///
/// With no arguments it gives an empty context, and keeps the test apart from every
/// [`#[test_env]`](macro@test_env) test.
pub use beanbed_macros::context_configuration;

/// Starts a test from the [`Application`](crate::Application) or the
/// [`ContextRunner`](crate::ContextRunner) that a function returns. The other attributes add to it.
///
/// The nearest one wins, and no other is called. An async test also gets
/// [`#[test_runtime]`](macro@test_runtime). A test of an application sees only the variables that it
/// sets, and its profiles replace the application's.
///
/// ```rust,test_harness
/// use beanbed::{Application, prelude::*};
///
/// fn application() -> Application {
///     Application::new().property("host", "localhost").property("port", 80)
/// }
///
/// #[context_from(application)]
/// #[test_properties("port" = 8080)]
/// #[test]
/// fn listens_elsewhere(#[value("${host}:${port}")] address: String) {
///     assert_eq!(address, "localhost:8080");
/// }
/// ```
pub use beanbed_macros::context_from;

/// Starts, runs and closes an async test's beans on the test's own runtime, as `main` does.
///
/// Paused time then reaches them, and their tasks end with the test. Shared beans and a cached
/// context stay on beanbed's runtime. Write it above `#[tokio::test]`, or on a module, where it
/// passes over sync tests.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
/// use tokio::runtime::{Handle, Id};
///
/// fn app() -> Configuration {
///     Configuration::new("app").bean(BeanDefinition::new("runtime", || Handle::current().id()))
/// }
///
/// #[context_configuration(app)]
/// #[test_runtime]
/// #[tokio::test]
/// async fn has_one_runtime(runtime: &Id) {
///     assert_eq!(*runtime, Handle::current().id());
/// }
/// ```
pub use beanbed_macros::test_runtime;

/// Skips a test unless these [conditions](crate::Condition), and those of its modules, all hold.
///
/// They see the test's profiles, properties and variables. A skipped test runs no fixture and no
/// body, and builds only a bean that a condition asks to see. It counts as passed, and writes its
/// name and the reason to standard error, past the capture.
///
/// With `BEANBED_SKIPS=fail` it fails, as it does if a condition returns an error.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// #[enabled_if(Profile::new(["!offline"]))]
/// #[test]
/// fn needs_the_network(environment: &Environment) {
///     assert!(!environment.active_profiles().contains(&"offline".to_owned()));
/// }
/// ```
pub use beanbed_macros::enabled_if;

/// Activates profiles, in this order, in place of `spring.profiles.active`.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// #[active_profiles("dev")]
/// mod in_development {
///     use super::*;
///
///     #[active_profiles("eu")]
///     #[test]
///     fn adds_one(environment: &Environment) {
///         assert_eq!(environment.active_profiles(), ["dev", "eu"]);
///     }
///
///     #[active_profiles("eu", inherit = false)]
///     #[test]
///     fn starts_afresh(environment: &Environment) {
///         assert_eq!(environment.active_profiles(), ["eu"]);
///     }
/// }
/// ```
pub use beanbed_macros::active_profiles;

/// Sets properties, which outrank files and variables. A value is anything that displays;
/// a number like `1.10` keeps its digits.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// #[test_properties("mail.host" = "localhost", "mail.port" = 25)]
/// #[test]
/// fn knows_the_server(#[value("${mail.host}:${mail.port}")] server: String) {
///     assert_eq!(server, "localhost:25");
/// }
/// ```
pub use beanbed_macros::test_properties;

/// Reads properties from files, which outrank variables. A later file wins.
///
/// A path starts at the package's root, and its ending gives the format. A missing file is an
/// error, unless its path starts with `optional:`.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// #[test_property_source("optional:tests/local.properties")]
/// #[test]
/// fn has_a_port(#[value("${db.port:5432}")] port: u16) {
///     assert_ne!(port, 0);
/// }
/// ```
pub use beanbed_macros::test_property_source;

/// Reads `application.*` and `application-{profile}.*` from a folder. Variables outrank them.
///
/// A path starts at the package's root. A missing folder is an error, unless its path starts
/// with `optional:`.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// #[config_dir("optional:config")]
/// #[active_profiles("dev")]
/// #[test]
/// fn has_a_pool(#[value("${db.pool-size:4}")] size: u32) {
///     assert!(size > 0);
/// }
/// ```
pub use beanbed_macros::config_dir;

/// Changes the process's environment variables for one test, and restores them afterwards.
///
/// A value is text, a path or a number; `None` removes the variable. While the test runs, no
/// other test with a beanbed attribute does, nor any `#[serial]` or `#[parallel]` test of the
/// default key. Add [`#[own_process]`](macro@own_process) to run beside them.
///
/// A name or a value that no process could have fails the test, and changes nothing. To start a
/// context on another thread, take the `ContextRunner` and move it there: it carries the variables.
///
/// If the package depends on temp-env, factories stay on the test's thread, so that they can call
/// it. Those that an async test starts itself then cannot use `block_in_place` or block on a
/// runtime of their own.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// #[test_env("REGION" = "eu", "HTTP_PROXY" = None)]
/// #[test]
/// fn runs_in_europe() {
///     assert_eq!(std::env::var("REGION").unwrap(), "eu");
///     assert!(std::env::var_os("HTTP_PROXY").is_none());
/// }
/// ```
pub use beanbed_macros::test_env;

/// Puts the beans of these configurations in place of the real ones.
///
/// A test bean replaces the bean of its name, or else the one that injection of its type would
/// pick; with neither it is added. The replaced factory never runs.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// struct Clock(u64);
///
/// fn app() -> Configuration {
///     Configuration::new("app").bean(BeanDefinition::new("clock", || Clock(1_700_000_000)))
/// }
///
/// fn fakes() -> Configuration {
///     Configuration::new("fakes").bean(BeanDefinition::new("stopped_clock", || Clock(0)))
/// }
///
/// #[context_configuration(app)]
/// #[test_beans(fakes)]
/// #[test]
/// fn time_stands_still(clock: &Clock) {
///     assert_eq!(clock.0, 0);
/// }
/// ```
pub use beanbed_macros::test_beans;

/// Shares all of a context's beans among the tests that ask for the very same context.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
/// use std::sync::Arc;
///
/// struct Index;
///
/// fn app() -> Configuration {
///     Configuration::new("app").bean(BeanDefinition::new("index", || Index))
/// }
///
/// #[context_configuration(app)]
/// #[cached_context]
/// #[test]
/// fn is_built_once(index: Arc<Index>, runner: ContextRunner) {
///     assert!(Arc::ptr_eq(&index, &runner.start().unwrap().bean()));
/// }
/// ```
pub use beanbed_macros::cached_context;

/// Gives a test private instances of all beans, even shared ones, and closes them when it ends.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
/// use std::sync::Arc;
///
/// struct Database;
///
/// fn app() -> Configuration {
///     Configuration::new("app").bean(BeanDefinition::new("database", || Database).shared())
/// }
///
/// #[context_configuration(app)]
/// #[dirties_context]
/// #[test]
/// fn may_drop_tables(database: Arc<Database>) {
///     let others = ContextRunner::new().configuration(app).start().unwrap();
///     assert!(!Arc::ptr_eq(&database, &others.bean()));
/// }
/// ```
pub use beanbed_macros::dirties_context;

/// Runs a test in a process of its own, which starts with its [`#[test_env]`](macro@test_env)
/// variables set.
///
/// Use it when C code reads the environment, or a static reads it once. Such tests run in
/// parallel with all others. The process's output is shown as the test's own, and the test fails
/// if the process crashes or exits early.
///
/// It works with rstest cases, async tests, `#[should_panic]`, `#[ignore]` and `#[serial]`, though a
/// crash satisfies no `#[should_panic]`. The child builds and closes its own shared beans; hosted
/// ones are the run's. It needs the standard test harness, and a test binary that can start itself.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
/// use std::sync::LazyLock;
///
/// static REGION: LazyLock<String> = LazyLock::new(|| std::env::var("REGION").unwrap());
///
/// #[own_process]
/// #[test_env("REGION" = "eu")]
/// #[test]
/// fn in_europe() {
///     assert_eq!(*REGION, "eu");
/// }
///
/// #[own_process]
/// #[test_env("REGION" = "us")]
/// #[test]
/// fn in_america() {
///     assert_eq!(*REGION, "us");
/// }
/// ```
pub use beanbed_macros::own_process;

/// Silences these kinds of [`Warning`](crate::Warning), denied or not, for a test or a module that
/// means what it says. A kind is written in snake case, as its message shows it.
///
/// It also holds for a runner that the test builds itself, and starts no context.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
///
/// #[test_properties("retired.key" = 1)]
/// #[allow_warnings(unread_property)]
/// #[test]
/// fn starts_beside_a_key_that_nothing_reads() {}
/// ```
pub use beanbed_macros::allow_warnings;
