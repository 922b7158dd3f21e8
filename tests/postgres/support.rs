//! A blocking client, and contexts whose database it can reach.

use std::fs;
use std::path::PathBuf;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use tempfile::TempDir;
use tokio::runtime::{Builder, Runtime};
use tokio_postgres::{NoTls, SimpleQueryMessage};

/// Stands for a service's pool: the bean that reads the URL.
pub(crate) struct Url(pub(crate) String);

#[configuration]
pub(crate) mod service {
    use super::*;

    #[bean]
    fn url(#[value("${database.url}")] url: String) -> Url {
        Url(url)
    }
}

pub(crate) fn on(postgres: Postgres) -> ContextRunner {
    (ContextRunner::new().configuration(service))
        .configuration(postgres)
        .property("database.url", "${postgres.url}")
        // These tests do to their server what nobody would want done to theirs.
        .env("TEST_POSTGRES_URL", "")
}

/// A context, and the way to its database.
pub(crate) struct Database {
    pub(crate) url: String,
    pub(crate) context: ApplicationContext,
}

impl Database {
    #[track_caller]
    pub(crate) fn open(runner: &ContextRunner) -> Self {
        let context = runner.start().unwrap();
        let url = context.bean::<Url>().0.clone();
        Self { url, context }
    }

    #[track_caller]
    pub(crate) fn connect(&self) -> Client {
        Client::connect(&self.url).unwrap()
    }

    /// On a connection of its own.
    #[track_caller]
    pub(crate) fn ask(&self, sql: &str) -> String {
        self.connect().ask(sql)
    }

    /// It stays the same when a database is reused.
    pub(crate) fn oid(&self) -> String {
        self.ask("SELECT oid FROM pg_database WHERE datname = current_database()")
    }

    pub(crate) fn property(&self, key: &str) -> String {
        self.context.environment().required_property(key).unwrap()
    }

    pub(crate) fn close(self) {
        self.context.close().unwrap();
    }
}

pub(crate) struct Client {
    client: tokio_postgres::Client,
    runtime: Runtime,
}

impl Client {
    pub(crate) fn connect(url: &str) -> Result<Self, String> {
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let connected = runtime.block_on(tokio_postgres::connect(url, NoTls));
        let (client, connection) = connected.map_err(|error| format!("{error:?}"))?;
        runtime.spawn(connection);
        Ok(Self { client, runtime })
    }

    /// The rows with `,` between them, and `|` between their values.
    pub(crate) fn try_ask(&self, sql: &str) -> Result<String, String> {
        let messages = self.runtime.block_on(self.client.simple_query(sql));
        let row = |message: &SimpleQueryMessage| {
            let SimpleQueryMessage::Row(row) = message else {
                return None;
            };
            let values = (0..row.len()).map(|column| row.get(column).unwrap_or("NULL"));
            Some(values.collect::<Vec<_>>().join("|"))
        };
        let messages = messages.map_err(|error| format!("{sql}: {error:?}"))?;
        Ok(messages
            .iter()
            .filter_map(row)
            .collect::<Vec<_>>()
            .join(","))
    }

    #[track_caller]
    pub(crate) fn ask(&self, sql: &str) -> String {
        self.try_ask(sql).unwrap()
    }
}

/// A temporary folder with these files.
pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The folder of the programs of the server that `database` is on.
pub(crate) fn programs(database: &Database) -> PathBuf {
    database
        .ask("SELECT setting FROM pg_config WHERE name = 'BINDIR'")
        .into()
}

#[track_caller]
pub(crate) fn failure(runner: &ContextRunner) -> String {
    runner.start().expect_err("the start fails").to_string()
}

#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
