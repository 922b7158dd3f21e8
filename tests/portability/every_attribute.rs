//! Every attribute, since what it generates is compiled only where it is used.

use std::collections::BTreeMap;
use std::sync::Arc;

use beanbed::postgres::{self, Postgres, sql};
use beanbed::prelude::*;
use beanbed::{CurrentTest, Shutdown};

trait Greeter: Send + Sync {
    fn greet(&self) -> &str;
}

impl Greeter for String {
    fn greet(&self) -> &str {
        self
    }
}

#[configuration]
#[property_source("settings.toml")]
mod app {
    use super::*;

    #[bean(provides(dyn Greeter))]
    #[profile("!silent")]
    #[conditional(|_: &ConditionContext<'_>| true)]
    #[conditional_on_missing_bean]
    #[conditional_on_property("greeting")]
    fn greeter(#[value("${greeting}")] greeting: String) -> String {
        greeting
    }

    #[bean(hosted)]
    async fn server(#[bind("ports")] ports: BTreeMap<String, u16>) -> u16 {
        ports["http"]
    }

    #[dynamic_property("server.port")]
    fn port(server: &u16) -> u16 {
        *server
    }

    #[bean(shared, destroy = async |_| tokio::task::yield_now().await)]
    #[annotate(Profile::new(["!silent"]))]
    #[conditional_on_resource("Cargo.toml")]
    #[conditional_on_library("tokio")]
    #[conditional_on_missing_library("sqlx")]
    #[conditional_on_feature("default")]
    fn number() -> u8 {
        7
    }

    #[bean]
    #[conditional_on_bean(dyn Greeter)]
    #[conditional_on_single_candidate(u8)]
    fn total(#[qualifier("number")] seven: &u8, greeter: Arc<dyn Greeter>) -> usize {
        usize::from(*seven) + greeter.greet().len()
    }
}

#[configuration]
mod fakes {
    use super::*;

    #[bean(provides(dyn Greeter))]
    fn fake() -> String {
        "hi".to_owned()
    }
}

fn suite() -> ContextRunner {
    ContextRunner::new()
        .in_package(beanbed::package!())
        .configuration(app)
}

#[context_configuration(app)]
#[cached_context]
#[enabled_if(Profile::new(["!silent"]))]
#[test]
fn wires_beans(total: &usize, #[value("${server.port}")] port: u16) {
    assert_eq!((*total, port), (12, 80));
}

#[context_from(suite)]
#[test_beans(fakes)]
#[dirties_context]
#[test_runtime]
#[tokio::test]
async fn takes_a_fake(total: &usize, #[value("${server.port}")] port: u16) {
    assert_eq!((*total, port), (9, 80));
}

#[active_profiles("eu")]
#[config_dir("config")]
#[test_property_source("settings.toml")]
#[test_properties("ports.http" = 81)]
#[test_env("REGION" = "eu")]
#[own_process]
#[test]
fn takes_settings(#[value("${greeting} ${ports.http} ${region} ${currency}")] text: String) {
    assert_eq!(text, "hello 81 eu EUR");
}

#[active_profiles("us")]
#[allow_warnings(unread_property)]
#[test]
#[should_panic(expected = "they differ")]
fn shows_a_difference(runner: ContextRunner) {
    let plan = runner.configuration(fakes).plan().unwrap();
    plan.assert().has_active_profiles(["eu"]);
}

#[configuration]
mod worker {
    use super::*;

    #[bean(task)]
    async fn work(shutdown: Shutdown) {
        shutdown.requested().await;
    }
}

#[context_configuration(worker)]
#[tokio::test]
async fn stops_a_task(test: &CurrentTest) {
    assert_eq!(test.name(), "stops_a_task");
}

fn database() -> ContextRunner {
    ContextRunner::new().configuration(Postgres::new().sql("sql/table.sql"))
}

/// The second file needs the first.
#[context_from(database)]
#[enabled_if(postgres::is_available)]
#[sql("sql/row.sql")]
#[test]
fn has_a_database(#[value("${postgres.url}")] url: String) {
    assert!(url.starts_with("postgres"));
}
