//! The suites of `benches/postgres`, under both runners.

use std::hash::{BuildHasher, RandomState};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::time::Duration;
use std::{env, fs, net, thread};

use crate::cargo::{Project, output_of};
use crate::table::{self, duration};
use crate::timing::{medians, time};

/// Filters, and how many tests they find.
type Selection = (&'static [&'static str], usize);

const ALL: Selection = (&["inserts"], 200);
const SAMPLE: Selection = (&["a::m0::", "a::m1::", "a::m2::", "a::m3::"], 40);
const ONE: Selection = (&["a::m0::m1::"], 1);

/// For one test alone, whose time is short and so varies more.
const FEWEST_SHORT_ROUNDS: usize = 9;

const RUNNERS: [(&str, &[&str]); 2] = [("cargo test", &["test"]), ("nextest", &["nextest", "run"])];

const SUITES: [&str; 3] = ["on_beanbed", "on_sqlx", "on_copies"];

struct Case {
    label: &'static str,
    tables: usize,
    tests: Selection,
    /// What the peers run, which is scaled up to `tests`.
    sample: Selection,
    is_outside: bool,
    /// For each runner, the most of `#[sqlx::test]`'s time that beanbed should take.
    targets: [f64; 2],
}

const USUAL: Case = Case {
    label: "200 tests, 40 tables",
    tables: 40,
    tests: ALL,
    sample: ALL,
    is_outside: false,
    targets: [0.2, 0.3],
};

const CASES: [Case; 4] = [
    Case {
        label: "one test alone, again",
        tests: ONE,
        sample: ONE,
        targets: [1.5; 2],
        ..USUAL
    },
    USUAL,
    Case {
        label: "200 tests, 150 tables",
        tables: 150,
        sample: SAMPLE,
        targets: [0.07; 2],
        ..USUAL
    },
    Case {
        label: "200 tests, outside server",
        sample: SAMPLE,
        is_outside: true,
        targets: [0.35; 2],
        ..USUAL
    },
];

/// Needs PostgreSQL's programs.
pub fn run(rounds: usize) {
    table::section(
        "PostgreSQL",
        &format!(
            "Debug builds. Each test writes to three tables, one with a partial and one with a GIN \
             index, and every fifth to one with seed rows too. beanbed's time includes the start of \
             its server; that of the peers is up already, also without `fsync` and in the same \
             place. The outside server is on disk, with PostgreSQL's default settings and MD5 \
             logins, and has a superuser for all. With 150 tables and on the outside server, the \
             peers are scaled up from {} tests, less the time of a run with one. Medians of \
             {rounds} runs, and of {} for one test alone.",
            SAMPLE.1,
            rounds.max(FEWEST_SHORT_ROUNDS),
        ),
    );
    let bench = Bench {
        project: Project::apart("postgres", &["src", "benches"]),
        scratch: Scratch::new(&memory_or_disk(), 0o711),
    };
    output_of(&mut bench.project.cargo(&["test", "--benches", "--no-run"]));
    // The first run ever makes the files that each server starts from.
    bench.time(RUNNERS[0].1, "on_beanbed", ONE, &[]);

    table::header(&["", "runner", "beanbed", "`#[sqlx::test]`", "plain copies"]);
    let mut ratios = Vec::new();
    for case in &CASES {
        let server = Server::start(case.is_outside);
        for ((name, runner), target) in RUNNERS.into_iter().zip(case.targets) {
            let times = bench.compare(case, runner, &server, rounds);
            let cells = [name.to_owned()].into_iter().chain(times.map(duration));
            table::row(case.label, &Vec::from_iter(cells));
            let [ours, sqlx, _] = times;
            ratios.push((format!("{}, {name}", case.label), ours / sqlx, target));
        }
    }
    let ratios = ratios
        .iter()
        .map(|(label, ratio, target)| (label.as_str(), *ratio, *target));
    table::targets(&ratios.collect::<Vec<_>>());
    bench.growth();
}

struct Bench {
    project: Project,
    /// Where beanbed's servers are.
    scratch: Scratch,
}

impl Bench {
    fn compare(&self, case: &Case, runner: &[&str], server: &Server, rounds: usize) -> [f64; 3] {
        let time = |suite, tests| {
            let (tables, run) = (case.tables.to_string(), random_number().to_string());
            let outside = if case.is_outside { &server.url } else { "" };
            let variables = [
                ("TABLES", tables.as_str()),
                ("RUN", &run),
                ("DATABASE_URL", &server.url),
                ("TEST_POSTGRES_URL", outside),
            ];
            let seconds = self.time(runner, suite, tests, &variables);
            server.settle();
            seconds
        };
        let rounds = if case.tests == ONE {
            rounds.max(FEWEST_SHORT_ROUNDS)
        } else {
            rounds
        };
        medians(rounds, SUITES, |&suite| {
            if suite == "on_beanbed" || case.sample == case.tests {
                return time(suite, case.tests);
            }
            let (first, sample) = (time(suite, ONE), time(suite, case.sample));
            first + (sample - first) * (case.tests.1 - 1) as f64 / (case.sample.1 - 1) as f64
        })
    }

    fn growth(&self) {
        table::header(&["cargo test", "for each test", "most disk used"]);
        for tests in [(&["m0::a::", "m0::b::"][..], 200), (&["inserts"], 2000)] {
            let (seconds, most) = thread::scope(|scope| {
                let run = scope.spawn(|| self.time(RUNNERS[0].1, "many", tests, &[]));
                let mut most = 0;
                while !run.is_finished() {
                    most = most.max(disk_use(&self.scratch.0));
                    thread::sleep(Duration::from_millis(250));
                }
                (run.join().unwrap(), most)
            });
            let cells = [
                duration(seconds / tests.1 as f64),
                format!("{} MB", most >> 20),
            ];
            table::row(&format!("{} tests", tests.1), &cells);
        }
    }

    /// How long it takes to pass `tests`.
    fn time(
        &self,
        runner: &[&str],
        file: &str,
        tests: Selection,
        variables: &[(&str, &str)],
    ) -> f64 {
        let mut command = self.project.cargo(runner);
        command.args(["--bench", file, "--"]).args(tests.0);
        command
            .env_remove("TEST_POSTGRES_URL")
            .env("TMPDIR", &self.scratch.0);
        command.envs(variables.iter().copied());
        let (seconds, output) = time(|| command.output().expect("cargo starts"));
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let has_passed = output.status.success() && text.contains(&format!(" {} passed", tests.1));
        assert!(has_passed, "{command:?}\n{text}");
        // A host closes after its run, which must not slow the next. Its files go last.
        for _ in 0..600 {
            if disk_use(&self.scratch.0) == 0 {
                break;
            }
            thread::sleep(Duration::from_millis(50));
        }
        seconds
    }
}

/// A server that is set up by hand, with none of beanbed's tuning.
struct Server {
    url: String,
    folder: Scratch,
}

impl Server {
    fn start(is_durable: bool) -> Self {
        let place = if is_durable {
            env::temp_dir()
        } else {
            memory_or_disk()
        };
        let port = net::TcpListener::bind("127.0.0.1:0").and_then(|it| it.local_addr());
        let (port, password) = (port.unwrap().port(), random_number());
        let server = Self {
            url: format!("postgres://postgres:{password}@127.0.0.1:{port}/postgres"),
            folder: Scratch::new(&place, 0o700),
        };
        fs::write(server.folder.0.join("password"), password.to_string()).unwrap();
        let options = [
            "--no-sync",
            "-Upostgres",
            "-Amd5",
            "--pwfile=password",
            "--no-locale",
            "-EUTF8",
        ];
        output_of(server.program("initdb").args(options));
        let mut options = format!("-h 127.0.0.1 -p {port} -k ''");
        if !is_durable {
            options += " -c fsync=off -c full_page_writes=off -c autovacuum=off";
        }
        output_of(
            server
                .program("pg_ctl")
                .args(["start", "--log=log", "-o", &options]),
        );
        server
    }

    /// Waits until beanbed's host has closed and the disk has caught up, so that no run pays for the
    /// one before.
    fn settle(&self) {
        let ask = |sql| output_of(self.program("psql").args(["-XAt", "-c", sql, &self.url]));
        while !ask("SELECT 1 FROM pg_stat_activity WHERE application_name ~ '^beanbed_'").is_empty()
        {
            thread::sleep(Duration::from_millis(50));
        }
        ask("CHECKPOINT");
    }

    fn program(&self, name: &str) -> Command {
        let debian = (13..40)
            .rev()
            .map(|it| format!("/usr/lib/postgresql/{it}/bin").into());
        let path = env::var_os("PATH").unwrap_or_default();
        let mut programs = env::split_paths(&path)
            .chain(debian)
            .map(|it| it.join(name));
        let mut command = Command::new(
            programs
                .find(|it| it.is_file())
                .expect("PostgreSQL is installed"),
        );
        let folder = &self.folder.0;
        command.current_dir(folder).env("PGDATA", "data");
        // PostgreSQL refuses to run as root.
        if let 0 | NOBODY = folder.metadata().unwrap().uid() {
            chown(folder, Some(NOBODY), Some(NOBODY)).unwrap();
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

const NOBODY: u32 = 65534;

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self
            .program("pg_ctl")
            .args(["stop", "--mode=immediate"])
            .output();
    }
}

/// A folder that is removed when this is dropped.
struct Scratch(PathBuf);

impl Scratch {
    fn new(parent: &Path, mode: u32) -> Self {
        let folder = parent.join(format!("beanbed-bench-{}-{mode:o}", process::id()));
        fs::DirBuilder::new().mode(mode).create(&folder).unwrap();
        Self(folder)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn random_number() -> u64 {
    RandomState::new().hash_one(0)
}

/// Where beanbed would put its server, on a machine with room in memory.
fn memory_or_disk() -> PathBuf {
    match env::var_os("TMPDIR").is_none() && Path::new("/dev/shm").is_dir() {
        true => "/dev/shm".into(),
        false => env::temp_dir(),
    }
}

/// The bytes in the files below `path`, which may come and go meanwhile.
fn disk_use(path: &Path) -> u64 {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| disk_use(&entry.path())).sum(),
        Err(_) => path.metadata().map_or(0, |file| file.len()),
    }
}
