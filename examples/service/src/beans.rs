//! How the parts fit together. No other file of the library knows about beans.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;

use beanbed_core::Shutdown;
use beanbed_core::prelude::*;
use sqlx::{PgPool, SqlitePool};

use crate::api;
use crate::greeter::Greeter;
use crate::mail::{ConsoleMailer, Mailer, SmtpMailer};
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

    #[bean(task)]
    async fn server(
        listener: &TcpListener,
        signup: Arc<Signup>,
        members: &Members,
        greeter: Arc<Greeter>,
        shutdown: Shutdown,
    ) -> io::Result<()> {
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener.try_clone()?)?;
        println!("listening on http://{}", listener.local_addr()?);
        let serve = axum::serve(listener, api::router(signup, members.clone(), greeter));
        serve.with_graceful_shutdown(shutdown.requested()).await
    }

    #[bean]
    fn greeter(members: &Members, mailer: Arc<dyn Mailer>) -> Greeter {
        Greeter::new(members.clone(), mailer)
    }

    #[bean(task)]
    async fn greeting(greeter: &Greeter, shutdown: Shutdown) -> sqlx::Result<()> {
        greeter.run(shutdown.requested()).await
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
        store::postgres::open(url).await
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
