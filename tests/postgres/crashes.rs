//! A server that crashes, is killed or has no room gives later tests a whole database, or the cause.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use rstest::rstest;

use crate::processes::signal;
use crate::support::{
    Client, Database, Way, assert_has, eventually, failure, folder, on, programs,
};

fn with_unlogged_rows(postgres: Postgres) -> Postgres {
    let seed = "CREATE UNLOGGED TABLE seed AS SELECT 'row'; CREATE TABLE log (a int)";
    postgres.migrate(move |url| Client::connect(&url)?.try_ask(seed))
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    #[rstest]
    fn later_tests_get_a_whole_template_after_a_process_is_killed(
        #[values(Way::Restored, Way::Plain, Way::Outside)] way: Way,
    ) {
        let runner = way.apart(Postgres::new(), with_unlogged_rows);
        for _ in 0..2 {
            let [victim, bystander] = [(); 2].map(|()| Database::open(&runner));
            let (killed, other) = (victim.connect(), bystander.connect());
            other.ask("INSERT INTO log VALUES (1)");
            assert!(signal("KILL", &killed.ask("SELECT pg_backend_pid()")));
            eventually(|| other.try_ask("").is_err());
            victim.close();

            let next = Database::open(&runner);
            // A copy that was made before the crash needs no login of beanbed's, which would have waited.
            eventually(|| Client::connect(&next.url).is_ok());
            assert_eq!(next.ask("TABLE seed; TABLE log"), "row");
            assert_eq!(bystander.ask("TABLE log"), "1");
        }
    }

    #[test]
    fn a_crash_between_two_steps_is_an_error() {
        let crash = |url: String| {
            let [killed, other] = [(); 2].map(|()| Client::connect(&url).unwrap());
            assert!(signal("KILL", &killed.ask("SELECT pg_backend_pid()")));
            eventually(|| other.try_ask("").is_err() && Client::connect(&url).is_ok());
            Ok::<_, BoxError>(())
        };
        let runner =
            Way::Restored.apart(Postgres::new(), |it| with_unlogged_rows(it).migrate(crash));
        assert_has(
            &failure(&runner),
            &["the server has crashed, which has emptied its unlogged"],
        );
    }

    #[test]
    fn a_server_that_was_killed_is_named_and_leaves_no_shared_memory() {
        let runner = Way::Restored.apart(Postgres::new(), with_unlogged_rows);
        let database = Database::open(&runner);
        let status = database.ask("SELECT pg_read_file('postmaster.pid')");
        let lines = Vec::from_iter(status.lines());
        let (server, segment) = (lines[0], lines[6].split_whitespace().nth(1).unwrap());
        let has_segment = || {
            let segments = fs::read_to_string("/proc/sysvipc/shm").unwrap_or_default();
            (segments.lines()).any(|line| line.split_whitespace().nth(1) == Some(segment))
        };
        assert_eq!(has_segment(), cfg!(target_os = "linux"));
        let maps = fs::read_to_string(format!("/proc/{server}/maps")).unwrap_or_default();
        assert!(!maps.contains("/dev/shm/PostgreSQL"));

        let client = database.connect();
        assert!(signal("KILL", server));
        eventually(|| client.try_ask("").is_err() && !has_segment());
        database.close();
        eventually(|| runner.start().is_err());
        let cause = [
            "the server has stopped (signal: 9",
            "ready to accept",
            "#[dirties_context]",
        ];
        assert_has(&failure(&runner), &cause);
    }

    #[test]
    fn a_server_that_a_test_has_started_again_stops_with_its_context() {
        let database = Database::open(&on(Postgres::new()).dirties_context());
        let data = PathBuf::from(database.ask("SHOW data_directory"));
        let owner = data.metadata().unwrap();
        let mut pg_ctl = Command::new(programs(&database).join("pg_ctl"));
        pg_ctl
            .args(["restart", "--silent", "--log=again.log", "-D"])
            .arg(&data);
        pg_ctl.current_dir(&data).uid(owner.uid()).gid(owner.gid());
        assert!(pg_ctl.status().unwrap().success());

        let client = database.connect();
        database.close();
        // A server whose files are gone would go on for a minute.
        assert!(client.try_ask("SELECT pg_sleep(20)").is_err());
    }

    #[test]
    fn a_link_in_a_kept_folder_leads_beanbed_nowhere() {
        let runner = Way::Restored.apart(Postgres::new(), with_unlogged_rows);
        let outside = folder(&[("file", "mine"), ("folder/file", "mine")]);
        for has_folder in [false, true] {
            let database = Database::open(&runner);
            let kept = database.folder();
            fs::remove_file(kept.join("PG_VERSION")).unwrap();
            symlink(outside.path().join("file"), kept.join("PG_VERSION")).unwrap();
            symlink(outside.path().join("folder"), kept.join("link")).unwrap();
            if has_folder {
                fs::create_dir(kept.join("folder")).unwrap();
            }
            database.close();
            assert_eq!(Database::open(&runner).ask("TABLE seed"), "row");
        }
        for file in ["file", "folder/file"] {
            assert_eq!(
                fs::read_to_string(outside.path().join(file)).unwrap(),
                "mine"
            );
        }
    }
}
