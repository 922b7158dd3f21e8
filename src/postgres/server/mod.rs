//! A server that beanbed starts from the installed programs.

mod account;
mod cluster;
mod folder;
pub(super) mod programs;

use std::fs::{self, File};
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use beanbed_core::BoxError;

use self::cluster::{Cache, SUPERUSER};
use self::folder::Folder;
use self::programs::{Programs, command};
use super::address::Address;
use super::setting::Setting;

/// Nothing has to survive a crash, and a small log of writes keeps the folder from growing.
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

/// A client sends its password as it is, which only root can watch on the loopback interface. The
/// hashing of SCRAM would take a debug build longer than its test.
const ACCESS: &str = "
host all all 127.0.0.1/32 password
host replication all 127.0.0.1/32 password
";

/// What the server says of a setting that it does not take.
const WRONG_SETTING: &str = "contains errors";

const START_TIMEOUT: Duration = Duration::from_secs(60);

/// It stops when it is dropped.
pub(super) struct Server {
    pub(super) address: Address,
    process: Child,
    pg_ctl: PathBuf,
    folder: Folder,
}

impl Server {
    pub(super) fn start(settings: &[Setting]) -> Result<Self, BoxError> {
        let programs = Programs::find()?;
        let (cache, pg_ctl) = (Cache::of(&programs), programs.path("pg_ctl"));
        let folder = Folder::create(&pg_ctl)?;
        if let Ok(password) = cache.restore(&folder) {
            match Self::launch(&programs, folder, &password, settings) {
                Err(error) if !error.to_string().contains(WRONG_SETTING) => {}
                outcome => return outcome,
            }
        } else {
            drop(folder);
        }
        // Tools that trim `target/` leave the cache incomplete.
        cache.discard();
        let folder = Folder::create(&pg_ctl)?;
        let password = cluster::initialize(&programs, &folder)?;
        cache.store(&folder, &password);
        Self::launch(&programs, folder, &password, settings)
    }

    fn launch(
        programs: &Programs,
        folder: Folder,
        password: &str,
        settings: &[Setting],
    ) -> Result<Self, BoxError> {
        let lines: String = settings.iter().map(Setting::as_line).collect();
        folder.write("data/postgresql.auto.conf", &format!("{DEFAULTS}{lines}"))?;
        folder.write("data/pg_hba.conf", ACCESS)?;
        let log = File::options()
            .create_new(true)
            .append(true)
            .open(folder.log())?;
        let mut attempts = 1..5;
        loop {
            let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?
                .local_addr()?
                .port();
            let url = format!("postgres://{SUPERUSER}:{password}@127.0.0.1:{port}");
            let address = Address::parse(&url)?;
            let mut postgres = command(&programs.path("postgres"));
            postgres.arg("-D").arg(folder.data());
            postgres
                .args(["-p", &port.to_string()])
                .stdin(Stdio::null());
            postgres.stdout(log.try_clone()?).stderr(log.try_clone()?);
            folder.account.assign(&mut postgres);
            let mut process = postgres.spawn()?;
            if becomes_ready(&mut process, &folder) {
                return Ok(Self {
                    address,
                    process,
                    pg_ctl: programs.path("pg_ctl"),
                    folder,
                });
            }
            let _ = process.kill().and_then(|()| process.wait());
            let text = String::from_utf8_lossy(&fs::read(folder.log())?).replace("[] ", "");
            // Someone else can take the port before the server does.
            if !text.contains("could not bind") || attempts.next().is_none() {
                return Err(format!("PostgreSQL did not start\n{}", text.trim_end()).into());
            }
            log.set_len(0)?;
        }
    }

    pub(super) fn log(&self) -> PathBuf {
        self.folder.log()
    }
}

/// Asks the server's file, since whoever has the port in its place must not get the password.
fn becomes_ready(process: &mut Child, folder: &Folder) -> bool {
    let (started, status) = (Instant::now(), folder.data().join("postmaster.pid"));
    while matches!(process.try_wait(), Ok(None)) && started.elapsed() < START_TIMEOUT {
        if fs::read(&status).is_ok_and(|text| text.trim_ascii_end().ends_with(b"\nready")) {
            return true;
        }
        thread::sleep(Duration::from_millis(2));
    }
    false
}

impl Drop for Server {
    fn drop(&mut self) {
        let mut stop = command(&self.pg_ctl);
        stop.args(["stop", "--mode=immediate", "--no-wait", "-D"]);
        self.folder.account.assign(stop.arg(self.folder.data()));
        if !stop.output().is_ok_and(|output| output.status.success()) {
            let _ = self.process.kill();
        }
        let _ = self.process.wait();
    }
}
