//! Each client, with a URL and with its parts, on a template from files and from its own migrator.

use beanbed::postgres::Postgres;
use beanbed::prelude::*;

/// Gives 2 only in a database that no other test has used.
const JOIN: &str = "INSERT INTO members (name) VALUES ('grace') RETURNING id";

const FROM_PARTS: &str = "postgres://${postgres.user}:${postgres.password}@${postgres.host}:\
    ${postgres.port}/${postgres.name}";

/// Makes a module of these tests for each way to set up the database.
macro_rules! in_each_way {
    ($folder:literal, $migrated:expr, $($test:item)*) => {
        in_each_way!(@ files_and_url, Postgres::new().sql($folder), "${postgres.url}", $($test)*);
        in_each_way!(@ files_and_parts, Postgres::new().sql($folder), FROM_PARTS, $($test)*);
        in_each_way!(@ migrator_and_url, $migrated, "${postgres.url}", $($test)*);
        in_each_way!(@ migrator_and_parts, $migrated, FROM_PARTS, $($test)*);
    };
    (@ $name:ident, $postgres:expr, $url:expr, $($test:item)*) => {
        fn $name() -> ContextRunner {
            let runner = ContextRunner::new().configuration(app).configuration($postgres);
            runner.property("database.url", $url).deny_warnings()
        }

        #[context_from(self::$name)]
        mod $name {
            use super::*;
            $($test)*
        }
    };
}

mod with_sqlx {
    use sqlx::PgPool;

    use super::*;

    /// It leaves the pool open.
    async fn open(url: String) -> Result<PgPool, BoxError> {
        let pool = PgPool::connect(&url).await?;
        sqlx::migrate!("migrations/sqlx").run(&pool).await?;
        Ok(pool)
    }

    #[configuration]
    mod app {
        use super::*;

        #[bean(destroy = PgPool::close)]
        async fn pool(#[value("${database.url}")] url: String) -> sqlx::Result<PgPool> {
            PgPool::connect(&url).await
        }
    }

    in_each_way! {
        "migrations/sqlx", Postgres::new().migrate_async(open),

        #[tokio::test]
        async fn joins(pool: &PgPool) {
            let id: i32 = sqlx::query_scalar(JOIN).fetch_one(pool).await.unwrap();
            assert_eq!(id, 2);
        }

        #[tokio::test(flavor = "multi_thread")]
        async fn fills_its_pool(pool: &PgPool) {
            let mut held = Vec::new();
            for _ in 0..10 {
                held.push(pool.begin().await.unwrap());
            }
            let id: i32 = sqlx::query_scalar(JOIN).fetch_one(&mut *held[9]).await.unwrap();
            assert_eq!(id, 2);
        }
    }
}

mod with_diesel {
    use std::sync::Mutex;

    use diesel::connection::SimpleConnection;
    use diesel::prelude::*;
    use diesel::sql_types::Integer;
    use diesel_migrations::{FileBasedMigrations, MigrationHarness};

    use super::*;

    fn migrate(url: String) -> Result<(), BoxError> {
        let migrations = FileBasedMigrations::from_path("migrations/diesel")?;
        PgConnection::establish(&url)?
            .run_pending_migrations(migrations)
            .map(drop)
    }

    #[configuration]
    mod app {
        use super::*;

        #[bean]
        fn connection(
            #[value("${database.url}")] url: String,
        ) -> Result<Mutex<PgConnection>, BoxError> {
            Ok(Mutex::new(PgConnection::establish(&url)?))
        }
    }

    fn join(connection: &mut PgConnection) -> i32 {
        connection.batch_execute(JOIN).unwrap();
        let highest = diesel::dsl::sql::<Integer>("SELECT max(id) FROM members");
        highest.get_result(connection).unwrap()
    }

    in_each_way! {
        "migrations/diesel", Postgres::new().migrate(migrate),

        #[test]
        fn joins(connection: &Mutex<PgConnection>) {
            assert_eq!(join(&mut connection.lock().unwrap()), 2);
        }

        #[test]
        fn leaves_a_transaction_open(connection: &Mutex<PgConnection>) {
            let mut connection = connection.lock().unwrap();
            connection.begin_test_transaction().unwrap();
            assert_eq!(join(&mut connection), 2);
        }
    }
}

mod with_tokio_postgres {
    use tokio_postgres::{Client, NoTls};

    use super::*;

    async fn connect(url: &str) -> Result<Client, BoxError> {
        let (client, connection) = tokio_postgres::connect(url, NoTls).await?;
        tokio::spawn(connection);
        Ok(client)
    }

    async fn migrate(url: String) -> Result<(), BoxError> {
        let sql = concat!(
            include_str!("../migrations/sqlx/2_members.up.sql"),
            include_str!("../migrations/sqlx/10_seed.up.sql"),
        );
        Ok(connect(&url).await?.batch_execute(sql).await?)
    }

    #[configuration]
    mod app {
        use super::*;

        #[bean]
        async fn client(#[value("${database.url}")] url: String) -> Result<Client, BoxError> {
            connect(&url).await
        }
    }

    in_each_way! {
        "migrations/sqlx", Postgres::new().migrate_async(migrate),

        #[tokio::test]
        async fn joins(client: &Client) {
            assert_eq!(client.query_one(JOIN, &[]).await.unwrap().get::<_, i32>(0), 2);
        }

        #[test]
        fn is_open_in_a_sync_test(client: &Client) {
            assert!(!client.is_closed());
        }
    }
}
