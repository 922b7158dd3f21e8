//! Compares `.sql` with the real tools on seeded random folders. `.ci/migrations` installs the
//! tools and runs these tests, each on `SEEDS` such as `0..25`.
//!
//! `.sql` must give the tool's dump, or refuse the folder, or give a notice. It must not refuse a
//! sound folder that the tool takes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use beanbed::postgres::Postgres;
use fastrand::Rng;

use super::after_log;
use super::notices::notices_of;
use crate::support::{Database, Url, folder, on, programs};

/// What the statements of [`STATEMENTS`] work on.
const SCHEMA: &str = "
CREATE TYPE mood AS ENUM ('a');
CREATE MATERIALIZED VIEW v AS SELECT 1 AS a;
CREATE UNIQUE INDEX ON v (a);
CREATE SCHEMA app;
";

/// `#` stands for a number that is new each time. The log shows where transactions end, since
/// each entry has the value of a `SET LOCAL`.
const STATEMENTS: [&str; 10] = [
    "INSERT INTO log (entry) VALUES ('# Zoë; ' || coalesce(current_setting('app.mark', true), ''));",
    "INSERT INTO log (entry) -- a comment;\nVALUES (concat(#, current_setting('app.mark', true)));",
    "SET LOCAL app.mark = '#';",
    "SET LOCAL app.mark = '#';",
    "CREATE TABLE t# (a text DEFAULT '--');",
    "CREATE TABLE t# (); CREATE TABLE u# ();",
    "ALTER TYPE mood ADD VALUE 'm#';",
    "REFRESH MATERIALIZED VIEW CONCURRENTLY v;",
    "REINDEX TABLE log;",
    "-- nothing;",
];

/// Likewise, but these fail with some tool, or without some mark.
const RISKY_STATEMENTS: [&str; 10] = [
    "/* ; */ LOCK log;",
    "CREATE FUNCTION f#() RETURNS int LANGUAGE plpgsql AS $$ BEGIN\n  RETURN 1;\nEND $$;",
    "ALTER TYPE mood ADD VALUE 'm#';\nSELECT 'm#'::mood;",
    "ALTER TYPE mood ADD VALUE 'm#';\nCOMMIT;\nBEGIN;\nSELECT 'm#'::mood;",
    "CREATE INDEX CONCURRENTLY i# ON log (id);",
    "COMMIT;\nCREATE INDEX CONCURRENTLY i# ON log (id);\nBEGIN;",
    "BEGIN;\nCREATE TABLE t# ();\nCOMMIT;",
    "SAVEPOINT s;\nCREATE TABLE t# ();\nROLLBACK TO s;",
    "SET search_path = app, public;",
    "DO $$ BEGIN COMMIT; END $$;",
];

const DOWN: &str = "INSERT INTO log (entry) VALUES ('down');";

/// The refusals of folders that a tool takes, though not as their author can have meant.
const SLIPS: [&str; 2] = ["has no version", "is never committed"];

type Files = BTreeMap<String, String>;

struct Tool {
    /// `FOLDER` stands for the folder's path.
    command: &'static [&'static str],
    /// Adds one migration, with this number and these statements.
    write: fn(&mut Files, &mut Rng, u32, &[String]),
    /// Files of which one may lie about.
    strays: &'static [&'static str],
}

#[test]
#[ignore = "needs sqlx-cli"]
fn sqlx() {
    compare(&Tool {
        command: &[
            "sqlx",
            "migrate",
            "run",
            "--no-dotenv",
            "--source",
            "FOLDER",
        ],
        write: |files, random, number, statements| {
            let mark = pick(
                random,
                &[
                    "",
                    "",
                    "",
                    "",
                    "-- no-transaction\n",
                    "\n-- no-transaction\n",
                ],
            );
            let name = format!("{}{number}_m", pick(random, &["", "000"]));
            let ending = pick(random, &["sql", "up.sql"]);
            files.insert(
                format!("{name}.{ending}"),
                mark.to_owned() + &statements.join("\n"),
            );
            if ending == "up.sql" {
                files.insert(format!("{name}.down.sql"), DOWN.to_owned());
            }
        },
        strays: &[
            "archive/5_x.sql",
            "5-x.sql",
            "1_m copy.sql",
            "5_x.SQL",
            "seed.sql",
            "5_x.txt",
        ],
    });
}

#[test]
#[ignore = "needs diesel_cli"]
fn diesel() {
    compare(&Tool {
        command: &["diesel", "migration", "run", "--migration-dir", "FOLDER"],
        write: |files, random, number, statements| {
            let name = match random.usize(..3) {
                _ if number == 1 => "00000000000000_m".to_owned(),
                0 => format!("2024-01-{number:02}-120000_m"),
                1 => format!("202401{number:02}_m"),
                _ => format!("{number}_m"),
            };
            files.insert(format!("{name}/up.sql"), statements.join("\n"));
            files.insert(format!("{name}/down.sql"), DOWN.to_owned());
            if random.usize(..3) == 0 {
                let setting = pick(
                    random,
                    &[
                        "run_in_transaction = false",
                        "run_in_transaction = true",
                        "",
                    ],
                );
                files.insert(format!("{name}/metadata.toml"), setting.to_owned());
            }
        },
        strays: &[
            "backfill.sql",
            "5_x.sql",
            "00000000000000_m/more.sql",
            "archive/5_x/up.sql",
        ],
    });
}

#[test]
#[ignore = "needs refinery_cli"]
fn refinery() {
    compare(&Tool {
        command: &["refinery", "migrate", "-e", "DATABASE_URL", "-p", "FOLDER"],
        write: |files, random, number, statements| {
            let start = pick(random, &["V", "V", "V", "U", "nested/V"]);
            files.insert(format!("{start}{number}__m.sql"), statements.join("\n"));
        },
        strays: &[
            "V1__x.sql",
            "V50__x-y.sql",
            "V50_x.sql",
            "50_x.sql",
            "seed.sql",
        ],
    });
}

#[test]
#[ignore = "needs dbmate"]
fn dbmate() {
    compare(&Tool {
        command: &[
            "dbmate",
            "--no-dump-schema",
            "--migrations-dir",
            "FOLDER",
            "migrate",
        ],
        write: |files, random, number, statements| {
            let up = pick(
                random,
                &[
                    "-- migrate:up",
                    "--migrate:up",
                    "-- migrate:up transaction:false",
                ],
            );
            let down = pick(
                random,
                &["-- migrate:down", "--\tmigrate:down transaction:false"],
            );
            let text = format!(
                "-- A title\n{up}\n{}\n{down}\n{DOWN}",
                statements.join("\n")
            );
            files.insert(format!("{number}{}m.sql", pick(random, &["_", "-"])), text);
        },
        strays: &["archive/5_x.sql", "schema.sql", "50_x.sql"],
    });
}

#[test]
#[ignore = "needs sql-migrate"]
fn sql_migrate() {
    compare(&Tool {
        command: &["sql-migrate", "up", "-config", "FOLDER/dbconfig.yml"],
        write: |files, random, number, statements| {
            let mut text = format!("-- +migrate Up{}\n", pick(random, &["", " notransaction"]));
            for statement in statements {
                text += &match random.usize(..3) {
                    0 => format!("{statement}\n"),
                    _ => format!(
                        "-- +migrate StatementBegin\n{statement}\n-- +migrate StatementEnd\n"
                    ),
                };
            }
            files.insert(
                format!("{number}-m.sql"),
                format!("{text}-- +migrate Down\n{DOWN}"),
            );
            let config = "development: {dialect: postgres, datasource: $DATABASE_URL, dir: FOLDER}";
            files.insert("dbconfig.yml".to_owned(), config.to_owned());
        },
        strays: &["archive/5_x.sql", "50_x.sql"],
    });
}

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

fn compare(tool: &Tool) {
    let mut tally = BTreeMap::<&str, u32>::new();
    for seed in seeds() {
        let files = random_files(tool, seed);
        let folder = folder(&[]);
        let path = folder.path().to_str().unwrap();
        for (name, text) in &files {
            let file = folder.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text.replace("FOLDER", path)).unwrap();
        }
        let command = tool.command.iter().map(|word| word.replace("FOLDER", path));
        let theirs = dump(
            Postgres::new()
                .sql("tests/postgres/migrations/log.sql")
                .command(command),
        );
        let ours = dump(after_log(folder.path()));
        let has_notice = |path: &Path| notices_of(&[path]).contains("beanbed: ");
        let outcome = match (&ours, &theirs) {
            (Ok(ours), Ok(theirs)) if ours == theirs => "the same dump",
            (Err(_), Err(_)) => "refused by both",
            (Err(refusal), Ok(_)) if SLIPS.iter().any(|it| refusal.contains(it)) => {
                "refused for a slip"
            }
            (Ok(_), _) if has_notice(folder.path()) => "a notice",
            _ => panic!(
                "seed {seed}: {files:#?}\n.sql: {}\nthe tool: {}",
                shown(&ours),
                shown(&theirs)
            ),
        };
        *tally.entry(outcome).or_default() += 1;
    }
    println!("{}: {tally:?}", tool.command[0]);
    assert!(
        tally.contains_key("the same dump"),
        "does the tool run at all?"
    );
}

fn seeds() -> Range<u64> {
    let seeds = env::var("SEEDS").unwrap_or("0..25".to_owned());
    let (start, end) = seeds.split_once("..").unwrap();
    start.parse().unwrap()..end.parse().unwrap()
}

fn random_files(tool: &Tool, seed: u64) -> Files {
    let (mut random, mut files) = (Rng::with_seed(seed), Files::new());
    (tool.write)(&mut files, &mut random, 1, &[SCHEMA.to_owned()]);
    let mut count = 0;
    // As text, these sort otherwise than as numbers, and all after 1.
    for number in random.choose_multiple([2, 3, 9, 20, 21], 2) {
        let mut statements = Vec::new();
        for _ in 0..random.usize(1..5) {
            count += 1;
            let choices = if random.usize(..4) == 0 {
                &RISKY_STATEMENTS[..]
            } else {
                &STATEMENTS
            };
            statements.push(pick(&mut random, choices).replace('#', &count.to_string()));
        }
        if random.usize(..3) > 0 {
            statements.push(STATEMENTS[0].replace('#', &format!("end of {number}")));
        }
        (tool.write)(&mut files, &mut random, number, &statements);
    }
    if random.usize(..4) == 0 {
        let stray = pick(&mut random, tool.strays).to_owned();
        files.insert(stray, STATEMENTS[0].replace('#', "stray"));
    }
    if random.usize(..5) == 0 {
        files
            .values_mut()
            .for_each(|text| *text = text.replace('\n', "\r\n"));
    }
    files
}

/// The schema and the rows, without the tools' records of migrations.
fn dump(postgres: Postgres) -> Result<String, String> {
    let context = on(postgres).start().map_err(|error| error.to_string())?;
    let url = context.bean::<Url>().0.clone();
    let database = Database { url, context };
    let mut pg_dump = Command::new(programs(&database).join("pg_dump"));
    pg_dump.args([
        "-T",
        "*.*migrations",
        "-T",
        "*.refinery_schema_history",
        &database.url,
    ]);
    let output = pg_dump.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    // `\restrict` has a random key.
    let is_kept = |line: &&str| {
        !line.is_empty()
            && !line.starts_with("--")
            && !line.starts_with("SET ")
            && !line.contains("restrict ")
    };
    Ok(text.lines().filter(is_kept).collect::<Vec<_>>().join("\n"))
}

fn shown(outcome: &Result<String, String>) -> &str {
    let (Ok(text) | Err(text)) = outcome;
    text
}
