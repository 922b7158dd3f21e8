//! What the config folder holds.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use config::{Config, ConfigError, Environment, File};
use serde::Deserialize;

/// All settings of the service.
#[derive(Debug, Deserialize, PartialEq)]
pub struct Settings {
    /// The keys below `server`.
    pub server: ServerSettings,
    /// The keys below `database`.
    pub database: DatabaseSettings,
    /// The keys below `mail`.
    pub mail: MailSettings,
    /// The keys below `signup`.
    pub signup: SignupSettings,
}

impl Settings {
    /// Reads `application.toml`, then each profile's file, then variables such as
    /// `CLUB_MAIL__RELAY`. The later wins.
    pub fn load(folder: &Path, profiles: &[String]) -> Result<Self, ConfigError> {
        let file = |name: &str| File::from(folder.join(format!("{name}.toml")));
        let mut sources = Config::builder().add_source(file("application"));
        for profile in profiles {
            sources = sources.add_source(file(&format!("application-{profile}")));
        }
        let variables = Environment::with_prefix("CLUB")
            .prefix_separator("_")
            .separator("__");
        sources.add_source(variables).build()?.try_deserialize()
    }
}

/// Where requests come in.
#[derive(Debug, Deserialize, PartialEq)]
pub struct ServerSettings {
    /// The address to listen on.
    pub address: SocketAddr,
}

/// Where members are kept.
#[derive(Debug, Deserialize, PartialEq)]
pub struct DatabaseSettings {
    /// The SQLite file, which is created if it is missing.
    pub path: PathBuf,
}

/// How mail leaves.
#[derive(Debug, Deserialize, PartialEq)]
pub struct MailSettings {
    /// Which mailer is used.
    pub transport: Transport,
    /// The sender's address.
    pub from: String,
    /// The `host:port` that [`Transport::Smtp`] needs.
    pub relay: Option<String>,
}

/// The kinds of mailer.
#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Transport {
    /// Mail is printed.
    Console,
    /// Mail goes to a relay.
    Smtp,
}

/// The rules for joining.
#[derive(Debug, Deserialize, PartialEq)]
pub struct SignupSettings {
    /// What links in mails start with.
    pub base_url: String,
    /// The most members there may be.
    pub capacity: Option<u32>,
}
