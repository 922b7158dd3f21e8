//! One context's databases, which it has from the broker until it has closed.

use std::io;
use std::net::TcpStream;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{process, thread};

use beanbed_core::BoxError;

use super::address::Address;
use super::evidence::Evidence;
use super::migration::{self, Step};
use super::notices;
use super::protocol::{Channel, Message, ServerFacts, TemplateKey};
use super::session::outside_runtime;
use super::setting::Setting;
use crate::CurrentTest;
use crate::sharing::stats;
use crate::threads::lock;
use crate::warnings::notice;

pub(super) const DEFAULT_NAME: &str = "postgres";

/// What one `Postgres` asks for.
#[derive(Clone, PartialEq, Debug)]
pub(super) struct Request {
    /// It starts the keys of the database's properties.
    pub(super) name: String,
    pub(super) steps: Vec<Step>,
    pub(super) settings: Vec<Setting>,
    pub(super) locale: Option<String>,
}

impl Request {
    /// The value that it gives a setting last.
    pub(super) fn setting(&self, name: &str) -> Option<&str> {
        let setting = self.settings.iter().rfind(|setting| setting.name == name);
        setting.map(|setting| setting.value.as_str())
    }
}

pub(super) struct Lease {
    /// Each under the name of its request.
    databases: Vec<(String, Address)>,
    /// A cached context has none.
    test: Option<Arc<CurrentTest>>,
    /// `None` once the context is closing.
    held: Mutex<Option<(Evidence, Connection)>>,
}

impl Lease {
    /// Runs the steps of each request first, if no test of this run has.
    pub(super) fn open(
        credentials: &str,
        requests: &[Arc<Request>],
        test: Option<Arc<CurrentTest>>,
    ) -> Result<Self, BoxError> {
        let (token, port) = credentials.split_once('@').unwrap_or_default();
        let this_thread = || format!("{} {:?}", process::id(), thread::current().id());
        let keys = requests.iter().map(|request| key(request));
        let open = Message::Open {
            token: token.to_owned(),
            thread: test.is_some().then(this_thread).unwrap_or_default(),
            templates: keys.collect::<Result<_, _>>()?,
        };
        let mut broker = (TcpStream::connect(port).and_then(Channel::new)).map_err(lost)?;
        broker.send(&open).map_err(lost)?;
        let Message::Welcome(server) = broker.receive().map_err(lost)? else {
            return Err(lost(io::ErrorKind::InvalidData.into()));
        };
        let mut address = Address::parse(&server.url)?;
        address.user = Some(server.user.clone());

        let lent = loop {
            match broker.receive().map_err(lost)? {
                Message::Migrate { position, database } => {
                    let draft = address.of_database(&database);
                    let outcome = migrate(&requests[position], &draft, &server);
                    broker.send(&outcome).map_err(lost)?;
                }
                Message::Lease(lent) => break lent,
                Message::Failed(cause) => return Err(cause.into()),
                _ => return Err(lost(io::ErrorKind::InvalidData.into())),
            }
        };
        let mut databases = Vec::new();
        for (request, lent) in requests.iter().zip(lent) {
            stats::note(|| format!("the databases of {:?} are {}", request.name, lent.method));
            databases.push((request.name.clone(), address.of_database(&lent.name)));
        }
        let evidence = Evidence::from_now(server, databases.clone());
        Ok(Self {
            databases,
            test,
            held: Mutex::new(Some((evidence, Connection(broker)))),
        })
    }

    pub(super) fn address(&self, name: &str) -> Result<&Address, BoxError> {
        let found = self.databases.iter().find(|(known, _)| known == name);
        let missing = || {
            let names = Vec::from_iter(self.databases.iter().map(|(name, _)| format!("{name:?}")));
            let names = names.join(" and ");
            format!("the context has no database named {name:?}, only {names}").into()
        };
        found.map(|(_, address)| address).ok_or_else(missing)
    }

    pub(super) fn run_sql(path: &Path, database: &Address) -> Result<(), BoxError> {
        let outcome = outside_runtime(|| migration::run_sql(path, database));
        outcome.map_err(|error| database.masked(&error.to_string()).into())
    }

    /// A bean that closes later can still fail the test, as a mock does whose expectation is unmet.
    /// So the databases stay until it is known whether they have to be dumped.
    pub(super) fn close(&self) {
        if let (Some((evidence, connection)), Some(test)) = (lock(&self.held).take(), &self.test) {
            test.when_outcome_is_known(Box::new(move |test| {
                if test.has_failed() {
                    eprintln!("{}", evidence.report(test.name()));
                }
                drop(connection);
            }));
        }
    }
}

/// Gives the databases back when it is dropped.
struct Connection(Channel);

impl Drop for Connection {
    fn drop(&mut self) {
        // If the broker is gone, so are the databases.
        let answer = self.0.send(&Message::Close).and_then(|()| self.0.receive());
        if let Ok(Message::Failed(cause)) = answer {
            notice(&format!("beanbed: {cause}"));
        }
    }
}

fn key(request: &Request) -> Result<TemplateKey, BoxError> {
    Ok(TemplateKey {
        steps: migration::identify(&request.steps)?,
        locale: request.locale.clone().unwrap_or_default(),
    })
}

/// Only one test of a run comes here for a template, so this is also the place for notices.
fn migrate(request: &Request, draft: &Address, server: &ServerFacts) -> Message {
    notices::of_variables();
    if let Err(error) = outside_runtime(|| migration::migrate(&request.steps, &request.name, draft))
    {
        return Message::Failed(draft.masked(&format!("a migration failed\n{error}")));
    }
    notices::of_template(draft, !server.log.is_empty() && request.locale.is_none());
    Message::Migrated
}

fn lost(error: io::Error) -> BoxError {
    format!("the process that keeps the databases does not answer: {error}").into()
}
