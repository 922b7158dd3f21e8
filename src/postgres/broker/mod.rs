//! The hosted bean that owns the server and the templates, and lends each context new databases.
//!
//! Start at `lender`, which serves one context from its request to its end. The migrations run on a
//! `draft`, which becomes a `template`. That makes each test's database, as a plain copy or on
//! `restored` files, and `drops` removes it afterwards.

mod admin;
mod cluster;
mod connections;
mod database;
mod draft;
mod drops;
mod lender;
mod other_runs;
mod restored;
mod seats;
mod template;

use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use beanbed_core::BoxError;

use self::cluster::Cluster;
use self::lender::Lender;
use super::protocol::Channel;
use super::session::outside_runtime;
use super::setting::Setting;

pub(super) struct Broker {
    address: SocketAddr,
    lender: Arc<Lender>,
    is_listening: Arc<AtomicBool>,
}

impl Broker {
    /// Starts a server, unless `url` names one.
    pub(super) fn start(url: &str, settings: Vec<Setting>) -> Result<Self, BoxError> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let address = listener.local_addr()?;
        let cluster = outside_runtime(|| match url {
            "" => Cluster::own(&settings),
            url => Cluster::outside(url, settings),
        })?;
        let lender = Arc::new(Lender::new(cluster));
        let is_listening = Arc::new(AtomicBool::new(true));
        let broker = Self {
            address,
            lender: Arc::clone(&lender),
            is_listening: Arc::clone(&is_listening),
        };
        thread::Builder::new().spawn(move || listen(&listener, &lender, &is_listening))?;
        Ok(broker)
    }

    /// What a test needs to reach the broker: `token@address`.
    pub(super) fn credentials(&self) -> String {
        format!("{}@{}", self.lender.token, self.address)
    }

    pub(super) fn close(&self) -> Result<(), BoxError> {
        self.is_listening.store(false, Ordering::SeqCst);
        // This wakes the listener.
        let _ = TcpStream::connect(self.address);
        outside_runtime(|| self.lender.close())
    }
}

fn listen(listener: &TcpListener, lender: &Arc<Lender>, is_listening: &AtomicBool) {
    for stream in listener.incoming() {
        if !is_listening.load(Ordering::SeqCst) {
            return;
        }
        let lender = Arc::clone(lender);
        // A test that cannot be served sees its connection end.
        let _ = thread::Builder::new().spawn(move || lender.serve(Channel::new(stream?)?));
    }
}
