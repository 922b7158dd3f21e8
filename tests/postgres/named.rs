//! Several databases in one context.

use beanbed::Property;
use beanbed::postgres::{Postgres, sql};
use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{Client, Database, Way, assert_has, failure, on};

fn billing() -> Postgres {
    Postgres::named("billing").sql("tests/postgres/sql/members.sql")
}

fn reading(key: &str) -> Configuration {
    let bean = BeanDefinition::new(key, |Property(url): Property<String>| url);
    Configuration::new(key).bean(bean.value(0, format!("${{{key}}}")))
}

fn both() -> ContextRunner {
    let runner = on(Postgres::new()).configuration(billing());
    runner.configuration(reading("billing.url")).deny_warnings()
}

fn in_billing(database: &Database, sql: &str) -> String {
    Client::connect(&database.property("billing.url"))
        .unwrap()
        .ask(sql)
}

#[test]
fn each_must_be_read() {
    let unread = on(Postgres::new()).configuration(billing());
    assert_has(
        &failure(&unread),
        &[
            "nothing reads \"billing.url\" or \"billing.name\"",
            "${billing.url}",
        ],
    );
    let only_billing = both().property("database.url", "${billing.url}");
    assert_has(&failure(&only_billing), &["nothing reads \"postgres.url\""]);
}

#[test]
fn two_of_one_name_are_one_error() {
    let message = failure(&on(Postgres::new()).configuration(Postgres::new().sql("migrations")));
    assert_has(
        &message,
        &["two active beans", "Postgres::named(\"billing\")"],
    );
    assert!(
        !message.contains("problems") && !message.contains("Lease"),
        "{message}"
    );
}

#[test]
fn a_name_must_be_fit_for_a_key() {
    let runner = on(Postgres::new()).configuration(Postgres::named("a b"));
    let message = failure(&runner.configuration(reading("a b.url")));
    assert_has(&message, &["\"a b\" cannot name a database"]);
}

#[test]
fn their_settings_must_agree() {
    let runner = on(Postgres::new().setting("work_mem", 64)).configuration(reading("billing.url"));
    let message = failure(&runner.configuration(billing().setting("work_mem", 65)));
    assert_has(
        &message,
        &[
            "\"postgres\" and \"billing\"",
            "differ in the setting \"work_mem\"",
        ],
    );
}

#[test]
fn a_third_database_gets_one_warning() {
    let runner = both().configuration(reading("replica"));
    let message = failure(&runner.property("replica", "postgres://db.invalid/dev"));
    assert_eq!(message.matches("[other_database").count(), 1, "{message}");
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    #[rstest]
    fn each_has_its_own_template_on_one_server(#[values(Way::Restored, Way::Outside)] way: Way) {
        let runner = way
            .on(|it| it)
            .configuration(billing().setting("app.motto", "hi"));
        let runner = runner
            .configuration(reading("billing.name"))
            .deny_warnings();
        for _ in 0..2 {
            let database = Database::open(&runner);
            assert_eq!(
                database.ask("SELECT to_regclass('members'); SHOW app.motto"),
                "NULL,hi"
            );
            assert_eq!(
                in_billing(&database, "DELETE FROM members RETURNING name"),
                "ada"
            );
            assert_eq!(
                database.property("billing.url"),
                database.url_of(&database.property("billing.name"))
            );
        }
    }

    #[test]
    fn a_factory_may_read_both_from_the_environment() {
        let read = |it: &Environment| {
            ["postgres.url", "reports.url"].map(|key| it.property::<String>(key).unwrap())
        };
        let runner = (ContextRunner::new().configuration(Postgres::new()))
            .configuration(billing())
            .configuration(Configuration::new("app").bean(BeanDefinition::new("urls", read)))
            .property("reports.url", "${billing.url}")
            .env("TEST_POSTGRES_URL", "");
        let context = runner.deny_warnings().start().unwrap();
        let [main, reports] = &*context.bean::<[Option<String>; 2]>();
        assert_ne!(main, reports);
    }

    #[test]
    fn a_test_may_put_another_in_the_place_of_its_suites() {
        let database = Database::open(
            &both().test_beans(Postgres::new().sql("tests/postgres/sql/members.sql")),
        );
        assert_eq!(database.ask("SELECT name FROM members"), "ada");
        assert_eq!(in_billing(&database, "SELECT name FROM members"), "ada");
    }

    #[context_from(both)]
    #[sql("tests/postgres/sql/grace.sql", on = "billing")]
    #[sql("tests/postgres/sql/members.sql")]
    #[test]
    fn files_run_on_the_one_that_they_name(runner: ContextRunner) {
        let database = Database::open(&runner);
        assert_eq!(database.ask("SELECT name FROM members"), "ada");
        assert_eq!(
            in_billing(&database, "SELECT name FROM members"),
            "ada,grace"
        );
    }

    #[context_from(both)]
    #[sql("tests/postgres/sql/grace.sql", on = "biling")]
    #[test]
    fn files_for_an_unknown_one_are_refused(runner: ContextRunner) {
        assert_has(
            &failure(&runner),
            &["no database named \"biling\", only \"postgres\" and \"billing\""],
        );
    }
}
