//! A server that beanbed starts from the installed programs.
//!
//! Start at [`Server::start`], which finds the `programs`, makes a temporary `folder`, and fills that
//! with the files of `initdb`.

mod account;
mod folder;
mod initdb;
pub(super) mod programs;
mod storage;

use std::fs::{self, File};
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::process::{Child, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use beanbed_core::BoxError;

use self::account::release_shared_memory;
use self::folder::Folder;
pub(super) use self::initdb::SORTS_AS_USUAL;
use self::initdb::{Cache, SUPERUSER};
use self::programs::{Programs, command};
pub(super) use self::storage::Storage;
use super::address::Address;
use super::setting::Setting;

/// Nothing has to survive a loss of power, and a small log of writes keeps the folder from growing.
/// Autovacuum would change query plans at moments that no test controls.
const DEFAULTS: &str = "
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
max_connections = 1000
fsync = off
full_page_writes = off
autovacuum = off
min_wal_size = 2MB
max_wal_size = 4MB
checkpoint_warning = 0
log_checkpoints = off
log_line_prefix = '[%d] '
log_destination = 'stderr'
logging_collector = off
";

/// This kind of shared memory is in the server's folder, so it goes with that even after SIGKILL.
const UNIX_DEFAULTS: &str = "dynamic_shared_memory_type = mmap\n";

/// A client sends its password as it is, which only root can watch on the loopback interface. The
/// hashing of SCRAM would take a debug build longer than its test.
const ACCESS: &str = "
host all all 127.0.0.1/32 password
host replication all 127.0.0.1/32 password
";

/// What the server says of a setting that it does not take.
const WRONG_SETTING: &str = "contains errors";

const START_TIMEOUT: Duration = Duration::from_secs(60);

/// How much of its log a server that has stopped shows.
const LAST_LINES: usize = 8;

/// It stops when it is dropped.
pub(super) struct Server {
    pub(super) address: Address,
    /// On Windows this is `pg_ctl`, which ends once the server is up.
    process: Child,
    pg_ctl: PathBuf,
    folder: Folder,
}

impl Server {
    pub(super) fn start(settings: &[Setting]) -> Result<Self, BoxError> {
        let programs = Programs::find()?;
        let (cache, pg_ctl) = (Cache::of(&programs), programs.path("pg_ctl"));
        let folder = Folder::create(&pg_ctl)?;
        if let Ok(password) = cache.restore(&folder.storage) {
            match Self::launch(&programs, folder, &password, settings) {
                Err(error) if !error.to_string().contains(WRONG_SETTING) => {}
                outcome => return outcome,
            }
        } else {
            drop(folder);
        }
        // There is no cache, or a tool that trims `target/` has left it incomplete.
        let folder = Folder::create(&pg_ctl)?;
        let password = initdb::initialize(&programs, &folder.storage);
        let password = password.map_err(|error| folder.storage.explain(error.to_string()))?;
        let _ = cache.store(&folder.storage, &password);
        Self::launch(&programs, folder, &password, settings)
    }

    fn launch(
        programs: &Programs,
        folder: Folder,
        password: &str,
        settings: &[Setting],
    ) -> Result<Self, BoxError> {
        let storage = &folder.storage;
        configure(storage, settings).map_err(|error| storage.explain(error.to_string()))?;
        let log = (File::options().create_new(true).append(true)).open(storage.log())?;
        let mut attempts = 1..5;
        loop {
            let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?
                .local_addr()?
                .port();
            let url = format!("postgres://{SUPERUSER}:{password}@127.0.0.1:{port}");
            let address = Address::parse(&url)?;
            let mut process = spawn(programs, storage, port, &log)?;
            if let Some(status_file) = await_readiness(&mut process, storage) {
                release_shared_memory(&status_file);
                return Ok(Self {
                    address,
                    process,
                    pg_ctl: programs.path("pg_ctl"),
                    folder,
                });
            }
            let _ = process.kill().and_then(|()| process.wait());
            let text = log_of_server(storage).join("\n");
            // Someone else can take the port before the server does.
            if !text.contains("could not bind") || attempts.next().is_none() {
                return Err(storage
                    .explain(format!("PostgreSQL did not start\n{text}"))
                    .into());
            }
            log.set_len(0)?;
        }
    }

    pub(super) fn storage(&self) -> Storage {
        self.folder.storage.clone()
    }

    /// `failure`, with more lines if the server has stopped or its disk is full.
    pub(super) fn explain(&mut self, failure: String) -> String {
        let mut lines = vec![failure];
        if let Some(status) = self.end() {
            lines.push(format!(
                "the server has stopped ({status}), and its log ends with:"
            ));
            let log = log_of_server(&self.folder.storage);
            let last = &log[log.len().saturating_sub(LAST_LINES)..];
            lines.extend(last.iter().map(|line| format!("  {line}")));
            lines.push("hint: a test that stops the server needs #[dirties_context]".to_owned());
        }
        (self.folder.storage).explain(self.address.masked(&lines.join("\n")))
    }

    /// How the server has ended, if it has and is a child of this process.
    fn end(&mut self) -> Option<ExitStatus> {
        self.process.try_wait().ok()?.filter(|_| cfg!(unix))
    }

    pub(super) fn stop(&mut self) {
        // The number of a server that was killed may be another process's by now. If the file has
        // another number, a test has started the server again.
        let status = fs::read_to_string(self.folder.storage.status_file()).unwrap_or_default();
        if self.end().is_some() && status.starts_with(&format!("{}\n", self.process.id())) {
            return;
        }
        let storage = &self.folder.storage;
        let mut stop = command(&self.pg_ctl);
        // `pg_ctl` looks only ten times a second, so it is quicker to wait for a child.
        let wait = if cfg!(unix) { "--no-wait" } else { "--wait" };
        stop.args(["stop", "--mode=immediate", wait, "-D"]);
        storage.account.assign(stop.arg(storage.data()));
        if !stop.output().is_ok_and(|output| output.status.success()) {
            let _ = self.process.kill();
        }
        let _ = self.process.wait();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The settings stay out of `postgresql.auto.conf`, which a test empties with `ALTER SYSTEM RESET`.
fn configure(storage: &Storage, settings: &[Setting]) -> std::io::Result<()> {
    let mut text = fs::read_to_string(storage.data().join("postgresql.conf"))? + DEFAULTS;
    if cfg!(unix) {
        text += UNIX_DEFAULTS;
    }
    text.extend(settings.iter().map(Setting::as_line));
    storage.write("data/postgresql.conf", &text)?;
    storage.write("data/pg_hba.conf", ACCESS).map(drop)
}

fn spawn(programs: &Programs, storage: &Storage, port: u16, log: &File) -> std::io::Result<Child> {
    let mut server;
    if cfg!(windows) {
        // The server refuses to run with an administrator's rights, which `pg_ctl` takes from it.
        server = command(&programs.path("pg_ctl"));
        server.args(["start", "--wait", "--silent", "-o", &format!("-p {port}")]);
    } else {
        server = command(&programs.path("postgres"));
        server.args(["-p", &port.to_string()]);
    }
    server.arg("-D").arg(storage.data()).stdin(Stdio::null());
    server.stdout(log.try_clone()?).stderr(log.try_clone()?);
    storage.account.assign(&mut server);
    server.spawn()
}

/// The text of the server's status file, once that says "ready". The port is not asked, since whoever
/// has it in the server's place must not get the password.
fn await_readiness(process: &mut Child, storage: &Storage) -> Option<String> {
    let (started, status_file) = (Instant::now(), storage.status_file());
    loop {
        let is_running = matches!(process.try_wait(), Ok(None));
        let text = fs::read(&status_file).unwrap_or_default();
        if text.trim_ascii_end().ends_with(b"\nready") {
            return Some(String::from_utf8_lossy(&text).into_owned());
        }
        if !is_running || started.elapsed() > START_TIMEOUT {
            return None;
        }
        thread::sleep(Duration::from_millis(2));
    }
}

/// The lines of the log that are about no database.
fn log_of_server(storage: &Storage) -> Vec<String> {
    let log = fs::read(storage.log()).unwrap_or_default();
    let log = String::from_utf8_lossy(&log);
    let lines = log.lines().map(|line| line.trim_start_matches("[] "));
    let lines = lines.filter(|line| !line.starts_with(['[', '\t']));
    lines.map(str::to_owned).collect()
}
