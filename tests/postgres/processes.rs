//! What only another process can show: a test's output, a kill, and odd surroundings.
//!
//! The ignored tests are specimens, which the others run.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use beanbed::postgres::Postgres;
use beanbed::prelude::*;

use crate::databases::members;
use crate::fresh::{CHANGES, Judge, change, rounds};
use crate::support::{Client, Database, Url, assert_has, eventually, folder, on, programs};

#[context_from(members)]
#[test]
#[ignore = "a specimen"]
fn fails(url: &Url) {
    let client = Client::connect(&url.0).unwrap();
    client.ask("INSERT INTO members (name) VALUES ('evidence')");
    let _ = client.try_ask("INSERT INTO members (name)\nVALUES ('ada')");
    let _ = client.try_ask(&format!("SELECT '{}'::int", url.0));
    let _ = Database::open(&members().cached())
        .connect()
        .try_ask("SELECT elsewhere");
    panic!("as planned");
}

#[test]
#[ignore = "a specimen"]
fn fails_to_start_often() {
    let broken = BeanDefinition::try_new("broken", |_: &Url| Err::<u8, _>("as planned"));
    let runner = members().configuration(Configuration::new("broken").bean(broken));
    (0..2).for_each(|_| assert!(runner.start().is_err()));
}

/// Its template is known by the script in `SCRIPT`.
fn scripted(script: &Path) -> ContextRunner {
    on(Postgres::new()
        .sql("tests/postgres/sql/everything.sql")
        .sql(script))
}

#[test]
#[ignore = "a specimen"]
fn works_until_it_is_killed() {
    let runner = scripted(env::var("SCRIPT").unwrap().as_ref());
    let mut random = fastrand::Rng::with_seed(env::var("SEED").unwrap().parse().unwrap());
    for _ in 0..1000 {
        let database = Database::open(&runner);
        println!("\nopen");
        change(
            &database,
            &random.choose_multiple(CHANGES.iter().copied(), 3),
        );
    }
}

#[test]
#[ignore = "a specimen"]
fn names_its_server_and_waits() {
    let runner = match env::var_os("IS_DIRTY") {
        Some(_) => members().dirties_context(),
        None => members(),
    };
    let database = Database::open(&runner);
    println!("\nfolder: {}", database.ask("SHOW data_directory"));
    std::io::stdin().read_to_end(&mut Vec::new()).unwrap();
}

#[test]
#[ignore = "a specimen"]
fn takes_many_databases() {
    let _all = [(); 8].map(|()| Database::open(&members()));
}

/// Runs a specimen, as a part of this run.
pub(crate) fn specimen(name: &str) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--ignored", "--exact", "--nocapture", name]);
    command.stdin(Stdio::null()).stdout(Stdio::piped());
    command
}

/// Has a shell named `cargo` in `folder` run `specimen`, which makes it a run of its own.
fn own_run(specimen: &Command, folder: &Path) -> Command {
    let _ = symlink("/bin/sh", folder.join("cargo"));
    let mut cargo = Command::new(folder.join("cargo"));
    cargo
        .args(["-c", "\"$0\" \"$@\"; exit"])
        .arg(specimen.get_program());
    cargo.args(specimen.get_args()).process_group(0);
    cargo.stdin(Stdio::piped()).stdout(Stdio::piped());
    cargo
}

/// The rest of the first line of the child's output that starts with `start`.
fn await_line(child: &mut Child, start: &str) -> String {
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    let found = lines.find_map(|line| Some(line.ok()?.strip_prefix(start)?.to_owned()));
    found.expect("the specimen gets that far")
}

pub(crate) fn stderr_of(mut command: Command) -> String {
    String::from_utf8(command.output().unwrap().stderr).unwrap()
}

pub(crate) fn signal(signal: &str, target: &str) -> bool {
    let kill = Command::new("sh")
        .args(["-c", &format!("kill -s {signal} -- {target}")])
        .output();
    kill.unwrap().status.success()
}

/// Starts a server in another run, ends that with `end`, and sees the server and its folder go.
fn assert_nothing_is_left(command: &mut Command, end: impl FnOnce(&mut Child)) -> PathBuf {
    let mut run = command.spawn().unwrap();
    let data = PathBuf::from(await_line(&mut run, "folder: "));
    let status = fs::read_to_string(data.join("postmaster.pid")).unwrap();
    let server = status.lines().next().unwrap();
    let is_running = || {
        let state = Command::new("ps")
            .args(["-o", "stat=", "-p", server])
            .output();
        state.map_or_else(
            |_| signal("0", server),
            |it| !matches!(it.stdout[..], [] | [b'Z', ..]),
        )
    };
    assert!(is_running());
    end(&mut run);
    run.wait().unwrap();
    let folder = data.parent().unwrap();
    eventually(|| !folder.exists() && !is_running());
    folder.to_owned()
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    #[test]
    fn a_failed_test_shows_its_errors_and_a_dump_and_dumps_do_not_pile_up() {
        let output = stderr_of(specimen("processes::fails"));
        let logged = [
            "PostgreSQL logged this for the test's database:",
            "ERROR:  duplicate key value violates unique constraint \"members_name_key\"",
            "VALUES ('ada')",
            "postgres://postgres:******@127.0.0.1",
        ];
        assert_has(&output, &logged);
        let password = Database::open(&members()).property("postgres.password");
        assert!(
            !output.contains("elsewhere") && !output.contains(&password),
            "{output}"
        );

        let dump = output
            .split("dumped in ")
            .nth(1)
            .and_then(|it| it.lines().next());
        let dump = Path::new(dump.expect(&output));
        assert_has(
            &dump.to_string_lossy(),
            &["/beanbed/postgres/dumps/processes-fails."],
        );
        let restored = Database::open(&on(Postgres::new().sql(dump)));
        assert_eq!(restored.ask("SELECT name FROM members"), "ada,evidence");

        for number in 0..25 {
            let old = fs::File::create(dump.with_file_name(format!("old.{number}.sql"))).unwrap();
            old.set_modified(std::time::UNIX_EPOCH).unwrap();
        }
        assert_has(
            &stderr_of(specimen("processes::fails_to_start_often")),
            &["dumped in"],
        );
        // Other tests may be writing theirs.
        assert!(fs::read_dir(dump.parent().unwrap()).unwrap().count() <= 22);
    }

    #[test]
    fn a_test_that_is_killed_at_any_moment_harms_no_other() {
        let mut random = fastrand::Rng::with_seed(23);
        let files = folder(&[("slow.sql", "SELECT pg_sleep(0.2)")]);
        let script = files.path().join("slow.sql");
        let mut kill_one = |waits_for_a_database: bool| {
            let mut command = specimen("processes::works_until_it_is_killed");
            command
                .env("SCRIPT", &script)
                .env("SEED", random.u32(..).to_string());
            let mut test = command.spawn().unwrap();
            if waits_for_a_database {
                await_line(&mut test, "open");
            }
            thread::sleep(Duration::from_millis(random.u64(..300)));
            test.kill().and_then(|()| test.wait()).unwrap();
        };
        // The server is up, so these die while they migrate.
        Database::open(&members());
        (0..3).for_each(|_| kill_one(false));

        let runner = scripted(&script);
        let judge = Judge::new(&runner);
        for round in 0..rounds(5) {
            kill_one(true);
            judge.assert_as_fresh(&Database::open(&runner), &round);
        }
    }

    #[test]
    fn nothing_is_left_after_ctrl_c_or_a_kill() {
        let files = folder(&[]);
        for (name, is_dirty) in [
            ("INT", false),
            ("KILL", false),
            ("INT", true),
            ("KILL", true),
        ] {
            let mut run = own_run(
                &specimen("processes::names_its_server_and_waits"),
                files.path(),
            );
            run.envs(is_dirty.then_some(("IS_DIRTY", "yes")));
            assert_nothing_is_left(&mut run, |run| {
                assert!(signal(name, &format!("-{}", run.id())))
            });
        }
    }

    /// As root, the files are root's for a moment before they become the server's.
    #[test]
    fn nothing_is_left_after_ctrl_c_while_the_first_files_are_copied() {
        Database::open(&members());
        for milliseconds in [0, 5, 15] {
            let files = folder(&[]);
            fs::set_permissions(files.path(), fs::Permissions::from_mode(0o1777)).unwrap();
            let mut run = own_run(
                &specimen("processes::names_its_server_and_waits"),
                files.path(),
            );
            let mut run = (run
                .env("IS_DIRTY", "yes")
                .env("TMPDIR", files.path())
                .spawn())
            .unwrap();
            let servers = || {
                let paths = fs::read_dir(files.path())
                    .unwrap()
                    .flatten()
                    .map(|it| it.path());
                paths.filter(|path| path.is_dir())
            };
            while !servers().any(|server| server.join("data").exists()) {
                assert!(run.try_wait().unwrap().is_none());
            }
            thread::sleep(Duration::from_millis(milliseconds));
            assert!(signal("INT", &format!("-{}", run.id())));
            run.wait().unwrap();
            eventually(|| servers().next().is_none());
        }
    }

    #[test]
    #[ignore = "it needs root, to mount a small file system"]
    fn as_root_a_full_disk_is_named() {
        let files = folder(&[]);
        fs::set_permissions(files.path(), fs::Permissions::from_mode(0o755)).unwrap();
        // Each size runs out at another step, from the first files to one of the tests' folders.
        for megabytes in [1, 15, 28, 36, 44, 60] {
            let run = own_run(&specimen("processes::takes_many_databases"), files.path());
            let mount =
                format!("mount -t tmpfs -o size={megabytes}m tmpfs \"$TMPDIR\" && exec \"$@\"");
            let mut command = Command::new("unshare");
            command.args(["--mount", "sh", "-c", &mount, "sh"]);
            command.arg(run.get_program()).args(run.get_args());
            let small = tempfile::tempdir_in(files.path()).unwrap();
            command.env("TMPDIR", small.path());
            assert_has(
                &stderr_of(command),
                &["hint: make room there, or set TMPDIR"],
            );
        }
    }

    #[test]
    #[ignore = "it needs root, to become another user"]
    fn as_root_a_user_without_a_name_gets_a_hint() {
        let files = folder(&[]);
        fs::set_permissions(files.path(), fs::Permissions::from_mode(0o1777)).unwrap();
        let program = files.path().join("specimen");
        fs::copy(env::current_exe().unwrap(), &program).unwrap();
        let mut command = Command::new(program);
        command.args(specimen("processes::names_its_server_and_waits").get_args());
        command.uid(54321).gid(54321).current_dir(files.path());
        command.env("IS_DIRTY", "yes").env("TMPDIR", files.path());
        assert_has(
            &stderr_of(command),
            &["hint: initdb needs a user who is listed"],
        );
    }

    #[test]
    fn the_temporary_folder_may_be_odd_or_private() {
        let files = folder(&[]);
        let odd = files.path().join(format!("a+b, 'c' {}", "long".repeat(30)));
        fs::create_dir(&odd).unwrap();
        for mode in [0o755, 0o700] {
            fs::set_permissions(files.path(), fs::Permissions::from_mode(mode)).unwrap();
            let mut run = own_run(
                &specimen("processes::names_its_server_and_waits"),
                files.path(),
            );
            let folder = assert_nothing_is_left(run.env("TMPDIR", &odd), |_| {});
            assert!(mode == 0o700 || folder.starts_with(fs::canonicalize(&odd).unwrap()));
        }
    }

    #[test]
    fn the_programs_may_be_shims_that_need_the_path() {
        let real = programs(&Database::open(&members()));
        let shim = "#!/bin/sh\nexec version-manager \"${0##*/}\" \"$@\"";
        let manager = format!(
            "#!/bin/sh\nname=$1; shift; echo $name >>\"${{0%/*}}/log\"; exec {real:?}/$name \"$@\""
        );
        let texts = [
            ("initdb", shim),
            ("postgres", shim),
            ("pg_ctl", shim),
            ("version-manager", &manager),
            ("log", ""),
        ];
        // Written by another process, or a child of a parallel test could hold one open for writing.
        let (drafts, files) = (folder(&texts), folder(&[]));
        let bin = files.path().join("bin");
        assert!(
            Command::new("cp")
                .arg("-R")
                .args([drafts.path(), &bin])
                .status()
                .unwrap()
                .success()
        );
        assert!(
            Command::new("chmod")
                .args(["-R", "777"])
                .arg(files.path())
                .status()
                .unwrap()
                .success()
        );

        let mut run = own_run(
            &specimen("processes::names_its_server_and_waits"),
            files.path(),
        );
        run.env("PATH", format!("{}:/usr/bin:/bin", bin.display()));
        assert_nothing_is_left(run.env("PGPORT", "nonsense"), |_| {});
        assert_has(
            &fs::read_to_string(bin.join("log")).unwrap(),
            &["postgres", "pg_ctl"],
        );
    }
}
