//! Layouts, scripts and functions.

use beanbed::prelude::*;

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use std::fs;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use beanbed::postgres::Postgres;

    use super::*;
    use crate::support::{Client, Database, assert_has, failure, folder, on};

    const LOG: &str = "CREATE TABLE log (id serial, entry text);";

    /// The names of the files that run, in their order.
    fn order(names: &[&str]) -> String {
        let texts = names
            .iter()
            .map(|name| format!("INSERT INTO log (entry) VALUES ('{name}')"));
        let texts: Vec<_> = texts.collect();
        let files = names
            .iter()
            .zip(&texts)
            .map(|(name, text)| (*name, text.as_str()));
        let (first, files) = (
            folder(&[("log.sql", LOG)]),
            folder(&files.collect::<Vec<_>>()),
        );
        let postgres = Postgres::new()
            .sql(first.path().join("log.sql"))
            .sql(files.path());
        Database::open(&on(postgres)).ask("SELECT entry FROM log ORDER BY id")
    }

    /// The failure of a folder with one file, without the folder's path.
    fn failure_of(name: &str, text: &str) -> String {
        let files = folder(&[(name, text)]);
        let failure = failure(&on(Postgres::new().sql(files.path())));
        failure.replace(&format!("{}/", files.path().display()), "")
    }

    #[test]
    fn the_layout_of_sqlx() {
        let names = [
            "10_c.sql",
            "2_b.up.sql",
            "2_b.down.sql",
            "0001_a.sql",
            "README.md",
            ".1.sql",
        ];
        assert_eq!(order(&names), "0001_a.sql,2_b.up.sql,10_c.sql");
    }

    #[test]
    fn the_layout_of_diesel() {
        let up = [
            "00000000000000_setup/up.sql",
            "20230101000000_a/up.sql",
            "2024-01-31-120000_b/up.sql",
            "2024-01-31-120000-0001_a/up.sql",
            "20250101000000_d/up.sql",
        ];
        let all = [&up[..], &["20230101000000_a/down.sql"]].concat();
        assert_eq!(order(&all), up.join(","));
    }

    #[test]
    fn the_layouts_of_flyway_and_refinery() {
        let up = [
            "B1__a.sql",
            "V1_2__b.sql",
            "x/V1.10__c.sql",
            "U3__d.sql",
            "V10__e.sql",
            "R__a.sql",
        ];
        let all = [&up[..], &["V1__a.sql", "U10__e.sql"]].concat();
        assert_eq!(order(&all), up.join(","));
    }

    #[test]
    fn a_folder_that_cannot_be_ordered_is_refused() {
        let of = |files: &[(&str, &str)]| failure(&on(Postgres::new().sql(folder(files).path())));
        assert_has(
            &of(&[("1_a.sql", ""), ("seed.sql", "")]),
            &["seed.sql has no version"],
        );
        assert_has(
            &of(&[("V1__a.rs", "")]),
            &["V1__a.rs is a migration in Rust"],
        );
        assert_has(
            &of(&[("notes.txt", "")]),
            &["there is no .sql file to run in"],
        );
        assert_has(
            &failure(&on(Postgres::new().sql("migratoins"))),
            &["cannot read", "migratoins"],
        );
    }

    #[test]
    fn a_failure_has_the_file_the_line_and_the_servers_message() {
        let cases = [
            (
                "SELECT 'é;';\n\nSELECT 'ééé',\n nmae;",
                ":4: ERROR: column \"nmae\" does not exist",
            ),
            (
                "-- a\nCREATE TABLE t (a int NOT NULL);\n/* b */\nINSERT INTO t VALUES (NULL)",
                ":4: ERROR: null value",
            ),
            (
                "SELECT 1;\nSELECT 'open;\n",
                ":2: ERROR: unterminated quoted string",
            ),
            ("SELECT 1;\n/* open", ":2: ERROR: unterminated /* comment"),
            (
                "SELECT 1;\nBEGIN;\nSELECT 2;",
                ":2: this transaction is never committed",
            ),
            ("\n\\i other.sql\n", ":2: \\i is for psql, and no SQL"),
        ];
        for (sql, message) in cases {
            assert_has(&failure_of("1_a.sql", sql), &[&format!("1_a.sql{message}")]);
        }
    }

    #[test]
    fn a_file_is_a_transaction_unless_it_cannot_be() {
        let commit = "DO $$ BEGIN COMMIT; END $$;";
        let files = folder(&[
            (
                "1_in.sql",
                "CREATE TABLE t (a int); LOCK TABLE t; CREATE TYPE mood AS ENUM ('a');",
            ),
            (
                "2_index.sql",
                "SELECT 1; CREATE INDEX CONCURRENTLY i ON t (a); VACUUM t;",
            ),
            (
                "3_enum.sql",
                "ALTER TYPE mood ADD VALUE 'b'; SELECT 'b'::mood;",
            ),
            (
                "4_sqlx.sql",
                &format!("\u{feff}-- no-transaction\n{commit}"),
            ),
            ("5_diesel/up.sql", commit),
            ("5_diesel/metadata.toml", "run_in_transaction = false"),
            (
                "6_own.sql",
                "BEGIN; INSERT INTO t VALUES (1); ROLLBACK; INSERT INTO t VALUES (2);",
            ),
            (
                "7_dbmate.sql",
                "-- migrate:up\nINSERT INTO t VALUES (3);\n-- migrate:down\nDROP TABLE t;",
            ),
            (
                "8_dump.sql",
                "\\restrict k\nCOPY t (a) FROM stdin;\n4\n5\n\\.\nINSERT INTO t VALUES (6);",
            ),
        ]);
        let database = Database::open(&on(Postgres::new().sql(files.path())));
        assert_eq!(database.ask("SELECT a FROM t"), "2,3,4,5,6");
    }

    /// Each statement logs a text that is quoted in some way, among comments that look like SQL.
    #[test]
    fn random_scripts_are_cut_where_their_statements_end() {
        const PIECES: [&str; 13] = [
            ";", "'", "\"", "\\", "--", "/*", "*/", "$$", "$a$", "(", "\n", "é", " end ",
        ];
        let mut random = fastrand::Rng::with_seed(23);
        let (mut script, mut expected) = (LOG.to_owned(), Vec::new());
        for number in 0..400 {
            let text: String = (0..random.usize(..6))
                .map(|_| random.choice(PIECES).unwrap())
                .collect();
            let doubled = text.replace('\'', "''");
            let quoted = match random.usize(..4) {
                0 => format!("'{doubled}'"),
                1 => format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
                2 => format!("$q1${text}$q1$"),
                _ => format!("(SELECT '{doubled}' AS \"x{}\")", text.replace('"', "\"\"")),
            };
            let comment = ["", "-- ';\n", "/* ; /* ' */ $$ */", ";"][random.usize(..3)];
            let insert = format!("INSERT INTO log (entry) {comment} SELECT {quoted} AS a$b$");
            script += &match random.usize(..8) {
                0 => format!(
                    "CREATE RULE r{number} AS ON DELETE TO log DO (NOTIFY a; NOTIFY b); {insert};"
                ),
                1 => format!("DO $do$ BEGIN {insert}; END $do$;"),
                _ => format!("{insert};{comment}"),
            };
            expected.push(text);
        }
        // This fails if it is sent together with any other statement.
        script += "VACUUM log";
        let files = folder(&[("1_random.sql", &script)]);
        let database = Database::open(&on(Postgres::new().sql(files.path())));
        assert_eq!(
            database.ask("SELECT entry FROM log ORDER BY id"),
            expected.join(",")
        );

        if database.ask("SELECT current_setting('server_version_num')::int >= 140000") == "t" {
            let atomic = "CREATE FUNCTION f() RETURNS int BEGIN ATOMIC
                SELECT 1; SELECT CASE WHEN true THEN 2 END; END; VACUUM pg_am";
            let files = folder(&[("1_atomic.sql", atomic)]);
            let database = Database::open(&on(Postgres::new().sql(files.path())));
            assert_eq!(database.ask("SELECT f()"), "2");
        }
    }

    #[test]
    fn an_edited_migration_is_not_served_stale() {
        let files = folder(&[("1_a.sql", "CREATE VIEW v AS SELECT 1")]);
        let runner = on(Postgres::new().sql(files.path()));
        let answer = || Database::open(&runner).ask("SELECT * FROM v");
        assert_eq!(answer(), "1");
        fs::write(files.path().join("1_a.sql"), "CREATE VIEW v AS SELECT 2").unwrap();
        assert_eq!(answer(), "2");
        fs::write(
            files.path().join("2_b.sql"),
            "CREATE OR REPLACE VIEW v AS SELECT 3",
        )
        .unwrap();
        assert_eq!(answer(), "3");
    }

    #[test]
    fn steps_run_once_in_their_order_and_may_leave_connections_open() {
        let add = |url: String, name: &str| {
            let client = Box::leak(Box::new(Client::connect(&url)?));
            client.try_ask(&format!("INSERT INTO members (name) VALUES ('{name}')"))?;
            client
                .try_ask("BEGIN; LOCK TABLE members; DELETE FROM members")
                .map(drop)?;
            client.try_ask("ROLLBACK; BEGIN; SELECT FROM members")
        };
        let postgres = (Postgres::new().sql("tests/postgres/sql/members.sql"))
            .migrate(move |url| add(url, "first"))
            .sql("tests/postgres/sql/grace.sql")
            .migrate_async(async move |url| {
                tokio::task::spawn_blocking(move || add(url, "last"))
                    .await
                    .unwrap()
            });
        let runner = on(postgres);
        for database in [(); 2].map(|()| Database::open(&runner)) {
            assert_eq!(
                database.ask("SELECT name FROM members"),
                "ada,first,grace,last"
            );
        }
    }

    #[test]
    fn a_failed_function_is_tried_once_and_shows_no_password() {
        static CALLS: AtomicUsize = AtomicUsize::new(0);
        let runner = on(Postgres::new().migrate(|url| -> Result<(), BoxError> {
            CALLS.fetch_add(1, Ordering::Relaxed);
            panic!("no luck at {url}")
        }));
        let password = Database::open(&on(Postgres::new())).property("postgres.password");
        for message in [failure(&runner), failure(&runner)] {
            assert_has(
                &message,
                &[
                    "a migration failed",
                    "migrations.rs:",
                    "it panicked: no luck at",
                ],
            );
            assert!(!message.contains(&password), "{message}");
        }
        assert_eq!(CALLS.load(Ordering::Relaxed), 1);
    }
}
