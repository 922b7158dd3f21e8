//! The hosted bean that owns the server, the templates and their copies, and lends copies to tests.
//!
//! A test has its database for as long as its connection to the broker is open. So the database of
//! a test that was killed comes back too, and no test waits for the cleaning of its own.

mod admin;
mod baseline;
mod pool;
mod seats;
mod template;

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use beanbed_core::BoxError;

use self::admin::Admin;
use self::pool::Pool;
use self::seats::Seats;
use self::template::Template;
use super::address::Address;
use super::machine::secret;
use super::protocol::{Channel, Message};
use super::server::Server;
use super::session::outside_runtime;
use super::setting::Setting;

pub(super) struct Broker {
    port: SocketAddr,
    lender: Arc<Lender>,
    /// `None` for a server that someone else runs.
    server: Mutex<Option<Server>>,
}

/// What the threads that serve the tests share.
struct Lender {
    token: String,
    admin: Admin,
    seats: Seats,
    /// Those that each template needs, since the server does not have them.
    settings: Vec<Setting>,
    log: String,
    templates: Mutex<HashMap<String, Arc<Mutex<Option<Migrated>>>>>,
    is_closed: AtomicBool,
}

/// A failure is kept, so that no other test tries again.
type Migrated = Result<Arc<Pool>, String>;

impl Broker {
    /// Starts a server, unless `url` names one.
    pub(super) fn start(url: &str, mut settings: Vec<Setting>) -> Result<Self, BoxError> {
        let (server, address) = if url.is_empty() {
            let server = Server::start(&std::mem::take(&mut settings))?;
            let address = server.address.clone();
            (Some(server), address)
        } else {
            let wrong = |error| format!("TEST_POSTGRES_URL is wrong: {error}");
            (None, Address::parse(url).map_err(wrong)?)
        };
        let log = server.as_ref().map(|it| it.log().display().to_string());
        let connect = || {
            let admin = Admin::connect(address)?;
            admin.drop_abandoned();
            Ok::<_, BoxError>((Seats::count(&admin)?, admin))
        };
        let (seats, admin) = outside_runtime(connect).map_err(|error| match server {
            Some(_) => error,
            None => format!("TEST_POSTGRES_URL cannot be used: {error}").into(),
        })?;
        let lender = Arc::new(Lender {
            token: secret(),
            admin,
            seats,
            settings,
            log: log.unwrap_or_default(),
            templates: Mutex::default(),
            is_closed: AtomicBool::new(false),
        });
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let broker = Self {
            port: listener.local_addr()?,
            lender: Arc::clone(&lender),
            server: Mutex::new(server),
        };
        thread::Builder::new().spawn(move || lender.listen(&listener))?;
        Ok(broker)
    }

    /// What a test needs to reach the broker: `token@address`.
    pub(super) fn credentials(&self) -> String {
        format!("{}@{}", self.lender.token, self.port)
    }

    pub(super) fn close(&self) -> Result<(), BoxError> {
        self.lender.is_closed.store(true, Ordering::SeqCst);
        // This wakes the listener.
        let _ = TcpStream::connect(self.port);
        let is_outside = lock(&self.server).take().is_none();
        outside_runtime(|| self.lender.admin.close(is_outside))
    }
}

impl Lender {
    fn listen(self: Arc<Self>, listener: &TcpListener) {
        for stream in listener.incoming() {
            if self.is_closed.load(Ordering::SeqCst) {
                return;
            }
            let lender = Arc::clone(&self);
            // A test that cannot be served sees its connection end.
            let _ = thread::Builder::new().spawn(move || lender.serve(Channel::new(stream?)?));
        }
    }

    fn serve(&self, mut test: Channel) -> io::Result<()> {
        let Message::Open { token, template } = test.receive()? else {
            return Ok(());
        };
        if !is_same_secret(&token, &self.token) {
            return Ok(());
        }
        let pool = match self.pool(template, &mut test)? {
            Ok(pool) => pool,
            Err(cause) => return test.send(&Message::Failed(cause)),
        };
        let seat = self.seats.take(&self.admin);
        let copy = match pool.take(&self.admin) {
            Ok(copy) => copy,
            Err(error) => {
                return test.send(&Message::Failed(format!(
                    "cannot copy the template: {error}"
                )));
            }
        };
        let lease = Message::Lease {
            url: self.url_of(&copy.database.name),
            user: self.admin.user.clone(),
            log: self.log.clone(),
        };
        // Whatever comes now, the test is done with the database.
        let _ = test.send(&lease).and_then(|()| test.receive());
        pool.give_back(&self.admin, copy, || drop(test.send(&Message::Close)));
        drop(seat);
        Ok(())
    }

    /// The first test to ask migrates, since only tests have the closures. If it is killed, the next.
    fn pool(&self, template: String, test: &mut Channel) -> io::Result<Migrated> {
        let slot = Arc::clone(lock(&self.templates).entry(template).or_default());
        let mut slot = lock(&slot);
        if let Some(migrated) = &*slot {
            return Ok(migrated.clone());
        }
        Ok(slot.insert(self.migrate(test)?).clone())
    }

    fn migrate(&self, test: &mut Channel) -> io::Result<Migrated> {
        let draft = match Template::draft(&self.admin, &self.settings) {
            Ok(draft) => draft,
            Err(error) => return Ok(Err(error.to_string())),
        };
        let url = self.url_of(&draft.name);
        let user = self.admin.user.clone();
        let answer = (test.send(&Message::Migrate { url, user })).and_then(|()| test.receive());
        if let Ok(Message::Migrated) = answer {
            let template = Template::seal(&self.admin, draft);
            let failure =
                |error| format!("cannot make a template of the migrated database: {error}");
            return Ok(template.map(|it| Arc::new(Pool::new(it))).map_err(failure));
        }
        draft.discard(&self.admin);
        match answer? {
            Message::Failed(cause) => Ok(Err(cause)),
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }

    fn url_of(&self, database: &str) -> String {
        self.admin.address.of_database(database).url()
    }
}

/// Takes as long wherever the two differ.
fn is_same_secret(given: &str, secret: &str) -> bool {
    let differences = given.bytes().zip(secret.bytes()).map(|(a, b)| a ^ b);
    given.len() == secret.len() && differences.fold(0, |all, it| all | it) == 0
}

/// No state here is left half changed by a panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
