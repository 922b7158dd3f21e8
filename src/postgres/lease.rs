//! One context's database, which it has from the broker until it closes.

use std::net::TcpStream;
use std::path::Path;
use std::sync::{Arc, Mutex};

use beanbed_core::BoxError;

use super::address::Address;
use super::evidence::{self, Log};
use super::migration::{self, Step};
use super::protocol::{Channel, Message};
use super::session::outside_runtime;
use crate::CurrentTest;

pub(super) struct Lease {
    pub(super) address: Address,
    log: Option<Log>,
    /// A cached context has none.
    test: Option<Arc<CurrentTest>>,
    broker: Mutex<Channel>,
}

impl Lease {
    /// Runs `steps` first, if no test of this run has.
    pub(super) fn open(
        credentials: &str,
        steps: &[Step],
        test: Option<Arc<CurrentTest>>,
    ) -> Result<Self, BoxError> {
        let (token, port) = credentials.split_once('@').unwrap_or_default();
        let (token, template) = (token.to_owned(), migration::identify(steps)?);
        let lost = |error| format!("the process that keeps the databases does not answer: {error}");
        let mut broker = TcpStream::connect(port)
            .and_then(Channel::new)
            .map_err(lost)?;
        let mut message = Message::Open { token, template };
        loop {
            let answer = broker.send(&message).and_then(|()| broker.receive());
            message = match answer.map_err(lost)? {
                Message::Migrate { url, user } => migrate(steps, &address(&url, user)?),
                Message::Lease { url, user, log } => {
                    return Ok(Self {
                        address: address(&url, user)?,
                        log: Log::from_now(log.into()),
                        test,
                        broker: Mutex::new(broker),
                    });
                }
                Message::Failed(cause) => return Err(cause.into()),
                _ => return Err(lost(std::io::ErrorKind::InvalidData.into()).into()),
            };
        }
    }

    pub(super) fn run_sql(&self, path: &Path) -> Result<(), BoxError> {
        let outcome = outside_runtime(|| migration::run_sql(path, &self.address));
        outcome.map_err(|error| self.address.masked(&error.to_string()).into())
    }

    pub(super) fn close(&self) {
        if let Some(test) = self.test.as_ref().filter(|test| test.has_failed()) {
            let report = evidence::report(test.name(), &self.address, self.log.as_ref());
            eprintln!("{}", self.address.masked(&report));
        }
        // If the broker is gone, so is the database.
        if let Ok(mut broker) = self.broker.lock() {
            let _ = broker.send(&Message::Close).and_then(|()| broker.receive());
        }
    }
}

fn address(url: &str, user: String) -> Result<Address, BoxError> {
    let mut address = Address::parse(url)?;
    address.user = Some(user);
    Ok(address)
}

fn migrate(steps: &[Step], template: &Address) -> Message {
    match outside_runtime(|| migration::migrate(steps, "postgres", template)) {
        Ok(()) => Message::Migrated,
        Err(error) => Message::Failed(template.masked(&format!("a migration failed\n{error}"))),
    }
}
