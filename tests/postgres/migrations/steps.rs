//! Functions, and when a template is made anew.

use beanbed::prelude::*;

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use std::fs;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use beanbed::postgres::Postgres;

    use super::*;
    use crate::support::{Client, Database, assert_has, failure, folder, on};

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
                &["a migration failed", "steps.rs:", "it panicked: no luck at"],
            );
            assert!(!message.contains(&password), "{message}");
        }
        assert_eq!(CALLS.load(Ordering::Relaxed), 1);
    }

    #[test]
    fn side_files_and_files_that_are_refused_count_as_edits() {
        let files = folder(&[
            ("1_a/up.sql", "DO $$ BEGIN COMMIT; END $$"),
            ("1_a/metadata.toml", "run_in_transaction = true"),
        ]);
        let runner = on(Postgres::new().sql(files.path()));
        let alone = on(Postgres::new().sql(files.path().join("1_a/up.sql")));
        assert_has(&failure(&runner), &["invalid transaction termination"]);
        assert_has(&failure(&alone), &["invalid transaction termination"]);
        let metadata = files.path().join("1_a/metadata.toml");
        fs::write(metadata, "run_in_transaction = false").unwrap();
        Database::open(&runner);
        Database::open(&alone);
        fs::write(files.path().join("2_b.sql.gz"), "").unwrap();
        assert_has(&failure(&runner), &["2_b.sql.gz is compressed"]);
    }

    #[test]
    fn a_functions_failure_gets_the_hints_of_a_files() {
        let grant = |url: String| {
            let outcome =
                Client::connect(&url)?.try_ask("GRANT USAGE ON SCHEMA public TO nobody_made");
            outcome.map_err(|debug| debug.replace('\\', ""))
        };
        assert_has(
            &failure(&on(Postgres::new().migrate(grant))),
            &["hint: create the role"],
        );
    }
}
