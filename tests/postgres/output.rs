//! What a test prints: notices, statistics, and where the dump of a failure is.
//!
//! The ignored tests are specimens, which the others run.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use beanbed::postgres::Postgres;
use beanbed::prelude::*;

use crate::databases::members;
use crate::locales::can_sort_as_usual;
use crate::processes::{specimen, stderr_of};
use crate::support::{Client, Database, Url, Way, assert_has, folder, on};

/// Panics when it is dropped, as a mock does whose expectation is unmet.
struct Unmet;

impl Drop for Unmet {
    fn drop(&mut self) {
        panic!("as planned");
    }
}

/// The mock starts before the database, and so closes after it.
fn with_a_mock() -> ContextRunner {
    let mock = BeanDefinition::new("mock", || Unmet);
    let url = BeanDefinition::new("mock_url", |_: &Unmet| 1).dynamic_property::<i32>("mock.url");
    let mocks = Configuration::new("mocks").bean(mock).bean(url);
    (ContextRunner::new().configuration(mocks))
        .configuration(Postgres::new().sql("tests/postgres/sql/members.sql"))
        .env("TEST_POSTGRES_URL", "")
}

#[context_from(with_a_mock)]
mod fails_in_closing {
    use super::*;

    #[test]
    #[ignore = "a specimen"]
    fn sync(#[value("${postgres.url}")] _url: String) {}

    #[tokio::test]
    #[ignore = "a specimen"]
    async fn awaited(#[value("${postgres.url}")] _url: String) {}

    #[dirties_context]
    #[test]
    #[ignore = "a specimen"]
    fn dirty(#[value("${postgres.url}")] _url: String) {}

    #[test]
    #[ignore = "a specimen"]
    fn started_by_hand(runner: ContextRunner) {
        let runner = runner.configuration(crate::support::service);
        Database::open(&runner.property("database.url", "${postgres.url}"));
    }
}

#[context_from(members)]
#[test_beans(held_by_a_task)]
#[tokio::test]
#[ignore = "a specimen"]
async fn fails_in_closing_its_runtime(context: ApplicationContext) {
    let mock = context.bean::<Unmet>();
    tokio::spawn(async move { (std::future::pending::<()>().await, mock) });
}

fn held_by_a_task() -> Configuration {
    Configuration::new("mocks").bean(BeanDefinition::new("mock", || Unmet))
}

#[context_from(members)]
#[test]
#[ignore = "a specimen"]
fn fails_plainly(_: &Url) {
    panic!("as planned");
}

#[test]
#[ignore = "a specimen"]
fn opens_in_each_way() {
    for way in [Way::Restored, Way::Plain, Way::Outside] {
        Database::open(&way.on(|it| it));
    }
}

/// Migrates with the file in `SCRIPT`, and prints what the tests see of the table `notes`.
#[test]
#[ignore = "a specimen"]
fn migrates() {
    let runner = on(Postgres::new().sql(env::var("SCRIPT").unwrap()));
    for database in [(); 2].map(|()| Database::open(&runner)) {
        let notes = Client::connect(&database.url).unwrap().ask("TABLE notes");
        eprintln!("sees: {notes}.");
    }
}

fn output_of_migrating(script: &str, variables: &[(&str, &str)]) -> String {
    let notes = "CREATE TABLE notes AS VALUES ('mine'), ('theirs');";
    let files = folder(&[("1_notes.sql", &format!("{notes}{script}"))]);
    let mut command = specimen("output::migrates");
    command
        .env("SCRIPT", files.path())
        .envs(variables.iter().copied());
    stderr_of(command)
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    /// Apart from the dumps that another test counts.
    fn scratch() -> tempfile::TempDir {
        tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
    }

    /// Runs a specimen from a program at `place`, where Cargo has marked the folders `marked`.
    fn built_in(root: &Path, marked: &[&str], place: &str, name: &str) -> Command {
        let program = root.join(place).join("specimen");
        fs::create_dir_all(root.join(place)).unwrap();
        for folder in marked {
            fs::write(root.join(folder).join("CACHEDIR.TAG"), "").unwrap();
        }
        let _ = fs::hard_link(env::current_exe().unwrap(), &program);
        let mut command = Command::new(program);
        command.args(specimen(name).get_args());
        command
    }

    #[test]
    fn a_failure_in_closing_gets_a_dump() {
        let root = scratch();
        for name in [
            "::sync",
            "::awaited",
            "::dirty",
            "::started_by_hand",
            "_its_runtime",
        ] {
            let name = format!("output::fails_in_closing{name}");
            let output = stderr_of(built_in(root.path(), &["target"], "target/debug", &name));
            assert_has(&output, &["as planned"]);
            let dump = output
                .split("dumped in ")
                .nth(1)
                .and_then(|it| it.lines().next());
            assert_has(
                &fs::read_to_string(dump.expect(&output)).unwrap(),
                &["1\tada"],
            );
        }
    }

    #[test]
    fn a_dump_is_in_the_target_folder_wherever_the_program_is() {
        let places: [(&[&str], &str); 2] = [
            (&["target", "target/a-b-c"], "target/a-b-c/debug/deps"),
            (&["build"], "build/debug/deps"),
        ];
        for (marked, place) in places {
            let root = scratch();
            let mut command = built_in(root.path(), marked, place, "output::fails_plainly");
            command.env("CARGO_TARGET_DIR", root.path().join("target"));
            command.env("CARGO_BUILD_BUILD_DIR", root.path().join(marked[0]));
            let folder = root.path().join("target/beanbed/postgres/dumps");
            assert_has(
                &stderr_of(command),
                &[&format!("dumped in {}", folder.display())],
            );
        }
    }

    #[test]
    fn the_statistics_say_how_databases_are_made_and_why() {
        let mut command = specimen("output::opens_in_each_way");
        command.env("BEANBED_STATS", "1");
        let lines = [
            "beanbed: the databases of \"postgres\" are restored files\n",
            "are plain copies, since the template uses a tablespace\n",
            "are plain copies, since the server is that of TEST_POSTGRES_URL\n",
        ];
        assert_has(&stderr_of(command), &lines);
    }

    #[test]
    fn row_security_that_the_tests_pass_over_gets_one_notice() {
        let policy = "ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
                      CREATE POLICY own ON notes USING (column1 = 'mine');";
        let output = output_of_migrating(policy, &[]);
        assert_has(
            &output,
            &[
                "passes over the row security",
                "\n  notes\n",
                "sees: mine,theirs.",
            ],
        );
        assert_eq!(output.matches("passes over").count(), 1);

        let recipe = include_str!("../../docs/postgres.md")
            .split("```sql\n")
            .nth(1)
            .unwrap();
        let output = output_of_migrating(
            &format!("{policy}{}", recipe.split("```").next().unwrap()),
            &[],
        );
        assert_has(&output, &["sees: mine."]);
        assert!(!output.contains("passes over"), "{output}");
    }

    #[test]
    fn a_variable_that_clients_apply_gets_a_notice_without_its_value() {
        let variables = [
            ("PGSSLMODE", "require"),
            ("PGOPTIONS", "-c a.b=hush"),
            ("PGGSSENCMODE", "disable"),
        ];
        let output = output_of_migrating("", &variables);
        assert_has(
            &output,
            &["PGSSLMODE is set", "PGOPTIONS is set", "sees: mine"],
        );
        assert!(
            !output.contains("hush") && !output.contains("PGGSS"),
            "{output}"
        );

        let sorts_as_usual = can_sort_as_usual(&Database::open(&members()));
        assert_eq!(
            output.contains("does not sort as with en_US"),
            !sorts_as_usual
        );
    }
}
