//! How a file is cut into statements and transactions.

use beanbed::prelude::*;

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use beanbed::postgres::Postgres;

    use crate::migrations::{log_of, refusal};
    use crate::support::{Database, assert_has, folder, on};

    const LOG: &str = include_str!("log.sql");
    const MOOD: (&str, &str) = ("1_mood.sql", "CREATE TYPE mood AS ENUM ('a');");

    fn failure_of(name: &str, text: &str) -> String {
        refusal(&[(name, text)])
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
    fn a_statement_that_only_looks_unfit_for_a_transaction_has_one() {
        let view = "CREATE MATERIALIZED VIEW v AS SELECT 1 AS a; CREATE UNIQUE INDEX ON v (a);";
        let texts = [
            "ALTER TYPE mood ADD VALUE 'b'",
            "REFRESH MATERIALIZED VIEW CONCURRENTLY v",
            "REINDEX TABLE log",
        ]
        .map(|statement| {
            format!(
                "SET LOCAL app.mark = 'held'; LOCK log; SAVEPOINT own; {statement}; RELEASE own;
             INSERT INTO log (entry) VALUES (current_setting('app.mark'));"
            )
        });
        let [add, refresh, reindex] = texts.each_ref().map(String::as_str);
        let files = [
            MOOD,
            ("2_v.sql", view),
            ("3_a.sql", add),
            ("4_b.sql", refresh),
            ("5_c.sql", reindex),
        ];
        assert_eq!(log_of(&files), "held,held,held");
    }

    #[test]
    fn nothing_runs_twice_when_a_transaction_has_to_end_early() {
        let next = "INSERT INTO log (entry) VALUES (currval('log_id_seq'));";
        let text =
            format!("LOG a; ALTER TYPE mood ADD VALUE 'b'; SELECT 'b'::mood; VACUUM log; {next}");
        // The default of `id` is taken first.
        assert_eq!(log_of(&[MOOD, ("2_b.sql", &text)]), "a,2");
    }

    #[test]
    fn a_file_that_may_be_meant_for_psql_is_not_failed_by_deferred_triggers() {
        let text = "ALTER TYPE mood ADD VALUE 'b';
            CREATE TABLE t (id int PRIMARY KEY, parent int REFERENCES t INITIALLY DEFERRED);
            INSERT INTO t VALUES (1, 1); ALTER TABLE t ADD name text; LOG a;";
        assert_eq!(log_of(&[MOOD, ("2_b.sql", text)]), "a");
    }

    #[test]
    fn a_file_may_commit_its_tools_transaction_and_begin_the_next() {
        let text = "LOCK log; ALTER TYPE mood ADD VALUE 'b'; COMMIT; BEGIN;
        INSERT INTO log (entry) VALUES ('b'::mood);";
        assert_eq!(log_of(&[MOOD, ("2_b.sql", text)]), "b");
        assert_eq!(log_of(&[("1_a/up.sql", MOOD.1), ("2_b/up.sql", text)]), "b");
    }

    #[test]
    fn a_rollback_takes_back_what_its_tool_would_lose() {
        let text = "LOG a; BEGIN; LOG b; ROLLBACK; LOG c;";
        let lock = "LOCK log; BEGIN; LOG d; COMMIT;";
        assert_eq!(log_of(&[("a.sql", text), ("b.sql", lock)]), "a,c,d");
        assert_eq!(log_of(&[("1_a/up.sql", text)]), "c");
    }

    #[test]
    fn a_file_may_create_a_database() {
        let text = "CREATE DATABASE made_by_a_file; LOG a; DROP DATABASE made_by_a_file;";
        assert_eq!(log_of(&[("1_a.sql", text)]), "a");
    }

    #[test]
    fn what_all_templates_share_gets_a_hint() {
        let role = "CREATE ROLE made_by_a_file; COMMIT;";
        assert_eq!(log_of(&[("1_a.sql", role)]), "");
        let cases = [
            (role, "share the server's roles"),
            ("ALTER TABLE log OWNER TO nobody_made", "--no-owner"),
            (
                "ALTER DATABASE shop SET timezone = 'UTC'",
                "current_database()",
            ),
            ("CREATE DATABASE postgres", "only one of them"),
        ];
        for (text, hint) in cases {
            assert_has(
                &failure_of("1_a.sql", text),
                &["1_a.sql:1: ERROR", "hint: ", hint],
            );
        }
        // The hint's own advice works.
        let tolerant = "DO $$ BEGIN CREATE ROLE made_by_a_file;
        EXCEPTION WHEN duplicate_object OR unique_violation THEN END $$; LOG a;";
        assert_eq!(log_of(&[("1_a.sql", tolerant)]), "a");
    }

    /// The readers slice text by byte offsets, and run before the server can refuse anything.
    #[test]
    fn random_text_gives_an_error_with_its_place_and_never_a_panic() {
        const PIECES: [&str; 24] = [
            "\n",
            "\r",
            "\r\n",
            ";",
            "'",
            "$é$",
            "/*",
            "--",
            "\\",
            "é",
            "\u{feff}",
            "${",
            "}",
            "E'",
            "BEGIN;",
            "COMMIT;",
            "COPY log FROM stdin;",
            "\n\\.",
            "\n-- migrate:up\n",
            "\n-- migrate:down\n",
            "\n-- +goose Down\n",
            "\n-- +goose StatementBegin\n",
            "\n-- +goose StatementEnd\n",
            "\n-- +migrate Down\n",
        ];
        let starts = [
            ("1_a.sql", ""),
            ("1_a.sql", "-- migrate:up\n"),
            ("1_a.sql", "-- +goose Up\n"),
            ("1_a.sql", "-- +migrate Up\n"),
            ("R__a.sql", ""),
        ];
        let mut random = fastrand::Rng::with_seed(31);
        for (name, start) in starts.into_iter().cycle().take(20) {
            let rest: String = (0..12).map(|_| random.choice(PIECES).unwrap()).collect();
            let text = format!("{start}SELECT 1 / 0;\n{rest}");
            assert_has(
                &failure_of(name, &text),
                &["a migration failed", &format!("{name}:")],
            );
        }
    }
}
