//! The server that the broker works on. All that differs between beanbed's own and an outside one is
//! decided here.

use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use beanbed_core::BoxError;

use super::admin::{Admin, WORKERS};
use super::database::Database;
use super::draft::Draft;
use super::drops::{Drops, Timing};
use super::other_runs;
use super::restored::TESTED_VERSIONS;
use super::seats::{Seats, free_connections};
use super::template::Template;
use crate::hosting::is_host;
use crate::postgres::address::Address;
use crate::postgres::protocol::ServerFacts;
use crate::postgres::server::{Server, Storage};
use crate::postgres::setting::Setting;
use crate::threads::lock;

/// The most databases that are dropped together, each on a connection of its own.
const LARGEST_BATCH: usize = 12;

pub(super) struct Cluster {
    pub(super) admin: Arc<Admin>,
    pub(super) drops: Arc<Drops>,
    pub(super) seats: Seats,
    kind: Kind,
}

enum Kind {
    Own {
        /// `None` once it is closed.
        server: Mutex<Option<Box<Server>>>,
        storage: Storage,
        /// Why each test gets a plain copy, if it does.
        obstacle: Option<String>,
    },
    Outside {
        /// Each template gets them, since the server does not have them.
        settings: Vec<Setting>,
        /// The search for what dead runs have left.
        sweep: Mutex<Option<JoinHandle<()>>>,
    },
}

impl Cluster {
    pub(super) fn own(settings: &[Setting]) -> Result<Self, BoxError> {
        let server = Server::start(settings)?;
        let admin = Arc::new(Admin::connect(server.address.clone(), true)?);
        let obstacle = if cfg!(not(unix)) {
            Some("files are restored only on Unix".to_owned())
        } else if !is_host() {
            Some("the server is for one context alone".to_owned())
        } else if !TESTED_VERSIONS.contains(&admin.version) {
            let version = admin.version;
            Some(format!(
                "restoring files is untested on PostgreSQL {version}"
            ))
        } else {
            None
        };
        let (drops, seats) = share_connections(&admin, |_| Timing::BeforeNextTest)?;
        let kind = Kind::Own {
            storage: server.storage(),
            server: Mutex::new(Some(Box::new(server))),
            obstacle,
        };
        Ok(Self {
            admin,
            drops,
            seats,
            kind,
        })
    }

    pub(super) fn outside(url: &str, settings: Vec<Setting>) -> Result<Self, BoxError> {
        let address =
            Address::parse(url).map_err(|it| format!("TEST_POSTGRES_URL is wrong: {it}"))?;
        let unusable = |error| format!("TEST_POSTGRES_URL cannot be used: {error}");
        let admin = Arc::new(Admin::connect(address, false).map_err(unusable)?);
        let timing = |free: usize| Timing::InBatchesOf((free / 8).clamp(1, LARGEST_BATCH));
        let (drops, seats) = share_connections(&admin, timing).map_err(unusable)?;

        let present = Arc::clone(&admin);
        thread::Builder::new().spawn(move || other_runs::stay_present(&present))?;
        let (sweeper, sweepings) = (Arc::clone(&admin), Arc::clone(&drops));
        let sweep = thread::Builder::new().spawn(move || {
            // Another run may be at it too, and a failure is no fault of this run's tests.
            for database in other_runs::abandoned(&sweeper).unwrap_or_default() {
                sweepings.discard(&sweeper, database.into());
            }
        })?;
        let sweep = Mutex::new(Some(sweep));
        Ok(Self {
            admin,
            drops,
            seats,
            kind: Kind::Outside { settings, sweep },
        })
    }

    pub(super) fn facts(&self) -> ServerFacts {
        ServerFacts {
            url: self.admin.login.address.of_database("postgres").url(),
            user: self.admin.user.clone(),
            version: self.admin.version,
            log: match &self.kind {
                Kind::Own { storage, .. } => storage.log().display().to_string(),
                Kind::Outside { .. } => String::new(),
            },
        }
    }

    /// A database for the migrations to run on.
    pub(super) fn draft(&self, locale: &str) -> Result<Draft, BoxError> {
        let settings = match &self.kind {
            Kind::Own { .. } => &[][..],
            Kind::Outside { settings, .. } => settings,
        };
        // What a migration that failed or was killed has left could keep a role from being dropped.
        self.drops.await_earlier();
        Draft::create(&self.admin, locale, settings)
    }

    pub(super) fn seal(&self, draft: &Draft) -> Result<Template, BoxError> {
        let storage = match &self.kind {
            Kind::Own {
                storage, obstacle, ..
            } => obstacle.as_deref().map_or(Ok(storage), Err),
            Kind::Outside { .. } => Err("the server is that of TEST_POSTGRES_URL"),
        };
        Template::seal(&self.admin, draft, storage)
    }

    /// `failure`, with what is wrong with the whole server, if that is known.
    pub(super) fn explain(&self, failure: String) -> String {
        if let Kind::Own { server, .. } = &self.kind
            && let Some(server) = &mut *lock(server)
        {
            return server.explain(failure);
        }
        failure
    }

    pub(super) fn close(&self) -> Result<(), BoxError> {
        match &self.kind {
            Kind::Own { server, .. } => {
                let mut server = lock(server).take();
                // Stopping it ends all statements. Its folder goes once nobody is writing there.
                if let Some(server) = &mut server {
                    server.stop();
                }
                self.admin.close();
                Ok(())
            }
            Kind::Outside { sweep, .. } => {
                let _ = lock(sweep).take().map(JoinHandle::join);
                self.admin.close();
                self.drop_all()
            }
        }
    }

    fn drop_all(&self) -> Result<(), BoxError> {
        let login = &self.admin.login;
        let connect = || login.connect(&login.address.database);
        let drop_all = || {
            let session = connect()?;
            let ours = format!("left(datname, 24) = '{}'", login.run);
            for database in Database::all_where(&session, &ours)? {
                // A drop that is under way may have removed it by now.
                let _ = database.cut_off(&self.admin, &session);
                self.drops.discard(&self.admin, database.into());
            }
            let last_failure = self.drops.finish();
            match Database::all_where(&session, &ours)?.len() {
                0 => Ok(()),
                count => {
                    Err(format!("{count} databases stay until the next run: {last_failure}").into())
                }
            }
        };
        // A server that has stopped with the run is no failure. The next run drops what is left.
        drop_all().or_else(|error| connect().map_or(Ok(()), |_| Err(error)))
    }
}

/// Divides the server's free connections among the drops and the tests. `timing` hears how many
/// there are.
fn share_connections(
    admin: &Admin,
    timing: fn(usize) -> Timing,
) -> Result<(Arc<Drops>, Seats), BoxError> {
    let free = free_connections(admin)?;
    let timing = timing(free);
    let for_tests = free.saturating_sub(WORKERS + timing.connections());
    Ok((Arc::new(Drops::new(admin, timing)), Seats::new(for_tests)))
}
