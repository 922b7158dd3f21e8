//! How the parts fit together. No other file of the library knows about beans.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;

use beanbed_core::prelude::*;
use sqlx::{PgPool, SqlitePool};

use crate::api;
use crate::mail::{ConsoleMailer, Mailer, SmtpMailer};
use crate::server::Server;
use crate::signup::{Signup, SignupSettings};
use crate::store::{self, Members};

/// The whole service.
#[configuration(import(sqlite, postgres, mail))]
pub mod app {
    use super::*;

    #[bean]
    fn signup(
        members: &Members,
        mailer: Arc<dyn Mailer>,
        #[bind("signup")] settings: SignupSettings,
    ) -> Signup {
        Signup::new(members.clone(), mailer, settings)
    }

    /// A bean of its own, so that a test can learn the port before the server starts.
    #[bean]
    fn listener(#[value("${server.address}")] address: SocketAddr) -> io::Result<TcpListener> {
        TcpListener::bind(address)
    }

    #[bean(destroy = Server::stop)]
    fn server(
        listener: &TcpListener,
        signup: Arc<Signup>,
        members: &Members,
    ) -> io::Result<Server> {
        Server::start(listener.try_clone()?, api::router(signup, members.clone()))
    }
}

#[configuration]
#[profile("!postgres")]
mod sqlite {
    use super::*;

    #[bean(destroy = SqlitePool::close)]
    async fn sqlite_pool(#[value("${database.path}")] path: PathBuf) -> sqlx::Result<SqlitePool> {
        store::sqlite::open(&path).await
    }

    #[bean]
    fn members(pool: &SqlitePool) -> Members {
        Members::Sqlite(pool.clone())
    }
}

#[configuration]
#[profile("postgres")]
mod postgres {
    use super::*;

    #[bean(destroy = PgPool::close)]
    async fn postgres_pool(#[value("${database.url}")] url: String) -> sqlx::Result<PgPool> {
        let pool = PgPool::connect(&url).await?;
        store::postgres::migrate(&pool).await?;
        Ok(pool)
    }

    #[bean]
    fn members(pool: &PgPool) -> Members {
        Members::Postgres(pool.clone())
    }
}

#[configuration]
mod mail {
    use super::*;

    #[bean]
    #[conditional_on_property("mail.transport", having_value = "console")]
    fn console_mailer() -> Arc<dyn Mailer> {
        Arc::new(ConsoleMailer)
    }

    #[bean]
    #[conditional_on_property("mail.transport", having_value = "smtp")]
    fn smtp_mailer(
        #[value("${mail.relay}")] relay: String,
        #[value("${mail.from}")] from: String,
    ) -> Arc<dyn Mailer> {
        Arc::new(SmtpMailer::new(relay, from))
    }
}
