//! Where tools would disagree about a folder. A notice shows only in another process.
//!
//! The ignored tests are specimens, which others run.

use std::env;
use std::path::Path;
use std::process::Command;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;

use super::after_log;
use crate::support::{Database, on};

/// One test of this file in a process of its own, which spares the time to start a server.
pub(super) fn specimen(name: &str, server: &Database) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([
        "--exact",
        &format!("migrations::notices::{name}"),
        "--ignored",
        "--nocapture",
    ]);
    // Without nextest's variables, a notice goes to the process's own standard error.
    command.env_clear();
    for name in ["PATH", "LD_LIBRARY_PATH", "SYSTEMROOT", "TMP", "TMPDIR"] {
        command.envs(env::var_os(name).map(|value| (name, value)));
    }
    command.env("SERVER", &server.url);
    command
}

/// What is printed while each of these folders makes a template, as it must.
pub(super) fn notices_of(folders: &[&Path]) -> String {
    let server = Database::open(&on(Postgres::new()));
    let mut command = specimen("runs_folders", &server);
    let output = command
        .env("FOLDERS", env::join_paths(folders).unwrap())
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{printed}");
    printed
}

fn open_on_parents_server(postgres: Postgres) {
    let runner = on(postgres).env("TEST_POSTGRES_URL", env::var("SERVER").unwrap());
    Database::open(&runner.deny_warnings()).close();
}

#[test]
#[ignore = "a specimen"]
fn runs_folders() {
    for folder in env::split_paths(&env::var_os("FOLDERS").unwrap()) {
        open_on_parents_server(after_log(&folder));
    }
}

#[test]
#[ignore = "a specimen"]
fn runs_a_script() {
    open_on_parents_server(Postgres::new().command(["sh", "-c", &env::var("SCRIPT").unwrap()]));
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;
    use crate::migrations::folder_of;

    const INDEX: &str = "CREATE INDEX CONCURRENTLY ON log (id);";
    const PATH: &str = "CREATE SCHEMA app; SET search_path = app, public;";
    const MOOD: &str = "CREATE TYPE mood AS ENUM ('a');";
    const DBMATE: &str = "-- migrate:up\n-- migrate:down\n";

    /// Each folder must give the one notice that has this text, or none if the text is empty.
    fn assert_notices(cases: &[(&[(&str, &str)], &str)]) {
        let folders: Vec<_> = cases.iter().map(|(files, _)| folder_of(files)).collect();
        let paths: Vec<_> = folders.iter().map(|folder| folder.path()).collect();
        let output = notices_of(&paths);
        for (path, (files, expected)) in paths.iter().zip(cases) {
            let start = format!("beanbed: {}", path.display());
            let notices: Vec<_> = output
                .lines()
                .filter(|line| line.starts_with(&start))
                .collect();
            let is_right = match notices[..] {
                [] => expected.is_empty(),
                [notice] => !expected.is_empty() && notice.contains(expected),
                _ => false,
            };
            assert!(is_right, "{files:?} gave {notices:#?}");
        }
    }

    #[test]
    fn a_doubt_about_the_files_gives_a_notice() {
        assert_notices(&[
            (
                &[("1_a.sql", ""), ("20230101-x.sql", "")],
                "20230101-x.sql ran, but sqlx",
            ),
            (
                &[("1_a.sql", ""), ("archive/2_b.sql", "")],
                "2_b.sql was passed over",
            ),
            (&[("1_a.sql", ""), ("1_b.sql", "")], "1_b.sql both ran"),
            (
                &[("1_a.sql", ""), ("2_b.py", "")],
                "may be a migration in Python",
            ),
            (
                &[("1_a/up.sql", ""), ("2_b.sql", "")],
                "2_b.sql ran, but diesel",
            ),
            (
                &[("1_a.sql", DBMATE), ("2_b.sql", "")],
                "2_b.sql ran, though it lacks the marks",
            ),
            (
                &[("V1__a.sql", ""), ("2_b/up.sql", "SELECT 1")],
                "up.sql was passed over",
            ),
            (&[("V1__a-b.sql", "")], "refinery does not take such a name"),
            (
                &[("V1__a.sql", ""), ("V2_b.sql", "")],
                "V2_b.sql was passed over",
            ),
            (
                &[("U2__a.sql", ""), ("V1__b.sql", DBMATE)],
                "for both refinery and dbmate",
            ),
        ]);
    }

    #[test]
    fn a_doubt_about_their_text_gives_a_notice() {
        let new_value = "ALTER TYPE mood ADD VALUE 'b';\nSELECT 'b'::mood;";
        assert_notices(&[
            (
                &[("1_a.sql", INDEX)],
                "1_a.sql:1: CREATE INDEX CONCURRENTLY cannot run inside",
            ),
            (
                &[("1_a.sql", MOOD), ("2_b.sql", new_value)],
                "2_b.sql:2: unsafe use of new value",
            ),
            (
                &[("V1__a.sql", PATH), ("V2__b.sql", ""), ("V3__c.sql", "")],
                "but Flyway would reset that",
            ),
            (
                &[("1_a/up.sql", PATH), ("2_b/up.sql", "SELECT 1")],
                "but diesel 2.4 and later would",
            ),
            (
                &[("1_a.sql", "\n-- no-transaction\nDO $$ BEGIN COMMIT; END $$")],
                "1_a.sql:3: invalid transaction",
            ),
            (
                &[("1_a/up.sql", "BEGIN; COMMIT;")],
                "ends the transaction of diesel",
            ),
            (
                &[("1_a.sql", &DBMATE.replacen('\n', &format!("\n{PATH}\n"), 1))],
                "does not find its own table",
            ),
            (&[("1_a/up.sql", "-- nothing")], "without a statement"),
            (&[("V1__a.sql", "LOG ${owner};")], "It ran as it stands"),
            (
                &[("R__a.sql", "SELECT 1; VACUUM log")],
                "unless `mixed` is set",
            ),
            (
                &[("1_a.sql", &DBMATE.repeat(2))],
                "1_a.sql:3: this second part ran",
            ),
            (
                &[("1_a.sql", "-- +migrate Up\nBEGIN;\nCOMMIT;")],
                "1_a.sql:3: this ends the transaction",
            ),
        ]);
    }

    #[test]
    fn a_folder_that_all_its_tools_agree_on_gives_none() {
        let marked = format!("-- no-transaction\n{INDEX}");
        assert_notices(&[
            (
                &[
                    ("1_a.up.sql", MOOD),
                    ("1_a.down.sql", ""),
                    ("2_b.sql", "ALTER TYPE mood ADD VALUE 'b'"),
                ],
                "",
            ),
            (&[("1_a.sql", &marked), ("archive/1_a.sql", "")], ""),
            (
                &[
                    ("1-a.sql", "BEGIN; COMMIT;"),
                    ("2-b.sql", ""),
                    ("fixtures/c.sql", ""),
                ],
                "",
            ),
            (&[("indexes.sql", INDEX)], ""),
            (&[("V1.0__a.sql", INDEX)], ""),
            (
                &[
                    ("V1__a.sql", "SET search_path = public"),
                    ("V2__b.sql", PATH),
                    ("seed.sql", ""),
                ],
                "",
            ),
            (&[("1_a/up.sql", MOOD), ("backfill.sql", "")], ""),
            (&[("1_a/migration.sql", INDEX)], ""),
        ]);
    }
}
