//! Which files of a folder run, and in which order.

use beanbed::prelude::*;

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use beanbed::postgres::Postgres;

    use crate::migrations::{log_of, order, order_with, refusal};
    use crate::support::{assert_has, failure, folder, on};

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
    fn diesel_compares_versions_as_text_without_dashes() {
        let up = [
            "10_c/up.sql",
            "2024-01-01-000000_a/up.sql",
            "2024-02-01_b/up.sql",
            "3_d/up.sql",
        ];
        let passed_over = ["backfill.sql", "3_d/notes.sql"];
        assert_eq!(order(&[&up[..], &passed_over].concat()), up.join(","));
    }

    #[test]
    fn prisma_and_dbmate_compare_names_as_text() {
        let prisma = ["10_b/migration.sql", "2_a/migration.sql"];
        assert_eq!(
            order(&[&prisma[..], &["seed.sql"]].concat()),
            prisma.join(",")
        );

        let names = ["10_b.sql", "2-a.sql", "schema.sql", "old/1_c.sql"];
        assert_eq!(
            order_with("-- migrate:up\n{}\n-- migrate:down", &names),
            "10_b.sql,2-a.sql"
        );
    }

    #[test]
    fn goose_and_sql_migrate_compare_numbers() {
        let names = [
            "10_b.sql",
            "2_a.sql",
            "old/1_c.sql",
            "main.go",
            "2_a_test.go",
        ];
        assert_eq!(order_with("-- +goose Up\n{}", &names), "2_a.sql,10_b.sql");

        let names = ["2-a.sql", "2_b.sql", "10_c.sql", "last.sql"];
        assert_eq!(
            order_with("/* A licence\n*/\n-- +migrate Up\n{}", &names),
            names.join(",")
        );
    }

    #[test]
    fn flyway_runs_callbacks_around_the_migrations() {
        let run = [
            "beforeMigrate.sql",
            "V1__a.sql",
            "V1.1.sql",
            "V2__b c.SQL",
            "R__a_b.sql",
            "R__aB.sql",
            "afterMigrate.sql",
            "x/afterMigrate__grants.sql",
        ];
        let passed_over = [
            "U1__a.sql",
            "afterClean.sql",
            "afterMigrateError.sql",
            "seed.sql",
        ];
        assert_eq!(order(&[&run[..], &passed_over].concat()), run.join(","));
    }

    #[test]
    fn refinery_runs_unversioned_migrations_in_their_turn() {
        let run = ["V1__a.sql", "x/U2__b.sql", "V10__c.sql"];
        let passed_over = ["V3__d-e.sql", "seed.sql", "mod.rs"];
        assert_eq!(order(&[&run[..], &passed_over].concat()), run.join(","));
    }

    #[test]
    fn subfolders_count_only_where_no_numbered_file_is_above_them() {
        assert_eq!(
            order(&["1_a.sql", "archive/2_b.sql", "archive/V1__c.sql"]),
            "1_a.sql"
        );
        assert_eq!(order(&["y/1_a.sql", "x/2_b.sql"]), "y/1_a.sql,x/2_b.sql");
        assert_eq!(
            order(&["x/A1.sql", "B1.sql", "V1.sql"]),
            "x/A1.sql,B1.sql,V1.sql"
        );
    }

    #[test]
    fn files_with_one_version_are_refused_by_name() {
        let dbmate = "-- migrate:up\n-- migrate:down";
        let cases = [
            ("V2__b.sql", "V2__c.sql", ""),
            ("V2.0__b.sql", "V2__c.sql", ""),
            ("U2__b.sql", "U2__c.sql", ""),
            ("R__b.sql", "x/R__b.sql", ""),
            ("2_b copy.sql", "2_b.sql", ""),
            ("2_b(1).sql", "2_b.sql", ""),
            ("2_b.rollback.sql", "2_b.sql", ""),
            ("2.do.b.sql", "2.undo.b.sql", ""),
            ("2-0_b/up.sql", "20_c/up.sql", ""),
            ("02_b.sql", "2_c.sql", "-- no-transaction"),
            ("2_b.sql", "2_c.sql", "-- +goose Up"),
            ("2_b.sql", "2_c.sql", dbmate),
        ];
        for (one, other, text) in cases {
            let message = format!("{one} and {other} have the same version");
            assert_has(&refusal(&[(one, text), (other, text)]), &[&message]);
        }
    }

    #[test]
    fn what_a_tool_would_run_and_sql_cannot_is_refused_by_name() {
        let flyway = ("V1__a.sql", "");
        let cases = [
            (
                ("1_a.sql", "-- +goose Up"),
                "2_b.go",
                "is a migration in Go",
                "\"goose\"",
            ),
            (flyway, "V2__b.java", "is a migration in Java", "`.command("),
            (flyway, "R__b.kt", "is a migration in Kotlin", "\"flyway\""),
            (flyway, "V2__b.rs", "is a migration in Rust", "`.migrate("),
            (
                flyway,
                "afterEachMigrate.sql",
                "is a callback",
                "\"flyway\"",
            ),
            (flyway, "V2__b.sql.gz", "is compressed", "unpack"),
            (("1_a.sql", ""), "2_b.sql.gz", "is compressed", "unpack"),
            (
                ("1_a.sql", "-- no-transaction"),
                "20230101-x.sql",
                "has no version",
                "sqlx",
            ),
        ];
        for (first, name, problem, hint) in cases {
            assert_has(
                &refusal(&[first, (name, "")]),
                &[&format!("{name} {problem}"), hint],
            );
        }
    }

    #[test]
    fn a_file_that_no_tool_runs_need_not_be_text() {
        assert_eq!(
            log_of(&[("1_a/up.sql", "LOG a;"), ("backup.sql", "PGDMP\0")]),
            "a"
        );
    }
}
