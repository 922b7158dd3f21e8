//! No test can tell what earlier tests have done, whichever way its database is made.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{Client, Database, Way, eventually, on, programs};

/// `;;` parts two transactions, and `{}` stands for the database's name.
pub(crate) const CHANGES: &[&str] = &[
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
    "VACUUM FULL pg_class;; VACUUM FREEZE pg_proc",
    "REINDEX TABLE pg_attribute",
    "ALTER TABLE audit SET UNLOGGED;; DROP TABLE cities",
    "BEGIN; CREATE INDEX ON audit (entry); ROLLBACK",
];

/// What a dump leaves out. The writes come last, and show where rows go and what they are numbered.
const OBSERVATIONS: &[&str] = &[
    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query <> ''
        AND backend_type = 'client backend' AND pid <> pg_backend_pid()",
    "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
    "SELECT sum(n_tup_ins + n_tup_del + n_tup_upd + vacuum_count + seq_scan) FROM pg_stat_user_tables",
    "SELECT relname, relpages, reltuples, relallvisible, pg_relation_size(oid) FROM pg_class
        WHERE relkind IN ('r', 'm') AND NOT relisshared ORDER BY 1",
    "SELECT tablename, attname FROM pg_stats WHERE schemaname = 'public'",
    "SELECT count(*) FROM pg_description; SELECT nspname FROM pg_namespace",
    "SELECT ctid, xmax, * FROM plans; SELECT max(xmax::text) FROM cities",
    "SELECT classid::regclass, refobjid::regrole, deptype FROM pg_shdepend
        WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())",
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
    text.replace(&database.name(), "the_database")
}

/// Makes the changes, and returns the connections, which may be in a transaction.
pub(crate) fn change(database: &Database, changes: &[&str]) -> Vec<Client> {
    let name = database.name();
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

fn everything(postgres: Postgres) -> Postgres {
    postgres.sql("tests/postgres/sql/everything.sql")
}

/// Compares databases with the first copy of their template.
pub(crate) struct Judge {
    pg_dump: PathBuf,
    expected: String,
}

impl Judge {
    pub(crate) fn new(runner: &ContextRunner) -> Self {
        let first = Database::open(runner);
        let pg_dump = programs(&first).join("pg_dump");
        let expected = appearance(&first, &pg_dump);
        Self { pg_dump, expected }
    }

    /// It writes to `database`.
    #[track_caller]
    pub(crate) fn assert_as_fresh(&self, database: &Database, history: &dyn Debug) {
        let actual = appearance(database, &self.pg_dump);
        pretty_assertions::assert_str_eq!(actual, self.expected, "{history:#?}");
    }
}

pub(crate) fn rounds(usual: usize) -> usize {
    std::env::var("POSTGRES_ROUNDS").map_or(usual, |it| it.parse().unwrap())
}

/// Groups of changes, in which each comes once before any comes again.
fn mixes(seed: u64, largest: usize) -> impl Iterator<Item = Vec<&'static str>> {
    let (mut random, mut deck) = (fastrand::Rng::with_seed(seed), Vec::new());
    std::iter::repeat_with(move || {
        if deck.is_empty() {
            deck = CHANGES.to_vec();
            random.shuffle(&mut deck);
        }
        let mut mix = deck.split_off(deck.len().saturating_sub(random.usize(1..=largest)));
        // What is only in the server's buffers must be forgotten, and what is in the files replaced.
        mix.insert(random.usize(..=mix.len()), "CHECKPOINT");
        mix
    })
}

fn files_in(folder: &Path) -> BTreeMap<OsString, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let read = |entry: fs::DirEntry| (entry.file_name(), fs::read(entry.path()).unwrap());
    entries.map(read).collect()
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn kept_files_equal_the_templates_byte_for_byte() {
        let runner = Way::Restored.apart(Postgres::new(), everything);
        let mut database = Database::open(&runner);
        let kept = fs::read_link(database.folder()).unwrap();
        let siblings = fs::read_dir(kept.parent().unwrap()).unwrap().flatten();
        let mut siblings =
            siblings.filter(|it| it.file_name().to_string_lossy().starts_with("template-"));
        let template = files_in(&siblings.next().unwrap().path());

        let each_alone = CHANGES.iter().map(|&change| vec![change]);
        let mut reuses = 0;
        for changes in each_alone.chain(mixes(30, 6).take(rounds(25))) {
            let _left_open = change(&database, &changes);
            database.close();
            database = Database::open(&runner);
            let folder = fs::read_link(database.folder()).unwrap();
            let files = files_in(&folder);
            let differs = |name: &&OsString| files.get(*name) != template.get(*name);
            let differing = Vec::from_iter(files.keys().chain(template.keys()).filter(differs));
            assert!(differing.is_empty(), "{differing:?} after {changes:#?}");
            reuses += usize::from(folder == kept);
        }
        assert!(reuses > 0);
    }

    #[rstest]
    fn no_change_reaches_the_next_test(
        #[values(Way::Restored, Way::Plain, Way::Outside)] way: Way,
    ) {
        let runner = way.on(everything);
        let judge = Judge::new(&runner);
        for changes in mixes(way as u64, 24).take(rounds(7)) {
            let database = Database::open(&runner);
            let _left_open = change(&database, &changes);
            database.close();
            judge.assert_as_fresh(&Database::open(&runner), &changes);
        }
    }

    #[test]
    fn restored_files_look_like_a_plain_copy() {
        // Other tests' transactions would decide where each migration finds room in the catalogs.
        let [restored, plain] =
            [Way::Restored, Way::Outside].map(|way| way.apart(Postgres::new(), everything));
        let restored = Database::open(&restored);
        Judge::new(&plain).assert_as_fresh(&restored, &"nothing");
        assert_eq!(restored.folder().is_symlink(), cfg!(unix));
    }

    /// A table that was vacuumed while empty is planned for as empty, and bulk loads then crawl.
    #[rstest]
    fn the_planner_sees_what_the_migrations_left(#[values(Way::Restored, Way::Outside)] way: Way) {
        const ESTIMATES: &str = "SELECT relname::text, relpages, reltuples FROM pg_class
            WHERE relname IN ('users', 'posts', 'plans', 'scratch')";
        let note = |url: String| {
            Client::connect(&url)?.try_ask(&format!("CREATE TABLE noted AS {ESTIMATES}"))
        };
        let database = Database::open(&way.on(|it| everything(it).migrate(note)));
        assert_eq!(database.ask(ESTIMATES), database.ask("TABLE noted"));
        assert_eq!(database.ask("TABLE scratch"), "0");
    }

    #[test]
    fn autovacuum_gives_later_tests_no_statistics() {
        let server = Postgres::new()
            .setting("autovacuum", "on")
            .setting("autovacuum_naptime", 1);
        const SEED: &str = "CREATE TABLE seed AS SELECT generate_series(1, 60)";
        const STATISTICS: &str = "SELECT count(*) FROM pg_stats WHERE tablename = 'seed'";
        let seed = |url: String| Client::connect(&url)?.try_ask(SEED);
        let runner = Way::Outside.apart(server, |it| it.migrate(seed));
        let first = Database::open(&runner);
        let at_first = first.ask(STATISTICS);
        // Once it has been here twice, it has been to every database that it cares about.
        for _ in 0..2 {
            first.ask(&format!("DROP TABLE seed; {SEED}"));
            eventually(|| first.ask(STATISTICS) == "1");
        }
        assert_eq!(Database::open(&runner).ask(STATISTICS), at_first);
    }

    #[rstest]
    fn a_connection_or_a_url_that_was_kept_reaches_no_later_test(
        #[values(Way::Restored, Way::Plain, Way::Outside)] way: Way,
    ) {
        let runner = way.on(everything);
        let first = Database::open(&runner);
        let (url, kept) = (first.url.clone(), first.connect());
        first.close();

        let second = Database::open(&runner);
        let _ = kept.try_ask("INSERT INTO audit VALUES ('connection')");
        let _ = Client::connect(&url).and_then(|it| it.try_ask("INSERT INTO audit VALUES ('URL')"));
        assert_eq!(second.ask("SELECT * FROM audit"), "");
    }

    #[test]
    fn a_server_that_fails_the_trial_gives_plain_copies() {
        let spoil =
            |url: String| Client::connect(&url)?.try_ask("ALTER FUNCTION lo_create RENAME TO gone");
        let runner = on(everything(Postgres::new()).migrate(spoil));
        for database in [(); 2].map(|()| Database::open(&runner)) {
            assert!(!database.folder().is_symlink());
            assert_eq!(database.ask("DELETE FROM child RETURNING a"), "7");
        }
    }

    #[test]
    fn a_tablespace_that_a_test_makes_reaches_no_other() {
        let runner = Way::Restored.apart(Postgres::new(), everything);
        let judge = Judge::new(&runner);
        let moves = [
            ("ALTER TABLE cities SET TABLESPACE far", true),
            ("ALTER DATABASE {} SET TABLESPACE far", false),
        ];
        for (statement, is_inside) in moves {
            let database = Database::open(&runner);
            let beside = database.beside();
            beside.ask("SET allow_in_place_tablespaces = on");
            // This fails unless the last test's files have left it.
            beside.ask("DROP TABLESPACE IF EXISTS far");
            beside.ask("CREATE TABLESPACE far LOCATION ''");
            let client = if is_inside {
                database.connect()
            } else {
                beside
            };
            client.ask(&statement.replace("{}", &database.name()));
            assert_eq!(database.ask("SELECT count(*) FROM cities"), "1500");
            database.close();
            judge.assert_as_fresh(&Database::open(&runner), &statement);
        }
    }
}
