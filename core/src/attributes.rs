//! `#[configuration]` and the attributes written inside one.

/// Makes a module of [`#[bean]`](bean) functions a configuration.
///
/// The module stays as it is. Beside it appears `fn name() -> Configuration`, with the module's
/// name and visibility.
///
/// | Option | Effect |
/// |---|---|
/// | `import(a, b)` | brings in other configurations; each counts once |
/// | `lazy` | builds each of this module's own beans when it is first needed |
///
/// A configuration written directly inside another is imported by it. A condition on the module,
/// such as [`#[profile]`](profile), governs its beans and its imports.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[configuration]
/// mod storage {
///     #[bean]
///     fn rows() -> Vec<String> {
///         vec!["first".into()]
///     }
/// }
///
/// #[configuration(import(storage))]
/// mod app {
///     #[bean]
///     fn row_count(rows: &Vec<String>) -> usize {
///         rows.len()
///     }
/// }
///
/// let context = ContextRunner::new().configuration(app).start()?;
/// assert_eq!(*context.bean::<usize>(), 1);
/// # Ok::<(), beanbed::Error>(())
/// ```
pub use beanbed_macros::configuration;

/// Makes a function in a [`#[configuration]`](configuration) the factory of a bean.
///
/// The function returns `T`, `Arc<T>` or `Box<T>`, or a `Result` of one, and the bean's type is
/// `T`, which must be `Send + Sync + 'static`. With the `tokio` feature it may be `async`. The
/// bean has the function's name, and also answers to that name in lowerCamelCase.
///
/// Its parameters are injected: `&T`, `Arc<T>`, `Option<Arc<T>>`, `Vec<Arc<T>>`, `&Environment`,
/// or one marked [`#[qualifier]`](qualifier), [`#[value]`](value) or [`#[bind]`](bind).
///
/// | Option | Effect |
/// |---|---|
/// | `name = "…"` | replaces both of its names |
/// | `primary` | is picked among several beans of its type |
/// | `fallback` | yields to a bean of its type that is no fallback |
/// | `provides(dyn A, dyn B)` | the same instance is found as these types too |
/// | `lazy` | is built when it is first needed, not at the start |
/// | `shared` | is built once for all contexts that give it the same inputs |
/// | `hosted` | in tests, is built once for the whole run, in a process of its own; only a [`#[dynamic_property]`](dynamic_property) can take it |
/// | `destroy = close` | calls `close(&T)` when it is closed: sync or async, `()` or `Result` |
/// | `task` | is no value but [work that goes on](#tasks) while the context is open |
///
/// A `hosted` bean is known by where it is written and by the values of its parameters. A package
/// of a workspace gets a host of its own where a parameter is a relative path that leads to another
/// file from there: a `PathBuf`, or a whole text that names a file or a folder. On Windows the bean
/// is built once in each process, and does not close after a failing run.
///
/// ```
/// use beanbed::prelude::*;
/// use std::sync::Arc;
///
/// trait Mailer: Send + Sync {}
/// struct FakeMailer;
/// impl Mailer for FakeMailer {}
///
/// struct Signup(Arc<dyn Mailer>);
///
/// #[configuration]
/// mod app {
///     use super::*;
///
///     #[bean(provides(dyn Mailer))]
///     fn fake_mailer() -> FakeMailer {
///         FakeMailer
///     }
///
///     #[bean]
///     fn signup(mailer: Arc<dyn Mailer>) -> Signup {
///         Signup(mailer)
///     }
/// }
///
/// # fn main() -> Result<(), beanbed::Error> {
/// let context = ContextRunner::new().configuration(app).start()?;
/// context.assert().contains_bean("fakeMailer").has_single_bean::<Signup>();
/// # Ok(())
/// # }
/// ```
///
/// # Tasks
///
/// `#[bean(task)]` on an `async fn` makes a server or a worker, and needs the `tokio` feature. It
/// returns `()` or `Result<(), E>`, and its future must be `Send`. It takes what a factory takes,
/// and a `Shutdown`. It may have a `name` and conditions, but no other option. Nothing can inject
/// it, and a test bean of its name replaces it.
///
/// Tasks start once all eager beans are built. One that returns `Ok` just ends. An `Err` or a panic
/// stops the program, and fails a test. At closing, a task that takes `Shutdown` is told and
/// awaited, any other is cancelled, and then the beans close.
///
/// ```
/// use beanbed::{Shutdown, prelude::*};
/// use std::sync::Mutex;
///
/// type Log = Mutex<Vec<&'static str>>;
///
/// #[configuration]
/// mod app {
///     use super::*;
///
///     #[bean]
///     fn log() -> Log {
///         Log::default()
///     }
///
///     #[bean(task)]
///     async fn worker(log: &Log, shutdown: Shutdown) {
///         shutdown.requested().await;
///         log.lock().unwrap().push("stopped");
///     }
/// }
///
/// # fn main() -> Result<(), beanbed::Error> {
/// let context = ContextRunner::new().configuration(app).start()?;
/// let log = context.bean::<Log>();
/// context.close()?;
/// assert_eq!(*log.lock().unwrap(), ["stopped"]);
/// # Ok(())
/// # }
/// ```
pub use beanbed_macros::bean;

/// Makes a function in a [`#[configuration]`](configuration) the source of a property that is only
/// known once a bean runs, such as a server's port. It outranks every other source.
///
/// The function is written like a [`#[bean]`](bean), and returns a value that is `Display`.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[configuration]
/// mod server {
///     use std::{io, net::TcpListener};
///
///     #[bean]
///     fn listener() -> io::Result<TcpListener> {
///         TcpListener::bind("127.0.0.1:0")
///     }
///
///     #[dynamic_property("server.port")]
///     fn port(listener: &TcpListener) -> io::Result<u16> {
///         Ok(listener.local_addr()?.port())
///     }
///
///     #[bean]
///     fn base_url(#[value("${server.port}")] port: u16) -> String {
///         format!("http://127.0.0.1:{port}")
///     }
/// }
///
/// let context = ContextRunner::new().configuration(server).start()?;
/// let address = context.bean::<std::net::TcpListener>().local_addr()?;
/// assert_eq!(*context.bean::<String>(), format!("http://{address}"));
/// # Ok::<(), BoxError>(())
/// ```
pub use beanbed_macros::dynamic_property;

/// Gives a [`#[configuration]`](configuration) property files of its own:
/// `#[property_source("config/mail.properties")]`.
///
/// They rank below every other source, and among them the later wins. A path starts at the
/// package's root in a test, and at the working directory in a program. A missing file is an error,
/// unless its path starts with `optional:`.
pub use beanbed_macros::property_source;

/// Fills a parameter from text with placeholders, converted to the parameter's type.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[configuration]
/// mod app {
///     use std::time::Duration;
///
///     #[bean]
///     fn timeout(#[value("${http.timeout:30s}")] timeout: Duration) -> Duration {
///         timeout
///     }
/// }
///
/// let context = ContextRunner::new().configuration(app).start()?;
/// assert_eq!(context.bean::<std::time::Duration>().as_secs(), 30);
/// # Ok::<(), beanbed::Error>(())
/// ```
pub use beanbed_macros::value;

/// Fills a parameter, of any type that serde can deserialize, from the keys below a prefix.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[configuration]
/// mod app {
///     #[derive(serde::Deserialize)]
///     struct Db {
///         host: String,
///         port: u16,
///     }
///
///     #[bean]
///     fn address(#[bind("db")] db: Db) -> String {
///         format!("{}:{}", db.host, db.port)
///     }
/// }
///
/// let runner = ContextRunner::new().property("db.host", "here").property("db.port", "5432");
/// assert_eq!(*runner.configuration(app).start()?.bean::<String>(), "here:5432");
/// # Ok::<(), beanbed::Error>(())
/// ```
pub use beanbed_macros::bind;

/// Gives a parameter the bean of this name: `#[qualifier("replica")] pool: &Pool`.
///
/// Without it, the choice among several beans goes to the one `primary`, then to the one that is no
/// `fallback`, then to the one named like the parameter.
pub use beanbed_macros::qualifier;

/// Attaches values that implement [`Annotation`](crate::Annotation) to a bean or a configuration:
/// `#[annotate(Region("eu"))]`.
///
/// Conditions read them from its [`Metadata`](crate::Metadata), and an annotation can bring
/// conditions of its own.
pub use beanbed_macros::annotate;

/// Keeps a bean or a configuration only if one of these profile expressions holds.
///
/// An expression is made of names, `!`, `&`, `|` and parentheses. A malformed literal does not
/// compile. This is short for `#[annotate(Profile::new([…]))]`.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[configuration]
/// mod mail {
///     #[bean]
///     #[profile("prod & !offline", "staging")]
///     fn smtp_port() -> u16 {
///         25
///     }
/// }
///
/// let runner = ContextRunner::new().configuration(mail);
/// runner.plan()?.assert().skipped_bean("smtp_port");
/// runner.active_profiles(["staging"]).plan()?.assert().contains_bean("smtp_port");
/// # Ok::<(), beanbed::Error>(())
/// ```
pub use beanbed_macros::profile;

/// Keeps a bean or a configuration only if all of these [`Condition`](crate::Condition)s match.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[configuration]
/// mod app {
///     use beanbed::ConditionContext;
///
///     fn has_wand(context: &ConditionContext<'_>) -> bool {
///         context.environment().contains_property("wand")
///     }
///
///     #[bean]
///     #[conditional(has_wand)]
///     fn spell() -> &'static str {
///         "lumos"
///     }
/// }
///
/// let runner = ContextRunner::new().configuration(app);
/// runner.plan()?.assert().skipped_bean("spell");
/// runner.property("wand", "oak").plan()?.assert().contains_bean("spell");
/// # Ok::<(), beanbed::Error>(())
/// ```
pub use beanbed_macros::conditional;

/// Keeps a bean or a configuration only if a property is set to anything but `false`:
/// `#[conditional_on_property("cache")]`.
///
/// After the key, `having_value = "redis"` asks for that value, and `match_if_missing` also accepts
/// a key that is not set. See [`OnProperty`](crate::OnProperty).
pub use beanbed_macros::conditional_on_property;

/// Keeps a bean or a configuration only if other beans are active:
/// `#[conditional_on_bean(dyn Mailer)]` or `#[conditional_on_bean(name = "mailer")]`.
///
/// With several arguments, all must be. See [`OnBean`](crate::OnBean).
pub use beanbed_macros::conditional_on_bean;

/// Keeps a bean or a configuration only if no other bean has a type or a name.
///
/// It takes what [`#[conditional_on_bean]`](conditional_on_bean) takes. Without arguments it asks
/// about the bean's own type, which makes the bean a default.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[configuration]
/// mod app {
///     #[bean]
///     #[conditional_on_missing_bean]
///     fn default_port() -> u16 {
///         80
///     }
///
///     #[bean]
///     fn own_port() -> u16 {
///         8080
///     }
/// }
///
/// ContextRunner::new().configuration(app).plan()?.assert().has_exactly_beans(["own_port"]);
/// # Ok::<(), beanbed::Error>(())
/// ```
pub use beanbed_macros::conditional_on_missing_bean;

/// Keeps a bean or a configuration only if injection of a type would find exactly one bean:
/// `#[conditional_on_single_candidate(Pool)]`. See [`OnSingleCandidate`](crate::OnSingleCandidate).
pub use beanbed_macros::conditional_on_single_candidate;

/// Keeps a bean or a configuration only if these files or folders exist:
/// `#[conditional_on_resource("fixtures/seed.sql")]`. See [`OnResource`](crate::OnResource).
pub use beanbed_macros::conditional_on_resource;

/// Keeps a bean or a configuration only if its crate has these dependencies in this build:
/// `#[conditional_on_library("sqlx")]`. See [`OnLibrary`](crate::OnLibrary).
pub use beanbed_macros::conditional_on_library;

/// Keeps a bean or a configuration only if its crate has none of these dependencies in this build:
/// `#[conditional_on_missing_library("sqlx")]`. See [`OnMissingLibrary`](crate::OnMissingLibrary).
pub use beanbed_macros::conditional_on_missing_library;

/// Keeps a bean or a configuration only if these Cargo features of its crate are on:
/// `#[conditional_on_feature("postgres")]`. See [`OnFeature`](crate::OnFeature).
pub use beanbed_macros::conditional_on_feature;
