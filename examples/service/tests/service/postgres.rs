//! A PostgreSQL database for each test: one server and one migrated template for the whole run,
//! and a copy of the template for each test. It needs PostgreSQL 13 or later, on Unix.
//!
//! To use it elsewhere, copy this file and change the import of `migrate` and the key
//! `database.url`. Then add the configuration `database_per_test` to your tests' runner, with
//! `.pass_env("TEST_POSTGRES_URL")`.

use std::hash::{BuildHasher, RandomState};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use beanbed::prelude::*;
use club::store::postgres::migrate;
use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection, PgPool};
use tempfile::TempDir;

#[configuration]
pub(crate) mod database_per_test {
    use super::*;

    /// Never `DATABASE_URL`, which may name a database that matters.
    #[bean(hosted, destroy = Server::stop)]
    fn postgres_server(#[value("${TEST_POSTGRES_URL:}")] url: String) -> Result<Server, BoxError> {
        match url.as_str() {
            "" => Server::start(),
            _ => match url.parse::<PgConnectOptions>() {
                Ok(_) => Ok(Server { url, cluster: None }),
                Err(error) => Err(format!("TEST_POSTGRES_URL is wrong: {error}").into()),
            },
        }
    }

    #[dynamic_property("postgres.url")]
    fn server_url(server: &Server) -> String {
        server.url.clone()
    }

    #[bean(hosted, destroy = Template::remove)]
    async fn postgres_template(
        #[value("${postgres.url}")] server: String,
    ) -> sqlx::Result<Template> {
        Template::create(server).await
    }

    #[dynamic_property("postgres.template")]
    fn template_name(template: &Template) -> String {
        template.0.name.clone()
    }

    #[bean(destroy = Database::remove)]
    async fn postgres_database(
        #[value("${postgres.url}")] server: String,
        #[value("${postgres.template}")] template: String,
    ) -> sqlx::Result<Database> {
        Database::create(server, unique_name(&template), &template).await
    }

    /// Where the service's own pool connects. It outranks every file and variable.
    #[dynamic_property("database.url")]
    fn database_url(database: &Database) -> String {
        database.url()
    }
}

/// For `#[enabled_if]`. A server that `TEST_POSTGRES_URL` names will do as well.
pub(crate) fn postgres_is_installed(context: &ConditionContext<'_>) -> bool {
    let url = context
        .environment()
        .property::<String>("TEST_POSTGRES_URL");
    url.is_ok_and(|url| url.is_some_and(|url| !url.is_empty())) || programs().is_some()
}

/// The folder of `initdb` and `pg_ctl`. Debian keeps it off the `PATH`.
fn programs() -> Option<PathBuf> {
    let debian = (13..40)
        .rev()
        .map(|version| format!("/usr/lib/postgresql/{version}/bin").into());
    let path = env::var_os("PATH").unwrap_or_default();
    let mut folders = env::split_paths(&path).chain(debian);
    folders.find(|folder| folder.join("initdb").is_file() && folder.join("postgres").is_file())
}

pub(crate) struct Server {
    pub(crate) url: String,
    /// `None` for a server that someone else runs.
    cluster: Option<Cluster>,
}

impl Server {
    /// Listens only on a socket in a private folder, so it needs no port and no password.
    pub(crate) fn start() -> Result<Self, BoxError> {
        let cluster = Cluster::new()?;
        let folder = cluster.folder.path().display();
        cluster.run(
            "initdb",
            &[
                "--no-sync",
                "--no-locale",
                "-EUTF8",
                "-Atrust",
                "-Upostgres",
            ],
        )?;
        // Nothing here has to survive a crash.
        let settings = format!(
            "listen_addresses = ''
             unix_socket_directories = '{folder}'
             fsync = off
             synchronous_commit = off
             full_page_writes = off
             wal_level = minimal
             max_wal_senders = 0
             max_connections = 500"
        );
        fs::write(cluster.data().join("postgresql.auto.conf"), settings)?;
        cluster.run("pg_ctl", &["start", "--log=log"])?;
        Ok(Self {
            url: format!(
                "postgres://postgres@localhost:5432/postgres?sslmode=disable&host={folder}"
            ),
            cluster: Some(cluster),
        })
    }

    pub(crate) fn stop(&self) -> Result<(), BoxError> {
        let stop = |cluster: &Cluster| cluster.run("pg_ctl", &["stop", "--mode=immediate"]);
        self.cluster.as_ref().map_or(Ok(()), stop)
    }
}

/// The files of a server of our own.
struct Cluster {
    programs: PathBuf,
    folder: TempDir,
    /// PostgreSQL refuses to run as root.
    other_user: Option<u32>,
}

impl Cluster {
    fn new() -> Result<Self, BoxError> {
        const NOBODY: u32 = 65534;
        let programs = programs().ok_or("install PostgreSQL, or set TEST_POSTGRES_URL")?;
        let folder = TempDir::with_prefix("postgres-")?;
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o700))?;
        let other_user = (fs::metadata(&folder)?.uid() == 0).then_some(NOBODY);
        chown(&folder, other_user, other_user)?;
        Ok(Self {
            programs,
            folder,
            other_user,
        })
    }

    fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    fn run(&self, program: &str, arguments: &[&str]) -> Result<(), BoxError> {
        let mut command = Command::new(self.programs.join(program));
        command.args(arguments).current_dir(&self.folder);
        command
            .env_clear()
            .env("PGDATA", self.data())
            .env("LC_ALL", "C");
        if let Some(user) = self.other_user {
            command.uid(user).gid(user);
        }
        let output = command
            .output()
            .map_err(|error| format!("{program}: {error}"))?;
        if output.status.success() {
            return Ok(());
        }
        let log = fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
        Err(format!(
            "{program} failed: {}{log}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into())
    }
}

/// A database that these tests have created.
pub(crate) struct Database {
    server: String,
    pub(crate) name: String,
}

impl Database {
    async fn create(server: String, name: String, template: &str) -> sqlx::Result<Self> {
        let mut connection = PgConnection::connect(&server).await?;
        // Copying files is the quicker way, unless its checkpoints have to reach the disk.
        let sql = "SELECT current_setting('server_version_num')::int >= 150000
                   AND current_setting('fsync') = 'off'";
        let strategy = match sqlx::query_scalar(sql).fetch_one(&mut connection).await? {
            true => "STRATEGY FILE_COPY",
            false => "",
        };
        execute(
            connection,
            format!("CREATE DATABASE {name} TEMPLATE {template} {strategy}"),
        )
        .await?;
        Ok(Self { server, name })
    }

    fn url(&self) -> String {
        let separator = if self.server.contains('?') { '&' } else { '?' };
        format!("{}{separator}dbname={}", self.server, self.name)
    }

    async fn remove(&self) -> sqlx::Result<()> {
        let connection = PgConnection::connect(&self.server).await?;
        execute(
            connection,
            format!("DROP DATABASE {} WITH (FORCE)", self.name),
        )
        .await
    }
}

struct Template(Database);

impl Template {
    async fn create(server: String) -> sqlx::Result<Self> {
        let database = Database::create(server, unique_name("test"), "template0").await?;
        let migrated = async {
            let pool = PgPool::connect(&database.url()).await?;
            let outcome = migrate(&pool).await;
            // A database with a connection cannot be copied.
            pool.close().await;
            outcome
        };
        match migrated.await {
            Ok(()) => Ok(Self(database)),
            Err(error) => database.remove().await.and(Err(error)),
        }
    }

    /// Also removes the copies of tests that were killed. Their names start with the template's.
    async fn remove(&self) -> sqlx::Result<()> {
        let Database { server, name } = &self.0;
        let mut connection = PgConnection::connect(server).await?;
        let ours =
            sqlx::query_scalar("SELECT datname FROM pg_database WHERE starts_with(datname, $1)");
        for name in ours.bind(name).fetch_all(&mut connection).await? {
            let server = server.clone();
            Database { server, name }.remove().await?;
        }
        connection.close().await
    }
}

fn unique_name(prefix: &str) -> String {
    format!(
        "{prefix}_{:016x}",
        RandomState::new().hash_one(std::process::id())
    )
}

async fn execute(mut connection: PgConnection, sql: String) -> sqlx::Result<()> {
    sqlx::raw_sql(AssertSqlSafe(sql))
        .execute(&mut connection)
        .await?;
    connection.close().await
}
