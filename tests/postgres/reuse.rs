//! No test can tell a reused database from a fresh copy.

use std::collections::HashSet;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::process::Command;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;

use crate::support::{Client, Database, on, programs};

/// What tests usually do, which must not cost them a new copy. `;;` parts two transactions.
pub(crate) const USUAL: &[&str] = &[
    "SELECT FROM users, plans, cities",
    "INSERT INTO users (name, plan) VALUES ('b', 1), ('a', 3);; INSERT INTO posts (body) VALUES ('x')",
    "INSERT INTO posts (body) SELECT string_agg(md5(n::text), '') FROM generate_series(1, 999) n",
    "BEGIN; INSERT INTO users (name) VALUES ('undone'); ROLLBACK",
    "BEGIN; INSERT INTO plans (name) VALUES ('undone'); ROLLBACK",
    "BEGIN; UPDATE plans SET price = 9; ROLLBACK",
    "INSERT INTO plans (name) VALUES ('new')",
    "UPDATE plans SET price = 2 WHERE id = 3",
    "UPDATE plans SET name = name WHERE id = 3",
    "DELETE FROM plans WHERE id = 4",
    "SELECT FROM plans, cities FOR SHARE",
    "INSERT INTO events VALUES (2, 'a'), (20, 'b')",
    "INSERT INTO parent VALUES (1);; UPDATE parent SET a = a + 1",
    "INSERT INTO scratch VALUES (1);; INSERT INTO kept VALUES (1);; INSERT INTO guarded VALUES (1)",
    "DELETE FROM \"odd schema\".\"it's\" WHERE t IS NULL",
    "SELECT nextval('tickets'), setval('users_id_seq', 50, false)",
    "INSERT INTO audit VALUES ('x');; DELETE FROM audit;; VACUUM audit",
    "SET track_counts = off;; INSERT INTO audit VALUES ('uncounted')",
    "INSERT INTO audit VALUES ('forgotten');; SELECT pg_sleep(0.01), pg_stat_reset()",
    "SELECT pg_advisory_lock(1);; LISTEN news;; BEGIN; INSERT INTO audit VALUES ('open')",
];

const UNUSUAL: &[&str] = &[
    "INSERT INTO watched VALUES (1)",
    "INSERT INTO checked VALUES (2)",
    "INSERT INTO tagged VALUES ('{1}')",
    "INSERT INTO tagged VALUES ('{1}');; DELETE FROM tagged;; VACUUM tagged",
    "INSERT INTO jobs VALUES (1, true)",
    "INSERT INTO users (name) SELECT n FROM generate_series(1, 900) n",
    "INSERT INTO scratch SELECT generate_series(2, 2000);; DELETE FROM scratch;; VACUUM scratch",
    "UPDATE cities SET n = n WHERE n = 5",
    "DELETE FROM cities WHERE n = 1500",
    "BEGIN; INSERT INTO cities SELECT * FROM cities; ROLLBACK",
    "TRUNCATE plans CASCADE",
    "VACUUM FULL plans",
    "CLUSTER plans USING plans_name_key",
    "REINDEX TABLE users",
    "ANALYZE plans",
    "ANALYZE pg_class",
    "INSERT INTO users (name) VALUES ('counted');; REFRESH MATERIALIZED VIEW CONCURRENTLY totals",
    "REFRESH MATERIALIZED VIEW totals WITH NO DATA",
    "CREATE TABLE extra (a int)",
    "BEGIN; CREATE TABLE undone (a int); ROLLBACK",
    "CREATE TEMPORARY TABLE brief (a int)",
    "SET track_counts = off;; ALTER TABLE posts ADD COLUMN uncounted int",
    "SET track_counts = off;; COMMENT ON TABLE users IS 'uncounted'",
    "SET track_counts = off;; DELETE FROM pg_description WHERE objoid = 'pg_catalog'::regnamespace",
    "SET track_counts = off;; SELECT lo_from_bytea(0, 'large')",
    "SET track_counts = off;; ALTER FUNCTION note() SET work_mem = 99",
    "ALTER TABLE users ALTER name SET DEFAULT 'x'",
    "ALTER TABLE users DISABLE TRIGGER note",
    "ALTER TABLE posts SET (fillfactor = 50)",
    "ALTER TABLE child NO INHERIT parent",
    "ALTER TYPE mood ADD VALUE 'odd'",
    "ALTER SEQUENCE tickets INCREMENT 2",
    "ALTER SEQUENCE tickets RESTART 7",
    "DROP INDEX posts_author_idx",
    "CREATE POLICY open ON guarded USING (true)",
    "CREATE STATISTICS pairs ON id, name FROM users",
    "CREATE SCHEMA extra",
    "CREATE CAST (mood AS int) WITH INOUT",
    "CREATE PUBLICATION news",
    "CREATE FOREIGN DATA WRAPPER far",
    "GRANT SELECT (name) ON users TO PUBLIC",
    "REVOKE ALL ON SCHEMA public FROM PUBLIC",
    "ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC",
    "ALTER DATABASE {} SET work_mem = 99",
    "ALTER ROLE CURRENT_USER IN DATABASE {} SET search_path = nowhere",
    "ALTER DATABASE {} CONNECTION LIMIT 50",
    "ALTER DATABASE {} IS_TEMPLATE true",
    "ALTER DATABASE {} OWNER TO pg_monitor",
    "REVOKE TEMPORARY ON DATABASE {} FROM PUBLIC",
    "COMMENT ON DATABASE {} IS 'used'",
];

/// What a dump leaves out. The writes come last, and show where rows go and what they are numbered.
const OBSERVATIONS: &[&str] = &[
    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query <> ''
        AND backend_type = 'client backend' AND pid <> pg_backend_pid()",
    "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
    "SELECT sum(n_tup_ins + n_tup_del + n_tup_upd + vacuum_count + seq_scan) FROM pg_stat_user_tables",
    "SELECT relname, relpages, reltuples, relallvisible, pg_relation_size(oid) FROM pg_class
        WHERE relkind IN ('r', 'm') AND NOT relisshared",
    "SELECT tablename, attname FROM pg_stats WHERE schemaname = 'public'",
    "SELECT count(*) FROM pg_description; SELECT nspname FROM pg_namespace",
    "SELECT ctid, xmax, * FROM plans; SELECT max(xmax::text) FROM cities",
    "SELECT * FROM tickets, users_id_seq",
    "EXPLAIN SELECT * FROM users JOIN posts ON author = users.id JOIN plans ON plan = plans.id",
    "INSERT INTO plans (name) VALUES ('next') RETURNING ctid, id",
    "INSERT INTO users (name) SELECT 'n' || n FROM generate_series(1, 9) n RETURNING ctid, id",
    "INSERT INTO jobs SELECT n, true FROM generate_series(1, 900) n; INSERT INTO tagged VALUES ('{2}')",
    "EXPLAIN SELECT * FROM jobs WHERE is_open; EXPLAIN SELECT * FROM users WHERE name > 'n'",
    "INSERT INTO cities VALUES (0) RETURNING ctid; SELECT ctid, * FROM audit",
];

/// Everything that a test could see, less the names that are meant to differ.
fn appearance(database: &Database, pg_dump: &Path) -> String {
    let client = database.connect();
    let observe = |sql: &&str| format!("{sql}\n{}\n", client.ask(sql).replace(',', "\n"));
    let before: String = OBSERVATIONS[..3].iter().map(observe).collect();
    let output = Command::new(pg_dump)
        .args(["--create", &database.url])
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    let dump = String::from_utf8(output.stdout).unwrap();
    let lines = dump.lines().filter(|line| !line.contains("restrict "));
    let after: String = OBSERVATIONS[3..].iter().map(observe).collect();
    let text = format!("{before}{}{after}", lines.collect::<Vec<_>>().join("\n"));
    text.replace(&database.property("postgres.name"), "the_database")
}

/// Makes the changes, and returns the connections, which may be in a transaction.
pub(crate) fn change(database: &Database, changes: &[&str]) -> Vec<Client> {
    let name = database.property("postgres.name");
    let change = |change: &&str| {
        let client = database.connect();
        client.ask("SET lock_timeout = 20");
        let change = change.replace("{}", &name);
        let outcome = change
            .split(";;")
            .try_for_each(|sql| client.try_ask(sql).map(drop));
        // One change can rule out another, but each must work alone.
        assert!(outcome.is_ok() || changes.len() > 1, "{outcome:?}");
        client
    };
    changes.iter().map(change).collect()
}

/// Each caller has a template of its own, so that no other test takes its copies.
#[track_caller]
pub(crate) fn everything() -> ContextRunner {
    let postgres = Postgres::new().sql("tests/postgres/sql/everything.sql");
    on(postgres.migrate(|_| Ok::<_, BoxError>(())))
}

/// Compares databases with a fresh copy of their template.
pub(crate) struct Judge {
    fresh: Database,
    pg_dump: PathBuf,
    expected: String,
}

impl Judge {
    pub(crate) fn new(runner: &ContextRunner) -> Self {
        let fresh = Database::open(runner);
        let pg_dump = programs(&fresh).join("pg_dump");
        let expected = appearance(&fresh, &pg_dump);
        Self {
            fresh,
            pg_dump,
            expected,
        }
    }

    /// It writes to `database`.
    #[track_caller]
    pub(crate) fn assert_as_fresh(&self, database: &Database, history: &dyn Debug) {
        let actual = appearance(database, &self.pg_dump);
        pretty_assertions::assert_str_eq!(actual, self.expected, "{history:#?}");
    }

    /// Asks elsewhere, since a connection leaves its traces.
    fn oid(&self, database: &Database) -> String {
        let name = database.property("postgres.name");
        self.fresh.ask(&format!(
            "SELECT oid FROM pg_database WHERE datname = '{name}'"
        ))
    }
}

/// Has each round's tests make their changes in turn. If the next test then gets a database that
/// was used, it must be as a fresh one. Says after which rounds that was so.
fn check<'a>(runner: &ContextRunner, rounds: impl Iterator<Item = Vec<Vec<&'a str>>>) -> Vec<bool> {
    let (judge, mut used, mut reused) = (Judge::new(runner), HashSet::new(), Vec::new());
    let mut database = Database::open(runner);
    for tests in rounds {
        for changes in &tests {
            used.insert(judge.oid(&database));
            let _left_open = change(&database, changes);
            database.close();
            database = Database::open(runner);
        }
        reused.push(used.contains(&judge.oid(&database)));
        if reused.ends_with(&[true]) {
            judge.assert_as_fresh(&database, &tests);
            database.close();
            database = Database::open(runner);
        }
    }
    reused
}

fn is_ever_reused() -> bool {
    Database::open(&on(Postgres::new()))
        .ask("SELECT current_setting('server_version_num')::int >= 150000")
        == "t"
}

pub(crate) fn rounds(usual: usize) -> usize {
    std::env::var("POSTGRES_ROUNDS").map_or(usual, |it| it.parse().unwrap())
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    #[test]
    fn what_tests_usually_do_is_cleaned_away() {
        let reused = check(
            &everything(),
            USUAL.iter().map(|change| vec![vec![*change]]),
        );
        let copied = USUAL.iter().zip(reused).filter(|(_, is_reused)| !is_reused);
        let copied: Vec<_> = copied.collect();
        match is_ever_reused() {
            // A cleaning that is slow, or that another connection gets in the way of, is given up.
            true => assert!(copied.len() <= USUAL.len() / 4, "{copied:#?}"),
            false => assert_eq!(copied.len(), USUAL.len()),
        }
    }

    #[test]
    fn no_other_change_reaches_the_next_test() {
        check(
            &everything(),
            UNUSUAL.iter().map(|change| vec![vec![*change]]),
        );
    }

    #[test]
    fn nor_does_any_mix_of_changes() {
        let mix = |seed| {
            let mut random = fastrand::Rng::with_seed(seed as u64);
            let pick = |_| {
                let kind = if random.usize(..10) == 0 {
                    UNUSUAL
                } else {
                    USUAL
                };
                kind[random.usize(..kind.len())]
            };
            let changes: Vec<_> = (0..2 + seed % 7).map(pick).collect();
            changes.chunks(3).map(<[_]>::to_vec).collect()
        };
        let reused = check(&everything(), (0..rounds(10)).map(mix));
        assert_eq!(reused.contains(&true), is_ever_reused());
    }

    #[test]
    fn a_connection_or_a_url_that_was_kept_reaches_no_later_test() {
        let runner = everything();
        let first = Database::open(&runner);
        let (url, kept) = (first.url.clone(), first.connect());
        first.close();

        let second = Database::open(&runner);
        // It may be gone already, or be dropped soon if its cleaning was given up.
        let _ = kept.try_ask("INSERT INTO audit VALUES ('connection')");
        let _ = Client::connect(&url).and_then(|it| it.try_ask("INSERT INTO audit VALUES ('URL')"));
        assert_eq!(second.ask("SELECT * FROM audit"), "");
        assert_ne!(second.url, url);
    }
}
