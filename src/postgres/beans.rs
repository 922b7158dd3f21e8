//! The configurations behind `Postgres` and `#[sql]`.
//!
//! Each `Postgres` adds its [`Request`] and its properties to a context. They all import one more
//! configuration, whose [`Lease`] asks the broker for all of the context's databases at once.

use std::env;
use std::panic::Location;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use beanbed_core::extend::DuplicateHint;
use beanbed_core::{BeanDefinition, BoxError, Configuration, Property, configuration};

use super::address::PROPERTIES;
use super::broker::Broker;
use super::lease::{DEFAULT_NAME, Lease, Request};
use super::protocol::{join, pairs, split};
use super::setting::Setting;
use crate::CurrentTest;
use crate::threads::lock;

pub(super) const URL_VARIABLE: &str = "TEST_POSTGRES_URL";

const SCHEMES: &[&str] = &["postgres://", "postgresql://"];

const ONE_FOR_EACH_NAME: &str = "a context takes one `Postgres` for each database; put all steps on \
    one, or make the other a second database, as in `Postgres::named(\"billing\")`";

/// The server to use, or empty text. Unless the test sets the variable, the process's counts, which
/// the test need not let through.
pub(super) fn outside_url(seen_by_test: Option<String>) -> String {
    let of_process = || Some(env::var_os(URL_VARIABLE)?.to_string_lossy().into_owned());
    seen_by_test.or_else(of_process).unwrap_or_default()
}

// Both keys are named so that messages mask their values.
#[configuration]
mod postgres_host {
    use super::*;

    #[bean(hosted, destroy = Broker::close)]
    fn postgres_server(
        #[value("${beanbed.postgres.secret-options}")] options: String,
    ) -> Result<Broker, BoxError> {
        let options = split(&options).unwrap_or_default();
        let (url, settings) = options.split_first().ok_or("the options are empty")?;
        Broker::start(url, pairs(settings, |name, value| Setting { name, value }))
    }

    #[dynamic_property("beanbed.postgres.credentials")]
    fn postgres_credentials(broker: &Broker) -> String {
        broker.credentials()
    }
}

/// The files of one `#[sql]`.
#[derive(Clone, PartialEq)]
pub(super) struct TestScripts {
    pub(super) paths: Vec<PathBuf>,
    /// The name of the database that they are for.
    pub(super) on: String,
}

pub(super) fn database(request: Request) -> Configuration {
    static MADE: Made<Request> = Made::new();
    MADE.once(request, |request| {
        let (name, properties) = (request.name.clone(), properties(&request.name));
        let checked = move || check(&request).map(|()| request.clone());
        let bean = BeanDefinition::try_new(format!("{name} template"), checked);
        Configuration::new(format!("Postgres::named({name:?})"))
            .bean(bean.annotate(DuplicateHint(ONE_FOR_EACH_NAME)))
            .import(properties)
    })
}

fn check(request: &Request) -> Result<(), BoxError> {
    let Request { name, locale, .. } = request;
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !name.chars().all(is_allowed) {
        let rule = "it starts the keys of properties, so write a word such as \"billing\"";
        return Err(format!("{name:?} cannot name a database: {rule}").into());
    }
    if locale.as_ref().is_some_and(String::is_empty) {
        return Err("the locale is empty; name one, such as \"C\" or \"en_US.UTF-8\"".into());
    }
    request.settings.iter().try_for_each(Setting::check)
}

/// They are apart from the request, so that two requests of one name clash in just one bean.
fn properties(name: &str) -> Configuration {
    static MADE: Made<String> = Made::new();
    MADE.once(name.to_owned(), |name| {
        let prefix = match name.as_str() {
            DEFAULT_NAME => name.clone(),
            other => format!("{DEFAULT_NAME}_{other}"),
        };
        let mut configuration = Configuration::new(format!("{prefix}_properties")).import(lease);
        for (part, read) in PROPERTIES {
            let (key, name) = (format!("{name}.{part}"), name.clone());
            let read = move |lease: &Lease| lease.address(&name).map(read);
            let bean = BeanDefinition::try_new(format!("{prefix}_{part}"), read);
            configuration = configuration.bean(bean.dynamic_property::<String>(key));
        }
        configuration.__address(&[&format!("{name}.url"), &format!("{name}.name")], SCHEMES)
    })
}

fn lease() -> Configuration {
    static MADE: Made<()> = Made::new();
    MADE.once((), |()| {
        let options = BeanDefinition::try_new("postgres_options", options)
            .value(0, format!("${{{URL_VARIABLE}}}"))
            .dynamic_property::<String>("beanbed.postgres.secret-options");
        let lease = BeanDefinition::try_new("postgres_database", open)
            .value(0, "${beanbed.postgres.credentials}")
            .destroy(Lease::close);
        (postgres_host().bean(options).bean(lease)).__address(&[], SCHEMES)
    })
}

/// What the hosted bean takes, which can only be text. A context has one server, with the settings of
/// all its databases.
fn options(
    Property(url): Property<Option<String>>,
    requests: Vec<Arc<Request>>,
) -> Result<String, BoxError> {
    let mut texts = vec![outside_url(url)];
    for (position, request) in requests.iter().enumerate() {
        for Setting { name, value } in &request.settings {
            let mut earlier = requests[..position].iter();
            let differs = |other: &&Arc<Request>| {
                other
                    .setting(name)
                    .is_some_and(|it| Some(it) != request.setting(name))
            };
            if let Some(other) = earlier.find(differs) {
                let both = format!("{:?} and {:?}", other.name, request.name);
                let problem = format!("are on one server, but differ in the setting {name:?}");
                return Err(format!("the databases {both} {problem}").into());
            }
            texts.extend([name.clone(), value.clone()]);
        }
    }
    Ok(join(&texts))
}

fn open(
    Property(credentials): Property<String>,
    requests: Vec<Arc<Request>>,
    scripts: Vec<Arc<TestScripts>>,
    test: Option<Arc<CurrentTest>>,
) -> Result<Lease, BoxError> {
    let lease = Lease::open(&credentials, &requests, test)?;
    for TestScripts { paths, on } in scripts.iter().map(Arc::as_ref) {
        let database = lease.address(on).map_err(|error| {
            format!("{error}\nhint: #[sql(\"…\", on = \"name\")] says which one the files are for")
        })?;
        paths
            .iter()
            .try_for_each(|path| Lease::run_sql(path, database))?;
    }
    Ok(lease)
}

#[track_caller]
pub(super) fn test_scripts(scripts: TestScripts) -> Configuration {
    static MADE: Made<(&Location<'_>, TestScripts)> = Made::new();
    let empty = Configuration::new("sql");
    MADE.once((Location::caller(), scripts), |(place, scripts)| {
        let names = Vec::from_iter(scripts.paths.iter().map(|path| path.to_string_lossy()));
        let name = format!("#[sql({})] at {place}", names.join(", "));
        let check = |database: Option<Arc<Lease>>| match database {
            Some(_) => Ok(()),
            None => Err("the context has no database\nhint: add `.configuration(Postgres::new())`"),
        };
        empty
            .bean(BeanDefinition::new(format!("files of {name}"), move || {
                scripts.clone()
            }))
            .bean(BeanDefinition::try_new(name, check))
    })
}

/// Closures cannot be compared, so a cached context knows a configuration only as the same value.
struct Made<K>(Mutex<Vec<(K, Configuration)>>);

impl<K: Clone + PartialEq> Made<K> {
    const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn once(&self, key: K, make: impl FnOnce(K) -> Configuration) -> Configuration {
        let mut made = lock(&self.0);
        if let Some((_, configuration)) = made.iter().find(|(known, _)| *known == key) {
            return configuration.clone();
        }
        let configuration = make(key.clone());
        made.push((key, configuration.clone()));
        configuration
    }
}
