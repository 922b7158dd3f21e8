//! A server for each test, on a free loopback port.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;

use beanbed::prelude::*;
use club::api::{self, Server};
use club::signup::Signup;
use club::store::Members;

use crate::client::Client;

/// The whole service, and a client for it.
#[configuration(import(crate::beans::app))]
pub(crate) mod served_app {
    use super::*;

    /// A bean of its own because the links in mails need the port, and the server needs the mails.
    #[bean]
    fn listener() -> io::Result<TcpListener> {
        TcpListener::bind("127.0.0.1:0")
    }

    #[dynamic_property("signup.base_url")]
    fn base_url(listener: &TcpListener) -> io::Result<String> {
        Ok(format!("http://{}", listener.local_addr()?))
    }

    /// It runs on beanbed's runtime, so a test may be a plain `#[test]` that blocks.
    #[bean(destroy = Server::stop)]
    fn server(
        listener: &TcpListener,
        signup: Arc<Signup>,
        members: &Members,
    ) -> io::Result<Server> {
        Server::start(listener.try_clone()?, api::router(signup, members.clone()))
    }

    #[bean]
    fn client(#[value("${signup.base_url}")] base_url: String) -> Client {
        Client { base_url }
    }
}
