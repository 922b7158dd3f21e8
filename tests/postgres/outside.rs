//! `TEST_POSTGRES_URL`. The server that it names here is one that beanbed has started.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;

use crate::support::{Client, Database, Way, assert_has, failure, on};

/// A whole run, which ends with its context.
fn run_on(url: &str, postgres: Postgres) -> ContextRunner {
    on(postgres).env("TEST_POSTGRES_URL", url).dirties_context()
}

fn members() -> Postgres {
    Postgres::new().sql("tests/postgres/sql/members.sql")
}

/// Creates a role on the server of `owner`, and returns a URL for it.
fn login(owner: &Database, role: &str, rights: &str) -> String {
    owner.ask(&format!(
        "CREATE ROLE {role} LOGIN {rights} PASSWORD 'hush@/1'"
    ));
    let port = owner.property("postgres.port");
    format!("postgres://{role}:hush%40%2F1@127.0.0.1:{port}/postgres")
}

#[test]
fn a_wrong_url_is_explained_and_not_quoted() {
    let cases = [
        (
            "host=db.invalid password=hush",
            "it must start with postgres://",
        ),
        ("postgres://u:a@hush@db.invalid/x", "write that as %40"),
        (
            "postgres://u:hush@db.invalid:x/x",
            "invalid value for option `port`",
        ),
        (
            "postgres:///x?password=hush",
            "it names no host\n    hint: PGHOST",
        ),
        (
            "postgres://u:hush@db.invalid/x?sslmode=verify-full",
            "beanbed does not speak TLS",
        ),
    ];
    for (url, cause) in cases {
        let message = failure(&run_on(url, members()));
        assert_has(&message, &["TEST_POSTGRES_URL is wrong", cause]);
        assert!(!message.contains("hush"), "{message}");
    }
}

#[test]
fn a_connection_pooler_is_recognised() {
    let pooler = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("postgres://u@{}/x", pooler.local_addr().unwrap());
    thread::spawn(move || {
        let (mut client, _) = pooler.accept()?;
        client.read_exact(&mut [0; 8])?;
        let fields = b"SFATAL\0C08P01\0Munsupported startup parameter: options\0\0";
        let length = (fields.len() as u32 + 4).to_be_bytes();
        client.write_all(&[b"E", &length[..], fields].concat())?;
        client.read_to_end(&mut Vec::new())
    });
    assert_has(
        &failure(&run_on(&url, members())),
        &["hint: this looks like PgBouncer"],
    );
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_role_that_may_create_databases_is_enough_and_leaves_nothing() {
        let owner = Database::open(&on(Postgres::new()));
        let url = login(&owner, "modest", "CREATEDB") + "?sslmode=prefer&application_name=shop";
        let its_own = "SELECT datname FROM pg_database WHERE datdba = 'modest'::regrole ORDER BY 1";
        owner.ask("CREATE DATABASE beanbed_shop OWNER modest");
        // What a run that was killed with its host has left.
        owner.ask("CREATE DATABASE beanbed_0123456789abcdef_1 OWNER modest");

        let postgres = members()
            .setting("work_mem", "777kB")
            .setting("fsync", "off");
        let [first, second] = [(); 2].map(|()| Database::open(&run_on(&url, postgres.clone())));
        first.ask("DELETE FROM members");
        assert_eq!(first.property("postgres.password"), "hush@/1");
        assert_eq!(
            first.ask("SHOW application_name; SHOW work_mem"),
            "shop,777kB"
        );
        first.close();
        assert_eq!(
            second.ask("SELECT current_user, name FROM members"),
            "modest|ada"
        );
        second.close();

        assert_eq!(owner.ask(its_own), "beanbed_shop");
    }

    #[cfg(unix)]
    #[test]
    fn a_tool_that_prints_the_url_shows_no_password() {
        let owner = Database::open(&on(Postgres::new()));
        let url = login(&owner, "talkative", "CREATEDB");
        // Without its colons it is no URL, in which any failure would have the password masked.
        let print = "echo $DATABASE_URL $PGPASSWORD | tr : ' '; exit 1";
        let message = failure(&run_on(&url, Postgres::new().command(["sh", "-c", print])));
        assert_has(&message, &["talkative ******@127.0.0.1"]);
        assert!(!message.contains("hush"), "{message}");
    }

    #[test]
    fn a_run_whose_connections_are_cut_keeps_its_databases() {
        let owner = Database::open(&on(Postgres::new()));
        let url = login(&owner, "restless", "CREATEDB");
        let first = Database::open(&run_on(&url, members()));
        owner.ask(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'restless'",
        );
        Database::open(&run_on(&url, members())).close();
        assert_eq!(first.ask("SELECT name FROM members"), "ada");
    }

    #[test]
    fn slow_tests_let_no_more_in_than_the_server_has_connections_for() {
        let server = Postgres::new().setting("max_connections", 100);
        let runner = Way::Outside.apart(server, |_| members());
        let started = AtomicUsize::new(0);
        thread::scope(|scope| {
            for _ in 0..16 {
                scope.spawn(|| {
                    let database = Database::open(&runner);
                    // The first ones keep the others out for a while, and only then fill their pools.
                    let is_slow = started.fetch_add(1, Ordering::Relaxed) < 8;
                    thread::sleep(Duration::from_secs(if is_slow { 3 } else { 0 }));
                    let pool = [(); 10].map(|()| database.connect());
                    pool[9].ask("SELECT pg_sleep(1)");
                });
            }
        });
    }

    #[test]
    fn a_refusal_says_what_to_do() {
        let owner = Database::open(&on(Postgres::new()).dirties_context());
        let url = login(&owner, "reader", "");
        let refusal = |url: &str, postgres| {
            let message = failure(&run_on(url, postgres));
            assert!(!message.contains("hush"), "{message}");
            message
        };
        assert_has(
            &refusal(&url, members()),
            &["may not create databases", "ALTER ROLE \"reader\" CREATEDB"],
        );
        assert_has(
            &refusal(&url.replace("%40", ""), members()),
            &["password authentication failed", "hint: give", "PGPASSWORD"],
        );
        assert_has(
            &refusal(&format!("{url}x"), members()),
            &["does not exist", "hint: end the URL"],
        );
        let logical = members().setting("wal_level", "logical");
        assert_has(
            &refusal(&owner.url, logical),
            &["\"wal_level\"", "hint: set it in the configuration"],
        );

        let (client, rules) = (owner.connect(), owner.ask("SHOW hba_file"));
        std::fs::write(rules, "hostssl all all 127.0.0.1/32 password").unwrap();
        client.ask("SELECT pg_reload_conf()");
        while Client::connect(&url).is_ok() {}
        assert_has(&refusal(&url, members()), &["the server may demand TLS"]);
    }

    #[test]
    fn sixty_four_tests_share_a_server_with_few_connections() {
        let owner = Database::open(&on(Postgres::new().setting("max_connections", 50)));
        let url = owner
            .url
            .replace(&owner.property("postgres.name"), "postgres");
        let runner = on(members()).env("TEST_POSTGRES_URL", url);
        thread::scope(|scope| {
            for _ in 0..64 {
                scope.spawn(|| {
                    let database = Database::open(&runner);
                    for client in [(); 2].map(|()| database.connect()) {
                        assert_eq!(client.ask("SELECT name FROM members"), "ada");
                    }
                });
            }
        });
        // One test may need more databases than there are seats.
        let many = [(); 4].map(|()| Database::open(&runner));
        assert_eq!(many[3].ask("SELECT name FROM members"), "ada");
    }
}
