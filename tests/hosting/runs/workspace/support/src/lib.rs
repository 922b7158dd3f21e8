//! The helper crate of a workspace, whose beans the other packages' tests use.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, process};

use beanbed::prelude::*;

#[cfg(feature = "postgres")]
mod database;

/// Adds a line to the journal of the test that started the run.
pub fn note(event: &str) {
    let journal = Path::new(&env::var_os("STAGE").unwrap()).join("journal");
    let mut journal = OpenOptions::new().append(true).open(journal).unwrap();
    let line = format!("{event}|{}|\n", process::id());
    journal.write_all(line.as_bytes()).unwrap();
}

pub struct Broker(String);
pub struct Schema(String);
pub struct Licence;
pub struct Cache;

#[configuration]
#[property_source("support.properties")]
pub mod services {
    use super::*;

    #[bean(hosted, destroy = |_| note("close broker"))]
    fn broker(#[value("${broker.name}")] name: String) -> Broker {
        note("build broker");
        Broker(name)
    }

    #[dynamic_property("broker.greeting")]
    fn name(broker: &Broker) -> String {
        broker.0.clone()
    }

    /// Each package has a file of this name.
    #[bean(hosted)]
    fn schema(#[value("${schema.file:schema.sql}")] file: String) -> io::Result<Schema> {
        note("build schema");
        fs::read_to_string(file).map(Schema)
    }

    #[dynamic_property("schema.text")]
    fn text(schema: &Schema) -> String {
        schema.0.trim().to_owned()
    }

    /// From each package, these lead to the same places.
    #[bean(hosted)]
    fn licence(
        #[value("${licence.files:../Cargo.toml,../absent}")] _files: Vec<PathBuf>,
    ) -> Licence {
        note("build licence");
        Licence
    }

    /// No package has this folder until its host has made it.
    #[bean(hosted, destroy = |_| fs::remove_dir("cache"))]
    fn cache(#[value("${cache.folder:cache}")] folder: PathBuf) -> io::Result<Cache> {
        note("build cache");
        fs::create_dir_all(folder).map(|()| Cache)
    }
}

/// Starts a context, and checks that all in it is of the package `name`.
pub fn check(name: &str, runner: ContextRunner) {
    let runner = runner.configuration(services);
    let context = runner.start().unwrap_or_else(|error| panic!("{error}"));
    let property = |key| context.environment().required_property::<String>(key);
    assert_eq!(property("broker.greeting").unwrap(), "from the helper");
    assert_eq!(property("schema.text").unwrap(), format!("-- {name}"));
    #[cfg(feature = "postgres")]
    database::check(name);
    note(&format!("checked {name}"));
}
