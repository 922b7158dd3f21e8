//! What a test leaves on the server outside of its own tables, and the tests that come after it.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{Client, Database, Way, eventually, folder, on};

fn members(postgres: Postgres) -> Postgres {
    postgres.sql("tests/postgres/sql/members.sql")
}

fn await_absence(server: &Client, condition: &str) {
    eventually(|| (server.ask(&format!("SELECT 1 FROM pg_database WHERE {condition}"))).is_empty());
}

/// Asks for a large result and reads none of it, so that the server's process for it hears nothing.
fn stop_reading(database: &Database) -> TcpStream {
    let message = |kind: &[u8], text: String| {
        [
            kind,
            &(text.len() as u32 + 4).to_be_bytes(),
            text.as_bytes(),
        ]
        .concat()
    };
    let [port, password] = ["postgres.port", "postgres.password"].map(|it| database.property(it));
    let mut stream = TcpStream::connect(format!("127.0.0.1:{port}")).unwrap();
    let start = format!(
        "\0\x03\0\0user\0postgres\0database\0{}\0\0",
        database.name()
    );
    stream.write_all(&message(b"", start)).unwrap();
    stream.read_exact(&mut [0; 9]).unwrap();
    let query = "SELECT repeat('x', 100000) FROM generate_series(1, 100000)\0".to_owned();
    let rest = [message(b"p", format!("{password}\0")), message(b"Q", query)];
    stream.write_all(&rest.concat()).unwrap();
    let is_stuck = "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'ClientWrite'";
    eventually(|| database.ask(is_stuck) == "1");
    stream
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    #[rstest]
    fn a_test_that_stops_reading_holds_up_no_other(
        #[values(Way::Restored, Way::Outside)] way: Way,
    ) {
        let runner = way.apart(Postgres::new(), members);
        let stalled = Database::open(&runner);
        let (server, _unread) = (stalled.beside(), stop_reading(&stalled));
        let mut names = vec![stalled.name()];
        for _ in 0..16 {
            let database = Database::open(&runner);
            assert_eq!(database.ask("DELETE FROM members RETURNING name"), "ada");
            names.push(database.name());
        }
        stalled.close();
        await_absence(&server, &format!("datname IN ('{}')", names.join("', '")));
    }

    #[rstest]
    fn a_transaction_that_outlives_its_test_is_cut_off(
        #[values(Way::Restored, Way::Plain, Way::Outside)] way: Way,
    ) {
        let runner = way.on(members);
        let first = Database::open(&runner);
        let (name, server, kept) = (first.name(), first.beside(), first.connect());
        kept.ask(&format!(
            "BEGIN; GRANT CONNECT ON DATABASE {name} TO pg_monitor"
        ));
        first.close();
        assert_eq!(
            Database::open(&runner).ask("SELECT name FROM members"),
            "ada"
        );
        await_absence(&server, &format!("datname = '{name}'"));
        assert!(kept.try_ask("COMMIT").is_err());
    }

    #[rstest]
    fn what_has_a_name_on_the_whole_server_ends_with_its_test(
        #[values(Way::Restored, Way::Plain, Way::Outside)] way: Way,
    ) {
        let server = Postgres::new().setting("max_prepared_transactions", 2);
        let runner = way.apart(server.setting("wal_level", "logical"), members);
        for round in 0..2 {
            let database = Database::open(&runner);
            let (name, server) = (database.name(), database.beside());
            database.ask("SELECT FROM pg_create_logical_replication_slot('s', 'pgoutput')");
            database
                .ask("CREATE SUBSCRIPTION s CONNECTION '' PUBLICATION p WITH (connect = false)");
            database.ask("BEGIN; DELETE FROM members; PREPARE TRANSACTION 'it''s'");
            server.ask(&format!("ALTER DATABASE {name} ALLOW_CONNECTIONS false"));
            database.close();
            if round == 1 {
                await_absence(&server, &format!("datname = '{name}'"));
            }
        }
    }

    #[rstest]
    fn tests_in_turn_may_drop_and_create_one_role(#[values(Way::Restored, Way::Plain)] way: Way) {
        let runner = way.apart(Postgres::new(), members);
        for _ in 0..10 {
            Database::open(&runner)
                .ask("DROP ROLE IF EXISTS r; CREATE ROLE r; GRANT ALL ON members TO r");
        }
    }

    #[rstest]
    fn a_test_may_replace_its_database(
        #[values(Way::Restored, Way::Plain, Way::Outside)] way: Way,
    ) {
        let runner = way.on(members);
        let replacements = [
            "DROP DATABASE {} WITH (FORCE); CREATE DATABASE {}",
            "ALTER DATABASE {} RENAME TO old_{}; CREATE DATABASE {} TEMPLATE old_{}",
        ];
        let server = Database::open(&runner).beside();
        let mut oids = Vec::new();
        for replacement in replacements {
            let database = Database::open(&runner);
            database.ask("INSERT INTO members (name) VALUES ('grace')");
            for statement in replacement.split(';') {
                server.ask(&statement.replace("{}", &database.name()));
            }
            let both = format!(
                "SELECT oid FROM pg_database WHERE datname ~ '{}$'",
                database.name()
            );
            oids.push(server.ask(&both));
            database.close();
            assert_eq!(
                Database::open(&runner).ask("SELECT name FROM members"),
                "ada"
            );
        }
        await_absence(&server, &format!("oid IN ({})", oids.join(",")));
    }

    #[test]
    fn counts_of_statements_start_at_nothing() {
        let server = Postgres::new().setting("shared_preload_libraries", "pg_stat_statements");
        let install =
            |url: String| Client::connect(&url)?.try_ask("CREATE EXTENSION pg_stat_statements");
        let runner = on(members(server).migrate(install));
        let calls = "SELECT calls FROM pg_stat_statements JOIN pg_database ON oid = dbid
                     WHERE datname = current_database() AND query = 'TABLE members'";
        for _ in 0..2 {
            let database = Database::open(&runner);
            database.ask("TABLE members");
            assert_eq!(database.ask(calls), "1");
        }
    }

    #[test]
    fn the_settings_and_the_login_outlast_a_test_that_changes_them() {
        let runner = Way::Restored.apart(Postgres::new().setting("work_mem", 777), members);
        let changes = [
            "ALTER SYSTEM RESET ALL",
            "ALTER ROLE postgres PASSWORD 'other'",
            "ALTER ROLE postgres NOLOGIN",
            "ALTER ROLE postgres VALID UNTIL '2000-01-01'",
        ];
        for change in changes {
            let database = Database::open(&runner);
            let (client, loaded) = (database.connect(), "SELECT pg_conf_load_time()");
            let before = client.ask(loaded);
            client.ask(change);
            client.ask("SELECT pg_reload_conf()");
            eventually(|| client.ask(loaded) != before);
            database.close();
            assert_eq!(
                Database::open(&runner).ask("SHOW fsync; SHOW work_mem"),
                "off,777kB"
            );
        }
    }

    #[rstest]
    fn a_migration_may_leave_a_client_that_reconnects(
        #[values(Way::Restored, Way::Outside)] way: Way,
    ) {
        for _ in 0..5 {
            let has_started = Arc::new(AtomicBool::new(false));
            let stops = Arc::clone(&has_started);
            let leave_client = move |url: String| {
                let stops = Arc::clone(&stops);
                thread::Builder::new().spawn(move || {
                    while !stops.load(Ordering::Relaxed) {
                        let _ =
                            Client::connect(&url).and_then(|it| it.try_ask("SELECT pg_sleep(60)"));
                    }
                })
            };
            // Each file makes another template.
            let files = folder(&[("1_a.sql", "CREATE VIEW v AS SELECT 1")]);
            let context = way
                .on(|it| it.migrate(leave_client).sql(files.path()))
                .start();
            has_started.store(true, Ordering::Relaxed);
            context.unwrap();
        }
    }
}
