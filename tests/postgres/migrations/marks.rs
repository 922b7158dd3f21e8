//! What each tool makes of the comments and side files that it knows.

use beanbed::prelude::*;

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use crate::migrations::{folder_of, log_at, log_of, refusal};
    use crate::support::assert_has;

    /// Fails in a transaction, and in a message with other statements.
    const COMMITS: &str = "DO $$ BEGIN COMMIT; END $$;";

    #[test]
    fn the_way_down_is_left_out_however_it_is_spelled() {
        let marks = [
            ("-- +goose up", "-- +goose down"),
            ("--+goose Up", "--+goose Down"),
            ("--  +goose  UP ", "--\t+goose DOWN\r"),
            ("--migrate:up", "--migrate:down"),
            ("-- +migrate Up", "-- +migrate Down notransaction"),
            ("", "--+goose down"),
            ("", "--migrate:down"),
        ];
        let texts =
            marks.map(|(up, down)| format!("-- A title\n\n{up}\nLOG up;\n{down}\nLOG down;\n"));
        let names =
            ["1_a", "2_a", "3_a", "4_a", "5_a", "6_a", "7_a"].map(|name| format!("{name}.sql"));
        let files: Vec<_> = names
            .iter()
            .zip(&texts)
            .map(|(name, text)| (&**name, &**text))
            .collect();
        assert_eq!(log_of(&files), ["up"; 7].join(","));
        // Now the folder is goose's, and then a file is alone.
        assert_eq!(log_of(&files[..3]), "up,up,up");
        assert_eq!(log_at(&folder_of(&files).path().join("4_a.sql")), "up");
    }

    #[test]
    fn a_way_down_that_would_run_is_refused() {
        let marks = [
            ("", "---- create above / drop below ----"),
            ("-- Up Migration", "-- Down Migration"),
            ("", "-- //@UNDO"),
            ("-- !Ups", "-- !Downs"),
            ("-- +migrate Up", "-- +migrate down"),
            ("-- +goose Up", "  -- +goose Down"),
            ("-- +goose Up", "-- +goose Downs"),
            ("-- migrate:up", "-- migrate:DOWN"),
            ("-- migrate:up", "  -- migrate:down"),
        ];
        for (up, down) in marks {
            let text = format!("{up}\nLOG up;\n{down}\nLOG down;");
            assert_has(
                &refusal(&[("1_a.sql", &text)]),
                &["1_a.sql:3: ", "`.command("],
            );
        }
    }

    #[test]
    fn a_comment_that_only_resembles_a_mark_is_none() {
        let files = [
            ("1_a.sql", "LOG a;\n-- Down migration\n-- DROP TABLE log;"),
            (
                "2_b.sql",
                "/*\n-- Down migration\nDROP TABLE log;\n*/ LOG b;",
            ),
            ("3_c.sql", "-- migrate: downstream tables\nLOG c;"),
            ("4_d.sql", "-- migrate:downstream tables\nLOG d;"),
        ];
        assert_eq!(log_of(&files), "a,b,c,d");
    }

    #[test]
    fn each_part_of_a_dbmate_file_runs_by_its_own_options() {
        let text = format!(
            "-- migrate:up\nLOCK log; LOG a;\n-- migrate:down\nLOG x;\n\
         -- migrate:up transaction:false\n{COMMITS}\n-- migrate:down\n\
         -- migrate:up\nLOG b;\n-- migrate:down\nLOG y;"
        );
        assert_eq!(log_of(&[("1_a.sql", &text)]), "a,b");
    }

    #[test]
    fn goose_ends_a_message_at_a_semicolon_that_ends_a_line() {
        let block = "DO $$ BEGIN\nLOG a;\nEND $$;";
        let marked =
            format!("-- +goose Up\n-- +goose StatementBegin\n{block}\n-- +goose StatementEnd");
        assert_eq!(log_of(&[("1_a.sql", &marked)]), "a");
        let cases = [
            (block, ":2: ERROR: unterminated dollar-quoted string"),
            (
                "SELECT 1\n-- +goose Down",
                ":2: this does not end in a semicolon",
            ),
            (
                "-- +goose StatementBegin\nSELECT 1;",
                ":2: this has no `StatementEnd`",
            ),
            ("-- +goose ENVSUB ON", ":2: only goose knows the variables"),
            (
                "-- +goose NO TRANSACTION\nSELECT 1; VACUUM log;",
                ":3: ERROR: VACUUM cannot run inside",
            ),
        ];
        for (text, message) in cases {
            assert_has(
                &refusal(&[("1_a.sql", &format!("-- +goose Up\n{text}"))]),
                &[message],
            );
        }
    }

    #[test]
    fn each_tool_has_its_mark_for_a_file_without_a_transaction() {
        let cases = [
            ("1_a.sql", "-- no-transaction", "", ""),
            ("1_a.sql", "-- +goose no transaction\n-- +goose Up", "", ""),
            ("1_a.sql", "-- +migrate Up notransaction", "", ""),
            (
                "1_a/up.sql",
                "",
                "1_a/metadata.toml",
                "run_in_transaction = false",
            ),
            ("1_a/migration.sql", "", "", ""),
            (
                "V1__a.sql",
                "",
                "V1__a.sql.conf",
                "executeInTransaction = false",
            ),
        ];
        for (name, mark, side_file, setting) in cases {
            let text = format!("{mark}\nDO $$ BEGIN LOG a; COMMIT; END $$;");
            let files = [(name, text.as_str()), (side_file, setting)];
            assert_eq!(
                log_of(&files[..1 + usize::from(!side_file.is_empty())]),
                "a",
                "{name}"
            );
        }
    }

    #[test]
    fn a_known_tool_fails_where_its_deployment_would() {
        let index = "CREATE INDEX CONCURRENTLY ON log (id);";
        let new_value = "ALTER TYPE mood ADD VALUE 'b'; SELECT 'b'::mood;";
        let both = format!("-- no-transaction\n{index} {index}");
        let copy = "COPY log (entry) FROM stdin;\na\n\\.";
        let in_transaction = "CONCURRENTLY cannot run inside a transaction block";
        let (sqlx, diesel) = (("1_a.sql", "-- no-transaction\n"), ("1_a/up.sql", ""));
        let cases = [
            (sqlx, "2_b.sql", index, in_transaction),
            (sqlx, "2_b.sql", &both, in_transaction),
            (sqlx, "2_b.sql", new_value, "unsafe use of new value"),
            (diesel, "2_b/up.sql", index, in_transaction),
            (diesel, "2_b/up.sql", new_value, "unsafe use of new value"),
            (
                diesel,
                "2_b/up.sql",
                copy,
                "is for psql, and diesel cannot run it",
            ),
            (("U1__a.sql", ""), "V2__b.sql", index, in_transaction),
        ];
        for ((first, mark), name, text, message) in cases {
            let start = format!("{mark}CREATE TYPE mood AS ENUM ('a');");
            assert_has(
                &refusal(&[(first, &start), (name, text)]),
                &[name, message, "hint: "],
            );
        }
    }

    #[test]
    fn flyway_finds_for_itself_what_needs_no_transaction() {
        let files = [
            (
                "V1.1__a.sql",
                "CREATE INDEX CONCURRENTLY ON log (id); VACUUM log;",
            ),
            ("V2__b.sql", "LOCK log; REINDEX TABLE log; LOG a;"),
        ];
        assert_eq!(log_of(&files), "a");
    }

    #[test]
    fn flyways_placeholders_are_refused_unless_they_are_turned_off() {
        assert_has(
            &refusal(&[("V1__a.sql", "\nLOG ${flyway:user};")]),
            &[
                "V1__a.sql:2: only Flyway knows the value of ${flyway:user}",
                "\"flyway\"",
            ],
        );
        let script = ("R__a.sql", "-- ${in a comment}\nLOG ${owner};");
        assert_has(&refusal(&[script]), &["R__a.sql:2: ", "${owner}"]);
        let conf = |text| ("R__a.sql.conf", text);
        assert_eq!(
            log_of(&[script, conf("placeholderReplacement=false")]),
            "${owner}"
        );
        assert_has(
            &refusal(&[script, conf("shouldExecute=false")]),
            &["shouldExecute"],
        );
        assert_has(
            &refusal(&[script, conf("encoding=ISO-8859-2")]),
            &["cannot read iso-8859-2"],
        );
    }

    #[test]
    fn settings_hold_for_later_files_unless_the_tool_resets_them() {
        let dump = "SELECT pg_catalog.set_config('search_path', '', false);";
        let set = "CREATE SCHEMA app; SET search_path = app, public;";
        let report = "INSERT INTO log (entry) VALUES (current_schema);";
        let schema = |first, text, second| log_of(&[(first, text), (second, report)]);
        assert_eq!(schema("V1__a.sql", dump, "V2__b.sql"), "public");
        assert_eq!(schema("V1__a.sql", set, "R__b.sql"), "public");
        assert_eq!(
            schema("V1.1__a.sql", "SET ROLE pg_monitor", "V2__b.sql"),
            "public"
        );
        assert_eq!(schema("1_a/up.sql", dump, "2_b/up.sql"), "public");
        assert_eq!(schema("1_a.sql", set, "2_b.sql"), "app");

        let after_dump = |text| refusal(&[("1_a.sql", dump), ("2_b.sql", text)]);
        assert_has(
            &after_dump(report),
            &["an earlier file has set search_path to \"\""],
        );
        assert_has(
            &after_dump("CREATE TABLE t ()"),
            &["no schema has been selected", "search_path"],
        );
    }

    #[test]
    fn a_tools_own_table_leads_to_the_tool() {
        let cases = [
            (
                "_sqlx_migrations",
                "have sqlx migrate, with `.migrate_async(",
            ),
            (
                "public.__diesel_schema_migrations",
                "have diesel migrate, with `.migrate(",
            ),
            (
                "flyway_schema_history",
                "have Flyway migrate, with `.command(",
            ),
            ("schema_migrations", "have the service's own tool migrate"),
        ];
        for (table, hint) in cases {
            assert_has(
                &refusal(&[("1_a.sql", &format!("DELETE FROM {table}"))]),
                &[hint],
            );
        }
    }
}
