//! `.command`, with `sh` and `psql` standing for a migration tool.

use beanbed::prelude::*;

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use std::fs;
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    use beanbed::postgres::Postgres;

    use super::*;
    use crate::migrations::notices::specimen;
    use crate::support::{Database, assert_has, failure, folder, on, programs};

    fn psql() -> String {
        let psql = programs(&Database::open(&on(Postgres::new()))).join("psql");
        psql.to_str().unwrap().to_owned()
    }

    fn shell(script: &str) -> ContextRunner {
        on(Postgres::new().command(["sh", "-c", script]))
    }

    #[test]
    fn a_program_finds_the_template_in_each_of_three_ways() {
        let psql = psql();
        let by_url =
            format!(r#"'{psql}' -X "$DATABASE_URL" -c "INSERT INTO log VALUES (1, 'url')""#);
        let by_placeholder =
            "INSERT INTO log SELECT 2, (current_database() = '${postgres.name}')::text";
        let postgres = Postgres::new()
            // The path is relative to the package.
            .command([&psql, "-X", "-f", "tests/postgres/migrations/log.sql"])
            .command(["sh", "-c", &by_url])
            .command([
                &psql,
                "-X",
                "--dbname=${postgres.url}",
                "-c",
                by_placeholder,
            ])
            .command([
                &psql,
                "-X",
                "-c",
                "INSERT INTO log VALUES (3, '$HOME ${HOME} *')",
            ]);
        let entries = Database::open(&on(postgres)).ask("SELECT entry FROM log");
        assert_eq!(entries, "url,true,$HOME ${HOME} *");
    }

    #[test]
    fn a_command_runs_once_for_each_list_of_arguments() {
        let files = folder(&[]);
        let calls = files.path().join("calls");
        for word in ["a", "a", "b", "a"] {
            Database::open(&shell(&format!("echo {word} >> '{}'", calls.display())));
        }
        assert_eq!(fs::read_to_string(calls).unwrap(), "a\nb\n");
    }

    #[test]
    fn a_failure_has_the_command_and_its_output_without_the_password() {
        let password = Database::open(&on(Postgres::new())).property("postgres.password");
        let script = "seq 100000; echo to ${postgres.url}; echo with $PGPASSWORD >&2; exit 3";
        let message = failure(&shell(script));
        let heading = format!("`sh -c {script}` failed (exit status: 3)");
        assert_has(
            &message,
            &[&heading, " 100000\n", "to postgres://", "with ******"],
        );
        assert!(
            !message.contains(&password) && message.len() < 50_000,
            "{message}"
        );
    }

    #[test]
    fn what_cannot_start_is_named_with_what_to_do() {
        let cases: [(&[&str], &str); 6] = [
            (&["no-such-tool", "up"], "`no-such-tool up`: No such file"),
            (&["no-such-tool"], "hint: install no-such-tool"),
            (&["dbmate up"], "there is no shell"),
            (
                &["./migrate.sh"],
                concat!("there is no file ", env!("CARGO_MANIFEST_DIR")),
            ),
            (
                &["true", "${postgres.uri}"],
                "this database has ${postgres.url}, ",
            ),
            (&[], "names no program"),
        ];
        for (command, message) in cases {
            assert_has(&failure(&on(Postgres::new().command(command))), &[message]);
        }
    }

    #[test]
    fn neither_a_prompt_nor_a_child_that_stays_holds_up_the_tests() {
        assert_has(
            &failure(&shell("echo sure | tr e E; read answer")),
            &["failed", "surE"],
        );

        // The child has the output open and holds a lock, until its connection is ended.
        let psql = psql();
        let is_locked = "SELECT 1 / count(*) FROM pg_locks WHERE relation = 'log'::regclass";
        let script = format!(
            "'{psql}' -Xc 'BEGIN; LOCK log; SELECT pg_sleep(600)' &
         until '{psql}' -Xc \"{is_locked}\"; do sleep 0.01; done"
        );
        let files = folder(&[(
            "a.sql",
            "SET lock_timeout = '20s'; INSERT INTO log VALUES (1)",
        )]);
        let postgres = Postgres::new().sql("tests/postgres/migrations/log.sql");
        Database::open(&on(postgres
            .command(["sh", "-c", &script])
            .sql(files.path())));
    }

    #[test]
    fn a_program_that_hangs_is_named_with_its_output_so_far() {
        let server = Database::open(&on(Postgres::new()));
        let files = folder(&[]);
        let release = files.path().join("release");
        // The script fails if the shell's way to another server has reached it.
        let script = format!(
            "echo waits at $DATABASE_URL; until [ -e '{}' ]; do sleep 0.1; done; [ -z \"$PGSERVICE\" ]",
            release.display()
        );
        let mut command = specimen("runs_a_script", &server);
        command.env("SCRIPT", script).env("PGSERVICE", "elsewhere");
        let mut child = command
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.as_mut().unwrap())
            .lines()
            .map(Result::unwrap);
        let heading = lines.find(|line| line.contains("for `sh -c echo waits at $DATABASE_URL"));
        let output = lines.next();
        fs::write(release, "").unwrap();
        assert!(child.wait().unwrap().success());
        assert_has(&heading.unwrap(), &["has waited 5s"]);
        assert_has(&output.unwrap(), &["waits at postgres://", ":******@"]);
    }

    #[test]
    #[ignore = "takes five minutes"]
    fn a_program_that_stays_silent_is_killed() {
        assert_has(
            &failure(&shell("expr 40 + 2; exec sleep 1000")),
            &["was killed", " 42"],
        );
    }
}
