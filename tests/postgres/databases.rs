//! What a context gets.

use beanbed::Property;
use beanbed::postgres::{Postgres, sql};
use beanbed::prelude::*;

use crate::locales::can_sort_as_usual;
use crate::support::{Client, Database, Url, assert_has, failure, folder, on};

pub(crate) fn members() -> ContextRunner {
    on(Postgres::new().sql("tests/postgres/sql/members.sql"))
}

#[context_from(members)]
#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use std::time::Duration;

    use super::*;

    #[test]
    fn contexts_share_no_rows(runner: ContextRunner) {
        let (first, second) = (Database::open(&runner), Database::open(&runner));
        first.ask("INSERT INTO members (name) VALUES ('grace')");
        assert_eq!(first.ask("SELECT * FROM members"), "1|ada,2|grace");
        assert_eq!(second.ask("SELECT * FROM members"), "1|ada");
    }

    #[test]
    fn the_parts_make_a_url(runner: ContextRunner) {
        let url = "postgresql://${postgres.user}:${postgres.password}@${postgres.host}:\
            ${postgres.port}/${postgres.name}";
        let database = Database::open(&runner.property("database.url", url));
        let name = database.ask("SELECT current_database() FROM members");
        assert_eq!(name, database.property("postgres.name"));
    }

    #[tokio::test(start_paused = true)]
    async fn paused_time_neither_stops_the_start_nor_moves() {
        let before = tokio::time::Instant::now();
        let migrate = async |url: String| {
            tokio::time::sleep(Duration::from_millis(5)).await;
            tokio::task::spawn_blocking(move || Client::connect(&url).map(drop))
                .await
                .unwrap()
        };
        let context = on(Postgres::new().migrate_async(migrate))
            .start_async()
            .await
            .unwrap();
        assert!(context.bean::<Url>().0.starts_with("postgres://"));
        context.close_async().await.unwrap();
        assert_eq!(before.elapsed(), Duration::ZERO);
    }

    #[tokio::test(flavor = "multi_thread")]
    async fn an_async_test_takes_the_url(url: &Url) -> Result<(), BoxError> {
        let (client, connection) = tokio_postgres::connect(&url.0, tokio_postgres::NoTls).await?;
        tokio::spawn(connection);
        assert_eq!(client.query("SELECT FROM members", &[]).await?.len(), 1);
        Ok(())
    }

    #[test]
    fn a_cached_context_is_found_again() {
        let [first, second] = [(); 2].map(|()| Database::open(&members().cached()));
        assert_eq!(first.url, second.url);
    }

    #[test]
    fn text_folds_and_sorts_as_on_a_usual_server(runner: ContextRunner) {
        let database = Database::open(&runner);
        assert_eq!(database.ask("SELECT lower('É'), upper('é')"), "é|É");
        if can_sort_as_usual(&database) {
            let sorted = "SELECT unnest(ARRAY['b', 'Z', 'é', 'a', 'B']) ORDER BY 1";
            assert_eq!(database.ask(sorted), "a,b,B,é,Z");
        }
    }

    #[test]
    fn copies_keep_what_a_migration_did_to_the_database_itself() {
        let files = folder(&[(
            "1_database.sql",
            "CREATE SCHEMA \"My App\";
             DO $$ DECLARE db text := current_database(); BEGIN
                EXECUTE format('ALTER DATABASE %I SET search_path = \"My App\", public', db);
                EXECUTE format('ALTER DATABASE %I SET app.motto = %L', db, 'it''s a=b, \\c');
                EXECUTE format('ALTER ROLE CURRENT_USER IN DATABASE %I SET work_mem = 777', db);
                EXECUTE format('REVOKE TEMPORARY ON DATABASE %I FROM PUBLIC', db);
                EXECUTE format('GRANT CREATE ON DATABASE %I TO pg_monitor', db);
                EXECUTE format('COMMENT ON DATABASE %I IS %L', db, 'ours');
             END $$",
        )]);
        let runner = on(Postgres::new().sql(files.path()));
        for _first_and_second in 0..2 {
            let database = Database::open(&runner);
            let facts = database.ask(
                "SELECT current_schemas(false), current_setting('app.motto'),
                        current_setting('work_mem'), shobj_description(oid, 'pg_database'),
                        has_database_privilege('public', oid, 'TEMPORARY'),
                        has_database_privilege('public', oid, 'CONNECT'),
                        has_database_privilege('pg_monitor', oid, 'CREATE')
                 FROM pg_database WHERE datname = current_database()",
            );
            assert_eq!(facts, r#"{"My App",public}|it's a=b, \c|777kB|ours|f|t|t"#);
            database.close();
        }
    }

    #[test]
    fn settings_reach_the_server() {
        let postgres = (Postgres::new().setting("TimeZone", "Asia/Tokyo"))
            .setting("app.motto", "it's ${odd}\\ # \n")
            .setting("search_path", "a, b");
        let database = Database::open(&on(postgres));
        let settings = database.ask("SHOW timezone; SHOW app.motto; SHOW search_path");
        assert_eq!(settings, "Asia/Tokyo,it's ${odd}\\ # \n,a, b");
    }

    #[test]
    fn nobody_gets_in_without_the_password(runner: ContextRunner) {
        let database = Database::open(&runner);
        let password = database.property("postgres.password");
        for login in ["", ":postgres"] {
            let url = database.url.replace(&format!(":{password}"), login);
            assert_has(&Client::connect(&url).err().unwrap(), &["password"]);
        }
        let ways_in = "SHOW listen_addresses; SHOW unix_socket_directories";
        assert_eq!(database.ask(ways_in), "127.0.0.1,");
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            let folder = format!("{}/..", database.ask("SHOW data_directory"));
            assert_eq!(std::fs::metadata(folder).unwrap().mode() & 0o777, 0o700);
        }
    }

    #[test]
    fn a_wrong_setting_is_named() {
        let with = |name| failure(&on(Postgres::new().setting(name, 1)));
        assert_has(
            &with("work_mme"),
            &["unrecognized configuration parameter \"work_mme\""],
        );
        assert_has(
            &with("a = b"),
            &["\"a = b\" is not the name of a PostgreSQL setting"],
        );
        assert_has(
            &with("port"),
            &["the setting \"port\" is beanbed's to choose"],
        );
    }

    #[test]
    fn sixty_four_contexts_at_once_have_their_connections() {
        // Its own template, and a small one.
        let runner = on(Postgres::new().migrate(|_| Ok::<_, BoxError>(())));
        let all_in = std::sync::Barrier::new(64);
        std::thread::scope(|scope| {
            for _ in 0..64 {
                scope.spawn(|| {
                    // Nothing panics before the barrier, where the others would wait for ever.
                    let context = runner.start();
                    let connect = |it: &ApplicationContext| Client::connect(&it.bean::<Url>().0);
                    let clients = [(); 2].map(|()| context.as_ref().map(connect));
                    all_in.wait();
                    for client in clients {
                        assert_eq!(client.unwrap().unwrap().ask("SELECT 1"), "1");
                    }
                });
            }
        });
    }
}

#[context_from(members)]
#[enabled_if(beanbed::postgres::is_available)]
#[sql("tests/postgres/sql/linus.sql")]
mod with_files {
    use super::*;

    fn names(url: &Url) -> String {
        Client::connect(&url.0)
            .unwrap()
            .ask("SELECT name FROM members ORDER BY id")
    }

    #[test]
    fn a_module_has_them(url: &Url) {
        assert_eq!(names(url), "ada,linus");
    }

    #[sql("tests/postgres/sql/grace.sql")]
    #[test]
    fn a_test_adds_its_own(url: &Url) {
        assert_eq!(names(url), "ada,linus,grace");
    }

    #[sql("tests/postgres/sql/grace.sql", inherit = false)]
    #[test]
    fn or_has_only_its_own(url: &Url) {
        assert_eq!(names(url), "ada,grace");
    }

    #[sql("tests/postgres/sql/linus.sql")]
    #[test]
    fn a_failure_has_its_place(runner: ContextRunner) {
        assert_has(
            &failure(&runner),
            &["tests/postgres/sql/linus.sql:1: ERROR: duplicate key"],
        );
    }
}

#[test]
fn a_start_in_which_nothing_reads_the_database_fails_before_any_factory() {
    let pool = |Property(_): Property<String>| -> u8 { panic!("a factory ran") };
    let pool =
        BeanDefinition::new("pool", pool).value(0, "${database.url:postgres://db.invalid/dev}");
    let runner = (ContextRunner::new().configuration(Configuration::new("app").bean(pool)))
        .configuration(
            Postgres::new().migrate(|_| -> Result<(), BoxError> { panic!("it migrated") }),
        )
        .property("databse.url", "${postgres.url}");
    let message = failure(&runner);
    assert_has(&message, &["nothing reads", "postgres.url"]);
    assert!(!message.contains("panicked"), "{message}");
}

#[test]
fn fields_of_a_struct_that_no_property_fills_are_named() {
    #[derive(serde::Deserialize)]
    #[expect(dead_code)]
    struct Settings {
        host: String,
        username: String,
        database_name: String,
    }
    let pool =
        BeanDefinition::new("pool", |Property(_): Property<Settings>| ()).bind(0, "postgres");
    let runner = ContextRunner::new().configuration(Configuration::new("app").bean(pool));
    let unset = "not set: \"postgres.database_name\", \"postgres.username\"\n";
    assert_has(
        &failure(&runner.configuration(Postgres::new())),
        &[unset, "${postgres.name}"],
    );
}

#[test]
fn a_bean_on_another_database_gets_a_warning() {
    let replica = BeanDefinition::new("replica", |Property(url): Property<String>| url);
    let replica = Configuration::new("replica").bean(replica.value(0, "${replica.url}"));
    let runner = members().configuration(replica).deny_warnings();
    let message = failure(&runner.property("replica.url", "postgres://u:hush@db.invalid/dev"));
    assert_has(&message, &["replica.url", "other_database"]);
    assert!(!message.contains("hush"), "{message}");
}

#[sql("tests/postgres/sql/grace.sql")]
#[test]
fn files_need_a_database(runner: ContextRunner) {
    assert_has(
        &failure(&runner),
        &["grace.sql", "the context has no database"],
    );
}
