//! A blocking client, and contexts whose database it can reach.

use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{fs, thread};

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

/// How a test gets its database.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Way {
    Restored,
    /// Plain copies on beanbed's own server.
    Plain,
    /// Plain copies on the server of `TEST_POSTGRES_URL`.
    Outside,
}

impl Way {
    /// A runner on the server that tests share.
    pub(crate) fn on(self, steps: impl FnOnce(Postgres) -> Postgres) -> ContextRunner {
        self.on_server(Postgres::new(), steps)
    }

    /// A runner on a server that only the calling test has, with the settings of `server`.
    #[track_caller]
    pub(crate) fn apart(
        self,
        server: Postgres,
        steps: impl FnOnce(Postgres) -> Postgres,
    ) -> ContextRunner {
        let name = format!("{self:?} {}", std::panic::Location::caller());
        self.on_server(server.setting("cluster_name", name), steps)
    }

    fn on_server(
        self,
        server: Postgres,
        steps: impl FnOnce(Postgres) -> Postgres,
    ) -> ContextRunner {
        match self {
            Self::Restored => on(steps(server)),
            Self::Plain => on(steps(server).migrate(use_a_tablespace)),
            Self::Outside => {
                let url = Database::open(&on(server)).url_of("postgres");
                on(steps(Postgres::new())).env("TEST_POSTGRES_URL", url)
            }
        }
    }
}

fn use_a_tablespace(url: String) -> Result<String, String> {
    let client = Client::connect(&url)?;
    let name = client.ask("SET allow_in_place_tablespaces = on; SELECT current_database()");
    client.ask(&format!("CREATE TABLESPACE {name} LOCATION ''"));
    client.try_ask(&format!(
        "CREATE TABLE elsewhere TABLESPACE {name} AS SELECT 1 AS a"
    ))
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

    pub(crate) fn name(&self) -> String {
        self.property("postgres.name")
    }

    /// Another database of its server.
    pub(crate) fn url_of(&self, name: &str) -> String {
        self.url.replace(&self.name(), name)
    }

    /// A connection to its server, which outlives it and leaves no trace in it.
    #[track_caller]
    pub(crate) fn beside(&self) -> Client {
        Client::connect(&self.url_of("postgres")).unwrap()
    }

    /// `base/<oid>`, which is a link if its files are restored ones.
    pub(crate) fn folder(&self) -> PathBuf {
        let name = self.name();
        let folder = format!(
            "SELECT current_setting('data_directory') || '/base/' || oid FROM pg_database
             WHERE datname = '{name}'"
        );
        self.beside().ask(&folder).into()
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

/// Waits for what another process is about to do.
#[track_caller]
pub(crate) fn eventually(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed().as_secs() < 60, "it does not happen");
        thread::sleep(Duration::from_millis(20));
    }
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
