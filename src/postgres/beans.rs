//! The configurations behind `Postgres` and `#[sql]`.

use std::env;
use std::panic::Location;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use beanbed_core::{BeanDefinition, BoxError, Configuration, Property, configuration};

use super::address::PROPERTIES;
use super::broker::Broker;
use super::lease::Lease;
use super::migration::Step;
use super::protocol::{join, split};
use super::setting::Setting;
use crate::CurrentTest;

pub(super) const URL_VARIABLE: &str = "TEST_POSTGRES_URL";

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
        let settings = settings
            .chunks_exact(2)
            .map(|it| Setting::new(it[0], it[1]));
        Broker::start(url, settings.collect())
    }

    #[dynamic_property("beanbed.postgres.credentials")]
    fn postgres_credentials(broker: &Broker) -> String {
        broker.credentials()
    }
}

/// The files of one `#[sql]`.
struct TestScripts(Vec<PathBuf>);

pub(super) fn database_per_context(steps: Vec<Step>, settings: Vec<Setting>) -> Configuration {
    static MADE: Made<(Vec<Step>, Vec<Setting>)> = Made::new();
    MADE.once((steps, settings), |(steps, settings)| {
        let properties = PROPERTIES.into_iter().map(|(part, read)| {
            BeanDefinition::new(format!("postgres_{part}"), move |lease: &Lease| {
                read(&lease.address)
            })
            .dynamic_property::<String>(format!("postgres.{part}"))
        });
        let beans = [options(settings), database(steps)]
            .into_iter()
            .chain(properties);
        beans.fold(postgres_host(), Configuration::bean).__address(
            &["postgres.url", "postgres.name"],
            &["postgres://", "postgresql://"],
        )
    })
}

/// What the hosted bean takes, which can only be text.
fn options(settings: Vec<Setting>) -> BeanDefinition {
    let options = move |Property(url): Property<Option<String>>| {
        settings.iter().try_for_each(Setting::check)?;
        let url = outside_url(url);
        let settings = settings.iter().flat_map(|it| [it.name.as_str(), &it.value]);
        let texts: Vec<_> = [url.as_str()].into_iter().chain(settings).collect();
        Ok::<_, BoxError>(join(&texts))
    };
    BeanDefinition::try_new("postgres_options", options)
        .value(0, format!("${{{URL_VARIABLE}}}"))
        .dynamic_property::<String>("beanbed.postgres.secret-options")
}

fn database(steps: Vec<Step>) -> BeanDefinition {
    let open = move |Property(credentials): Property<String>,
                     scripts: Vec<Arc<TestScripts>>,
                     test: Option<Arc<CurrentTest>>| {
        let lease = Lease::open(&credentials, &steps, test)?;
        let mut paths = scripts.iter().flat_map(|scripts| &scripts.0);
        paths.try_for_each(|path| lease.run_sql(path))?;
        Ok::<_, BoxError>(lease)
    };
    BeanDefinition::try_new("postgres_database", open)
        .value(0, "${beanbed.postgres.credentials}")
        .destroy(Lease::close)
}

#[track_caller]
pub(super) fn test_scripts(paths: Vec<PathBuf>) -> Configuration {
    static MADE: Made<(&Location<'_>, Vec<PathBuf>)> = Made::new();
    let empty = Configuration::new("sql");
    MADE.once((Location::caller(), paths), |(place, paths)| {
        let names: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        let name = format!("#[sql({})] at {place}", names.join(", "));
        let check = |database: Option<Arc<Lease>>| match database {
            Some(_) => Ok(()),
            None => Err("the context has no database\nhint: add `.configuration(Postgres::new())`"),
        };
        empty
            .bean(BeanDefinition::new(format!("files of {name}"), move || {
                TestScripts(paths.clone())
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
        let mut made = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, configuration)) = made.iter().find(|(known, _)| *known == key) {
            return configuration.clone();
        }
        let configuration = make(key.clone());
        made.push((key, configuration.clone()));
        configuration
    }
}
