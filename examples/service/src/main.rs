//! Runs the service with the `config` folder of the working directory. Arguments are profiles.

use std::error::Error;
use std::net::TcpListener;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use club::api::{self, Server};
use club::mail::{ConsoleMailer, Mailer, SmtpMailer};
use club::settings::{Settings, Transport};
use club::signup::Signup;
use club::store::{self, Members};

#[tokio::main]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("club: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run() -> Result<(), Box<dyn Error>> {
    let profiles: Vec<_> = std::env::args().skip(1).collect();
    let settings = Settings::load(Path::new("config"), &profiles)?;

    let mailer: Arc<dyn Mailer> = match settings.mail.transport {
        Transport::Console => Arc::new(ConsoleMailer),
        Transport::Smtp => {
            let relay = settings
                .mail
                .relay
                .ok_or("set CLUB_MAIL__RELAY to the relay's host:port")?;
            Arc::new(SmtpMailer::new(relay, settings.mail.from))
        }
    };
    let pool = store::connect(&settings.database).await?;
    store::migrate(&pool).await?;
    let members = Members::new(pool.clone());
    let signup = Arc::new(Signup::new(members.clone(), mailer, settings.signup));

    let listener = TcpListener::bind(settings.server.address)?;
    println!("listening on http://{}", listener.local_addr()?);
    let server = Server::start(listener, api::router(signup, members))?;
    tokio::signal::ctrl_c().await?;
    server.stop().await;
    pool.close().await;
    Ok(())
}
